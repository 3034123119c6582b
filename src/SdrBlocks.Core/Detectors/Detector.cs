using SdrBlocks.Core.FrontEnds;
using SdrBlocks.Core.Models;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Detectors;

/// <summary>
/// Detects symbols that came through a known channel with memory, or with an unknown gain: samples and priors in, extrinsic LLRs out.
/// Output k belongs to bit k, whatever the lag. It adds the front end that its algorithm needs, unless the samples have passed it.
/// One instance serves one thread.
/// </summary>
/// <remarks>
/// For a frame, call <see cref="Detect(ReadOnlySpan{Complex32}, FrameEdge, FrameEdge)"/>.
/// For a stream, call <see cref="Process"/> for as long as it lasts, and then <see cref="Finish(Span{float})"/>.
/// Both take whole steps: a sample from each receiver, which gives a symbol from each sender.
/// </remarks>
public sealed class Detector
{
    private const int BatchSteps = 512;

    private readonly Feed _feed;
    private readonly Timeline _timeline;
    private readonly Engine _engine;
    private readonly int _taps;
    private readonly float? _loneLlr;
    private readonly float[] _lastOutputs;
    private long _readOut;
    private long _owed;
    private int _leadBits;

    /// <summary>Makes a detector for channels of the shape of this one; later ones may be shorter, but not longer.</summary>
    /// <exception cref="ArgumentException">The options do not suit each other or the channel, or the search is too large.</exception>
    public Detector(Constellation constellation, ChannelEstimate channel, DetectorOptions? options = null)
        : this(constellation, channel, options ?? new(), int.MaxValue)
    {
    }

    internal Detector(
        Constellation constellation,
        ChannelEstimate channel,
        DetectorOptions options,
        int maxLanes,
        Func<Timeline, TentativeSymbols>? guesses = null)
    {
        ChannelShape shape = channel.Shape;
        options.Check();
        shape.Check();
        (_taps, Memory, FrontEnd) = (channel.Taps.Length, shape.MemoryOf(channel.Taps.Length), options.FrontEndFor(shape));
        Require.That(
            !options.Algorithm.KnowsChannel || shape is { Gain: null, Code: null },
            $"{options.Algorithm} has to know the gain, and follows no inner code. Take tm-fb, or another detector for an unknown gain.",
            nameof(options.Algorithm));
        SamplesPerStep = shape.Code?.SymbolsPerStep ?? shape.Receivers;
        BitsPerStep = shape.Code?.BitsPerStep ?? constellation.BitsPerSymbol * shape.Senders;
        InnerCode? code = options.Algorithm.KnowsChannel ? null : shape.Code ?? InnerCode.None(constellation);
        var filtering = new FrontEndOptions
        {
            Reach = options.Reach,
            Target = options.Target,
            TargetMemory = Math.Min(Memory, options.Memory ?? EngineBuilder.DefaultMemory(BitsPerStep)),
        };
        _feed = shape.Code is not null ? new InnerCodeFeed(shape, _taps, shape.Code)
            : FrontEndFilter.CanMake(shape, FrontEnd)
                ? new FrontEndFeed(FrontEndFilter.Create(channel, FrontEnd, filtering), channel, constellation)
            : new Feed(shape with { FrontEnd = FrontEnd }, _taps, constellation);
        _timeline = _feed.Timeline;

        var builder = new EngineBuilder(options, _timeline, FrontEnd, maxLanes);
        (_engine, int delay) = code is null
            ? builder.Build(guesses?.Invoke(_timeline))
            : new UnknownChannelBuilder(options, _timeline, shape, code, Memory, maxLanes).Build();
        Delay = _feed.Delay + (((delay * _timeline.Alphabet.Bits) + BitsPerStep - 1) / BitsPerStep);
        Warning = builder.Warning ?? _feed.Warning;
        (_loneLlr, _lastOutputs) = (builder.LoneLlr, new float[(Delay + _feed.TailSteps) * BitsPerStep]);
        SetChannel(channel);
        Reset();
    }

    /// <summary>The samples of a step.</summary>
    public int SamplesPerStep { get; }

    /// <summary>The outputs for each step: the bits of each sender's symbol in turn.</summary>
    public int BitsPerStep { get; }

    /// <summary>The steps after a symbol's own that it reaches: for one sender and receiver, one less than the channel's taps.</summary>
    public int Memory { get; }

    /// <summary>The most steps that are held back.</summary>
    public int Delay { get; }

    /// <summary>The front end that it works behind.</summary>
    public FrontEnd FrontEnd { get; }

    /// <summary>Why it can only come near its algorithm on this kind of signal, if that is so.</summary>
    public string? Warning { get; }

    /// <summary>The most outputs that one call with so many samples can give.</summary>
    public int MaxOutput(int samples) => ((samples / SamplesPerStep) + Delay) * BitsPerStep;

    /// <summary>Changes the taps and the noise from the next sample on. The shape stays, but for a gain's statistics.</summary>
    public void SetChannel(ChannelEstimate channel)
    {
        Require.That(channel.Taps.Length <= _taps, "The channel has more taps than the detector was made for.", nameof(channel));
        _timeline.Gain = channel.Shape.Gain ?? _timeline.Gain;
        _feed.SetChannel(channel);
    }

