using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.FrontEnds;

/// <summary>What a front end may be told besides its kind.</summary>
public sealed record FrontEndOptions
{
    /// <summary>
    /// The steps that a whitening, zero-forcing or shortening filter looks ahead; by default 32, and 16 more for each delay.
    /// </summary>
    public int? Reach { get; init; }

    /// <summary>The response to which the shortening filter forces the channel.</summary>
    public IReadOnlyList<Complex32>? Target { get; init; }

    /// <summary>Without a target, it takes the one of least mean-square error with this memory.</summary>
    public int TargetMemory { get; init; } = 1;
}

/// <summary>Some of a front end's output. Its spans are valid until the filter's next call.</summary>
public readonly ref struct FrontEndOutput
{
    /// <summary>The samples.</summary>
    public ReadOnlySpan<Complex32> Samples { get; init; }

    /// <summary>Their channel.</summary>
    public ChannelEstimate Channel { get; init; }

    /// <summary>Whether that may differ from the channel of the samples before.</summary>
    public bool IsNewChannel { get; init; }

    /// <summary>Whether the samples belong to symbols before the stream's first.</summary>
    internal bool IsLead { get; init; }
}

/// <summary>
/// A filter that is designed from a known channel, and says what channel its output has. It takes samples in white noise or from a filter
/// matched to the pulse. Several senders come out as one stream, in which they take turns. One instance serves one thread.
/// </summary>
public abstract class FrontEndFilter
{
    private const int BatchSteps = 256;

    private readonly History<Complex32> _samples = new();
    private readonly List<Change> _changes = [];
    private readonly Stack<Change> _spare = new();
    private readonly int _inputTaps;
    private readonly int _before;
    private readonly Complex32[] _output;
    private long _next;
    private long _end;
    private bool _announces;

    private protected FrontEndFilter(ChannelEstimate channel, ChannelShape shape, int taps, int reach)
    {
        (Input, _inputTaps, Shape, Taps) = (channel.Shape, channel.Taps.Length, shape, new Complex32[taps]);
        Delays = Input.DelaysOf(_inputTaps);
        SamplesPerStep = shape.Period * shape.Receivers;
        Lead = shape.FrontEnd is FrontEnd.Matched or FrontEnd.ZeroForced or FrontEnd.PulseZeroForced ? MemorySteps : 0;
        (Delay, _before, _output) = (reach + Delays - 1, reach + Lead, new Complex32[BatchSteps * SamplesPerStep]);
        _samples.Reset(_before * Input.Receivers);
        SetChannel(channel);
        Reset();
    }

    /// <summary>The shape of the output's channel.</summary>
    public ChannelShape Shape { get; }

    /// <summary>The number of its taps.</summary>
    public int TapCount => Taps.Length;

    /// <summary>The outputs for each step of the input.</summary>
    public int SamplesPerStep { get; }

    /// <summary>The steps that must follow an output's own before it is given.</summary>
    public int Delay { get; }

    /// <summary>Why the filter can only come near what it should be, if that is so.</summary>
    public string? Warning { get; private protected set; }

    /// <summary>The steps before the first whose outputs a detector's metric needs.</summary>
    internal int Lead { get; }

    /// <summary>The memory of the output's channel, in steps of the input.</summary>
    internal int MemorySteps => (Shape.MemoryOf(Taps.Length) + Shape.Period - 1) / Shape.Period;

    private protected ChannelShape Input { get; }

    /// <summary>The steps over which the input's taps spread a symbol.</summary>
    private protected int Delays { get; }

    private protected Complex32[] Taps { get; }

    private protected float NoiseVariance { get; set; }

    private protected float Loading { get; set; }

    /// <summary>The channels from the one in force on.</summary>
    private protected IReadOnlyList<Change> Changes => _changes;

    /// <summary>The steps of the stream, once it has ended.</summary>
    private protected long Length { get; private set; }

    /// <summary>Makes a filter for channels of the shape and length of this one.</summary>
    /// <exception cref="ArgumentException">There is no such filter for that channel.</exception>
    public static FrontEndFilter Create(ChannelEstimate channel, FrontEnd output, FrontEndOptions? options = null)
    {
        channel.Shape.Check();
        Require.That(
            CanMake(channel.Shape, output),
            $"Samples that are {Words.Of(channel.Shape.FrontEnd)}{(channel.Shape.Senders > 1 ? ", from several senders," : "")} "
            + $"cannot be made {Words.Of(output)}.",
            nameof(FrontEnd));
        return output == FrontEnd.Matched ? new MatchedBank(channel) : InverseFilter.Create(channel, output, options ?? new());
    }

    /// <summary>Changes the channel from the next sample on.</summary>
    public void SetChannel(ChannelEstimate channel)
    {
        Require.That(channel.Taps.Length <= _inputTaps, "The channel has more taps than the filter was made for.", nameof(channel));
        long from = _samples.End / Input.Receivers;
        if (_changes.Count == 0 || _changes[^1].From < from)
        {
            _changes.Add(_spare.TryPop(out Change? spare) ? spare : new(Input.Senders, Delays * Input.Receivers));
        }

        _changes[^1].Set(from, channel);
    }

    /// <summary>Starts a new stream, on the latest channel.</summary>
    public virtual void Reset()
    {
        DropChangesBefore(long.MaxValue);
        _samples.Reset(_before * Input.Receivers);
        (_changes[0].From, _next, _end, Length, _announces) = (0, -Lead, long.MaxValue, long.MaxValue, true);
    }

    /// <summary>Takes whole steps of samples.</summary>
    public void Write(ReadOnlySpan<Complex32> samples)
    {
        Require.That(samples.Length % Input.Receivers == 0, "The samples must fill whole steps.", nameof(samples));
        Llr.Clip(ComplexSpan.Floats(samples), ComplexSpan.Floats(_samples.Extend(samples.Length)), Llr.Certain * _changes[^1].Level);
    }

