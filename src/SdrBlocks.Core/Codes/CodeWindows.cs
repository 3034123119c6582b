using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrBlocks.Core.FixedPoint;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Codes;

/// <summary>
/// A block of a convolutional code in fixed point, on windows. Known zeros before and after it stand for a start and a tail,
/// and erasures for an open end.
/// </summary>
internal sealed class CodeWindows
{
    private const int MaxMemory = 10, MaxOutputs = 6, MaxTableBytes = 64 << 20;

    /// <summary>The mean size of an input, in units. A known bit has 64 times as much.</summary>
    private const int Level = 128;

    private readonly ConvolutionalCode _code;
    private readonly int _lag;
    private readonly CodeButterflies _butterflies;
    private readonly CodeButterflies _withoutPriors;
    private readonly WindowSmoother _smoother;
    private readonly WindowSmoother _leadWithoutPriors;
    private readonly WindowViterbi _viterbi = new();
    private readonly RegisterViterbi? _inRegisters;
    private readonly LabelRows _data = new(1);
    private readonly LabelRows _coded;
    private readonly ShortRows _tables = new();
    private short[] _sent = [];
    private short[] _all = [];
    private ushort[] _path = [];

    private CodeWindows(ConvolutionalCode code, bool isSoft, int lag)
    {
        (_code, _lag, _coded) = (code, lag, new(code.Outputs));
        _butterflies = new(code.Memory, code.Labels);
        _withoutPriors = isSoft ? _butterflies : new(code.Memory, code.CodedLabels);
        _smoother = WindowSmoother.On(_butterflies);
        _leadWithoutPriors = isSoft ? _smoother : WindowSmoother.On(_withoutPriors);
        _inRegisters = isSoft ? null : RegisterViterbi.Create(code.Memory, code.CodedLabels);
    }

    /// <summary>Null where floats are to be used. A <paramref name="semiring"/> of null asks for Viterbi decisions.</summary>
    /// <exception cref="ArgumentException">Fixed point is asked for, and does not serve.</exception>
    public static CodeWindows? Create(
        ConvolutionalCode code, Semiring? semiring, Precision precision, int steps, Termination termination, int lag)
    {
        bool serves = semiring is null or Semiring.MaxLog && termination != Termination.TailBiting
            && code is { Inputs: 1, Memory: <= MaxMemory, Outputs: <= MaxOutputs, IsCatastrophic: false }
            && (long)steps * sizeof(short) << (code.Outputs + 1) <= MaxTableBytes;
        Require.That(
            serves || precision != Precision.Fixed,
            $"Fixed point decodes by max-log a code of one input, up to {MaxOutputs} outputs and up to {1 << MaxMemory} states "
            + $"that is neither tail-biting nor catastrophic; "
            + $"with {code.Outputs} outputs, in up to {MaxTableBytes / 4 >> code.Outputs} steps.",
            nameof(precision));

        // In a short frame the windows would do little else than warm up.
        return precision == Precision.Fixed || (precision == Precision.Auto && serves && Shorts.IsFast && steps >= 4 * lag)
            ? new(code, semiring is not null, lag)
            : null;
    }

    /// <summary>
    /// Writes the extrinsics of the first data bits, and of the first bits sent. False if floats have to decode the block.
    /// </summary>
    public bool TrySmooth(CodedBlock block, Span<float> data, Span<float> coded)
    {
        (LlrSizes sizes, LlrSizes priors) = (LlrSizes.Of(block.Coded), LlrSizes.Of(block.Priors));
        if (sizes.Fit(Level, LabelRows.Certain, priors) is not Quantizer quantizer || LagFor(block, sizes) is not int lag)
        {
            return false;
        }

        var windows = Windows.Of(block.Steps, lag, lag);
        Span<Shorts> tables = Load(block, quantizer, windows, withPriors: true);
        _smoother.WarmUp(windows, tables, checks: false);
        _smoother.Run(windows, tables);
        quantizer.Read(_data.Complete(windows, tables, _butterflies.Classes), data);
        if (!coded.IsEmpty)
        {
            ReadOnlySpan<short> all = _coded.Complete(windows, tables, _butterflies.Classes / 2);
            if (_code.IsPunctured)
            {
                _code.Puncture(all, _sent.AsSpan(0, coded.Length));
                all = _sent;
            }

            quantizer.Read(all, coded);
        }

        return true;
    }