    /// <summary>Starts a new stream or frame, on the same channel.</summary>
    public void Reset(FrameEdge start = default)
    {
        _feed.Reset(start);
        _engine.Reset();
        (_readOut, _owed, _leadBits) = (0, 0, _feed.LeadBits);
    }

    /// <summary>Takes whole steps, and returns the number of outputs written.</summary>
    /// <param name="samples">Those of step n are the first that its symbols reach.</param>
    /// <param name="priors">An LLR for each bit of those symbols, or empty for none.</param>
    /// <param name="extrinsics">Room for <see cref="MaxOutput"/> values.</param>
    public int Process(ReadOnlySpan<Complex32> samples, ReadOnlySpan<float> priors, Span<float> extrinsics)
    {
        int steps = StepsIn(samples), written = 0;
        Require.Length(priors.Length, priors.IsEmpty ? 0 : steps * BitsPerStep, nameof(priors));
        for (int first = 0; first < steps; first += BatchSteps)
        {
            int count = Math.Min(BatchSteps, steps - first);
            _feed.Write(
                samples.Slice(first * SamplesPerStep, count * SamplesPerStep),
                priors.IsEmpty ? [] : priors.Slice(first * BitsPerStep, count * BitsPerStep));
            written += Deliver(_engine.Run(extrinsics[written..]), extrinsics[written..]);
        }

        _owed += ((long)steps * BitsPerStep) - written;
        return written;
    }

    /// <summary>Ends a stream: writes the outputs held back, returns their number, and resets.</summary>
    public int Finish(Span<float> extrinsics) => Finish([], FrameEdge.Unknown, extrinsics);

    /// <summary>Ends a frame: writes the outputs held back, returns their number, and resets.</summary>
    /// <param name="tail">The samples of the <see cref="Memory"/> steps after the last symbol's; none if the end is unknown.</param>
    /// <param name="end">What followed the frame.</param>
    /// <param name="extrinsics">Room for <see cref="MaxOutput"/> values of no sample.</param>
    public int Finish(ReadOnlySpan<Complex32> tail, FrameEdge end, Span<float> extrinsics)
    {
        Require.Length(tail.Length, end.IsKnown ? Memory * SamplesPerStep : 0, nameof(tail));
        _feed.Finish(tail, end);
        int steps = _engine.Run(_lastOutputs), owed = (int)_owed;
        Deliver(steps + _engine.Finish(_lastOutputs.AsSpan(steps * _timeline.Alphabet.Bits)), _lastOutputs);
        _lastOutputs.AsSpan(0, owed).CopyTo(extrinsics);
        Reset();
        return owed;
    }

    /// <summary>Detects a whole frame without priors, and returns an LLR for each bit.</summary>
    public float[] Detect(ReadOnlySpan<Complex32> samples, FrameEdge start = default, FrameEdge end = default)
    {
        float[] llrs = new float[SymbolStepsIn(samples, end) * BitsPerStep];
        Detect(samples, [], llrs, start, end);
        return llrs;
    }

    /// <summary>Detects a whole frame: the samples of each step, and of <see cref="Memory"/> more if its end is known.</summary>
    public void Detect(
        ReadOnlySpan<Complex32> samples,
        ReadOnlySpan<float> priors,
        Span<float> extrinsics,
        FrameEdge start = default,
        FrameEdge end = default)
    {
        int steps = SymbolStepsIn(samples, end);
        Require.Length(extrinsics.Length, steps * BitsPerStep, nameof(extrinsics));
        Reset(start);
        int written = Process(samples[..(steps * SamplesPerStep)], priors, extrinsics);
        Finish(samples[(steps * SamplesPerStep)..], end, extrinsics[written..]);
    }

    private int StepsIn(ReadOnlySpan<Complex32> samples)
    {
        Require.That(samples.Length % SamplesPerStep == 0, "The samples must fill whole steps: one from each receiver.", nameof(samples));
        return samples.Length / SamplesPerStep;
    }

    private int SymbolStepsIn(ReadOnlySpan<Complex32> samples, FrameEdge end)
    {
        int steps = StepsIn(samples) - (end.IsKnown ? Memory : 0);
        Require.That(steps >= 0, "A frame with a known end has at least as many samples as the channel has memory.", nameof(samples));
        return steps;
    }

    /// <summary>Turns the engine's outputs into the caller's, in place, and returns their number.</summary>
    private int Deliver(int steps, Span<float> output)
    {
        ReadOnlySpan<float> priors = _timeline.Priors(_readOut, steps);
        output = output[..priors.Length];
        if (_engine.IsSoft)
        {
            FloatSpan.Subtract(output, priors, output);
        }

        for (int i = 0; _loneLlr is float lone && i < output.Length; i++)
        {
            // A bit with a distant rival is no surer than one with none. Its posterior keeps its sign, also against its prior.
            output[i] = Math.Clamp(output[i], -lone - Math.Max(0, priors[i]), lone + Math.Max(0, -priors[i]));
        }

        _readOut += steps;
        _timeline.DiscardBefore(_readOut - _engine.LookBack);
        int lead = Math.Min(_leadBits, output.Length);
        output[lead..(lead > 0 ? output.Length : 0)].CopyTo(output);
        _leadBits -= lead;
        return output.Length - lead;
    }
}