    /// <summary>Ends the stream, so that the outputs held back can be read. Then call <see cref="Reset"/>.</summary>
    public void Finish() => Finish(0);

    /// <summary>Gives the next outputs that share a channel, if there are any.</summary>
    public bool TryRead(out FrontEndOutput output)
    {
        bool isNew = false;
        while (TryReadWithLead(out output))
        {
            isNew |= output.IsNewChannel;
            if (!output.IsLead)
            {
                output = output with { IsNewChannel = isNew };
                return true;
            }
        }

        _announces |= isNew;
        return false;
    }

    internal static bool CanMake(ChannelShape input, FrontEnd output) =>
        input is { FrontEnd: FrontEnd.White or FrontEnd.PulseMatched, Period: 1 }
        && (output is FrontEnd.Whitened or FrontEnd.Matched or FrontEnd.ZeroForced
            || (output is FrontEnd.Shortened or FrontEnd.PulseWhitened or FrontEnd.PulseZeroForced && input.Senders == 1));

    /// <summary>As <see cref="Finish()"/>, with outputs for some steps of silence after the end.</summary>
    internal void Finish(int silentSteps)
    {
        Length = _samples.End / Input.Receivers;
        _end = Length + silentSteps;
        _samples.AppendZeros((silentSteps + Delay) * Input.Receivers);
    }

    internal bool TryReadWithLead(out FrontEndOutput output)
    {
        long ready = Math.Min(Math.Min(_end, (_samples.End / Input.Receivers) - Delay), _next < 0 ? 0 : _next + BatchSteps);
        if (_next >= ready)
        {
            output = default;
            return false;
        }

        DropChangesBefore(_next);
        _samples.DiscardBefore((_next - _before + Lead) * Input.Receivers);
        long end = Math.Min(Math.Min(ready, _next + BatchSteps), _changes.Count > 1 ? _changes[1].From : long.MaxValue);
        (int steps, bool isNew) = Filter(_next, (int)(end - _next), _samples.Held, _output);
        output = new()
        {
            Samples = _output.AsSpan(0, steps * SamplesPerStep),
            Channel = new(Taps, NoiseVariance) { Shape = Shape, Loading = Loading },
            IsNewChannel = isNew || _announces,
            IsLead = _next < 0,
        };
        (_next, _announces) = (_next + steps, false);
        return true;
    }

    /// <summary>The shape and the taps of the stream in which a channel's senders take turns.</summary>
    private protected static (ChannelShape Shape, int Taps) Serial(ChannelEstimate channel, FrontEnd frontEnd)
    {
        (ChannelShape input, int most) = (channel.Shape, (channel.Shape.Senders * (channel.Shape.MemoryOf(channel.Taps.Length) + 1)) - 1);
        return (new() { FrontEnd = frontEnd, Period = input.Senders }, (Math.Min(most, input.Overlap ?? most) + 1) * input.Senders);
    }

    /// <summary>Filters at least one step and at most so many, and says whether their channel is new.</summary>
    /// <param name="step">The first of them.</param>
    /// <param name="steps">The most; they all have the first of the <see cref="Changes"/>.</param>
    /// <param name="samples">The input, from the filter's reach before that step on.</param>
    /// <param name="output">Room for them.</param>
    private protected abstract (int Steps, bool IsNew) Filter(
        long step, int steps, ReadOnlySpan<Complex32> samples, Span<Complex32> output);

    /// <summary>s(l; n) of a response and of one that began some steps earlier, (2.30) and (3.5) of Hafeez's thesis.</summary>
    private protected Complex32 Correlation(ReadOnlySpan<Complex32> response, ReadOnlySpan<Complex32> earlier, int steps)
    {
        ReadOnlySpan<float> pulse = Input.FrontEnd == FrontEnd.PulseMatched ? Input.Pulse : [1];
        Complex32 sum = 0;
        for (int lag = 1 - pulse.Length; lag < pulse.Length; lag++)
        {
            int shift = (steps * Input.Receivers) + lag, shared = response.Length - Math.Abs(shift);
            sum += shared > 0
                ? ComplexSpan.Correlate(response.Slice(Math.Max(0, -shift), shared), earlier[Math.Max(0, shift)..]) * pulse[Math.Abs(lag)]
                : 0;
        }

        return sum;
    }

    private void DropChangesBefore(long step)
    {
        while (_changes.Count > 1 && _changes[1].From <= step)
        {
            _spare.Push(_changes[0]);
            _changes.RemoveAt(0);
        }
    }

    /// <summary>A channel from some step on, as each sender's response.</summary>
    private protected sealed class Change(int senders, int length)
    {
        private readonly Complex32[] _responses = new Complex32[senders * length];

        public long From { get; set; }

        public int Version { get; private set; }

        public float NoiseVariance { get; private set; }

        public float Loading { get; private set; }

        /// <summary>The size of a sample, at most.</summary>
        public float Level { get; private set; }

        public ReadOnlySpan<Complex32> Response(int sender) => _responses.AsSpan(sender * length, length);

        public void Set(long from, ChannelEstimate channel)
        {
            Array.Clear(_responses);
            for (int i = 0; i < channel.Taps.Length; i++)
            {
                _responses[(i % senders * length) + (i / senders)] = channel.Taps[i];
            }

            (From, Version, NoiseVariance, Loading) = (from, unchecked(Version + 1), channel.NoiseVariance, channel.Loading);
            Level = MathF.Sqrt(ComplexSpan.Energy(channel.Taps) + channel.NoiseVariance);
        }
    }
}