    /// <summary>Writes the first data bits of the best path. False if floats have to decode the block.</summary>
    public bool TryTrace(CodedBlock block, Span<byte> data)
    {
        (LlrSizes sizes, bool withPriors) = (LlrSizes.Of(block.Coded), block.Priors.ContainsAnyExcept(0));

        // After an open end, erasures lead every state to the best.
        var windows = Windows.Of(block.Steps + _code.Memory, 0, 0);
        Span<ushort> path = Scratch.Of(ref _path, Shorts.Count * windows.Length);
        if (!withPriors && _inRegisters is not null && sizes.Fit(RegisterViterbi.Level, RegisterViterbi.Limit) is Quantizer coarse)
        {
            Span<short> all = Scratch.Of(ref _all, _code.Outputs * path.Length);
            Write(block.Coded, coarse, all[..(_code.Outputs * block.Steps)], RegisterViterbi.Limit);
            all[(_code.Outputs * block.Steps)..].Clear();
            _inRegisters.Run(all, block.Steps, LagFor(block, sizes) ?? path.Length, block.StartsAtZero, block.EndsAtZero, path);
        }
        else if (sizes.Fit(Level, LabelRows.Certain, LlrSizes.Of(block.Priors)) is Quantizer quantizer && LagFor(block, sizes) is int lag)
        {
            // Decisions settle sooner than LLRs do.
            windows = windows with { Lead = lag / 2 };
            Span<Shorts> tables = Load(block, quantizer, windows, withPriors);
            WindowSmoother lead = withPriors ? _smoother : _leadWithoutPriors;
            lead.WarmUp(windows, tables, checks: false);
            _viterbi.Run(withPriors ? _butterflies : _withoutPriors, windows, tables, lead.Warmed, path);
        }
        else
        {
            return false;
        }

        ReadData(path, _code.DataLabels[0], data);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ReadData(ReadOnlySpan<ushort> states, int mask, Span<byte> data)
    {
        ReadOnlySpan<Vector<ushort>> rows = MemoryMarshal.Cast<ushort, Vector<ushort>>(states[..data.Length]);
        int done = 0;
        for (int row = 0; mask == 1 && row + 1 < rows.Length; row += 2, done += Vector<byte>.Count)
        {
            (Vector.Narrow(rows[row], rows[row + 1]) & Vector<byte>.One).CopyTo(data[done..]);
        }

        for (int step = done; step < data.Length; step++)
        {
            data[step] = (byte)Trellis.Label(states[step] | (step > 0 ? states[step - 1] << 1 : 0), mask);
        }
    }

    /// <summary>Returns the room for the block's own steps.</summary>
    private static Span<short> Surround(Span<short> inputs, CodedBlock block, Windows windows)
    {
        int labels = inputs.Length / windows.Reach;
        inputs[..(windows.Lead * labels)].Fill(block.StartsAtZero ? LabelRows.Certain : default);
        inputs[((windows.Lead + block.Steps) * labels)..].Fill(block.EndsAtZero ? LabelRows.Certain : default);
        return inputs.Slice(windows.Lead * labels, block.Steps * labels);
    }

    /// <summary>
    /// Erasures raise the rate, and a caller may have punctured the code that way. Null if the metrics would hardly settle at all.
    /// Priors count only where the coded bits alone are too few, as in the second half of a turbo decoder.
    /// </summary>
    private int? LagFor(CodedBlock block, LlrSizes sizes)
    {
        int heard = sizes.Count >= 0.95 * block.Coded.Length ? block.Coded.Length : block.Coded.Length - block.Coded.Count(0);
        heard += heard <= block.Steps ? block.Priors.Length - block.Priors.Count(0) : 0;
        return block.Steps <= ConvolutionalCode.HighestSettlingRate * heard
            ? Math.Max(_lag, _code.LagAt((double)block.Steps / heard))
            : null;
    }

    private Span<Shorts> Load(CodedBlock block, Quantizer quantizer, Windows windows, bool withPriors)
    {
        Span<Shorts> tables = _tables.Reserve(windows.Rows << (_code.Outputs + (withPriors ? 1 : 0)));
        Write(block.Coded, quantizer, Surround(_coded.Inputs(windows), block, windows), LabelRows.Certain);
        _coded.Spread(windows, tables, 1);
        if (withPriors)
        {
            Span<short> priors = Surround(_data.Inputs(windows), block, windows);
            quantizer.Write(block.Priors, priors, LabelRows.Certain);
            priors[block.Priors.Length..].Clear();
            _data.Spread(windows, tables, 1 << _code.Outputs);
        }

        return tables;
    }

    private void Write(ReadOnlySpan<float> coded, Quantizer quantizer, Span<short> all, short limit)
    {
        Span<short> sent = _code.IsPunctured ? Scratch.Of(ref _sent, coded.Length) : all;
        quantizer.Write(coded, sent, limit);
        if (_code.IsPunctured)
        {
            _code.Depuncture<short>(sent, all);
        }
    }
}

/// <summary>Some steps of a convolutional code: an LLR for each bit sent, and priors for as many data bits as have one.</summary>
internal readonly ref struct CodedBlock(int steps, ReadOnlySpan<float> coded, ReadOnlySpan<float> priors)
{
    public int Steps => steps;

    public ReadOnlySpan<float> Coded { get; } = coded;

    public ReadOnlySpan<float> Priors { get; } = priors;

    public bool StartsAtZero { get; init; }

    public bool EndsAtZero { get; init; }
}
