using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrBlocks.Core.FixedPoint;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Models;

/// <summary>
/// MLSE and max-log BCJR on the full trellis in fixed point, block by block, on windows. With more than two symbols, MLSE takes the signs
/// of the posteriors, which are the same sequence. Blocks are counted from the first step, so the output does not depend on the input's
/// cuts.
/// </summary>
internal sealed class WindowEngine : Engine
{
    public const int DefaultBlock = 2048, MaxStates = 1024, MaxBranches = 4096, MaxTableEntries = 1 << 22;

    /// <summary>In a shorter block the windows would do little else than warm up.</summary>
    public const int ShortestBlock = 256;

    /// <summary>The most steps that windows warm up on if the lag is too few, and those that floats always do.</summary>
    private const int LongestLead = 2048, LeadOfFloats = 512;

    private readonly Timeline _timeline;
    private readonly RowEngine _floats;
    private readonly (int Block, int Lag, int Shortest) _steps;
    private readonly int _bits;
    private readonly BlockConstants _constants;
    private readonly SymbolTerms _terms;
    private readonly WindowSmoother _smoother;
    private readonly LabelRows _priors;
    private readonly ShortRows _tables = new();
    private readonly BinaryChannelButterflies? _decider;
    private readonly WindowViterbi _viterbi = new();
    private ushort[] _path = [];
    private float[] _spare = [];
    private long _step;

    /// <param name="timeline">The signal; its period is 1.</param>
    /// <param name="trellis">Its full trellis.</param>
    /// <param name="floats">Takes the blocks that fixed point does not serve.</param>
    /// <param name="steps">Those read out at once, those seen on each side of a window, and the fewest for fixed point.</param>
    public WindowEngine(Timeline timeline, Trellis trellis, RowEngine floats, (int Block, int Lag, int Shortest) steps)
    {
        (_timeline, _floats, _steps, _bits) = (timeline, floats, steps, trellis.SymbolBits);
        (_constants, _terms, _priors) = (new(timeline, trellis), new(timeline), new(_bits));
        _smoother = trellis.Radix > 2
            ? WindowSmoother.On(new ChannelButterflies(trellis.Radix, trellis.States, _constants))
            : WindowSmoother.On(new BinaryChannelButterflies(trellis.States, _constants));
        _decider = trellis.Radix == 2 && !floats.IsSoft ? new(trellis.States, _constants) : null;
    }

    public override int Delay => _steps.Block + _steps.Lag - 1;

    public override int LookBack => Math.Max(_steps.Lag, LongestLead);

    public override bool IsSoft => _floats.IsSoft;

    public override void Reset() => _step = 0;

    public override int Run(Span<float> output)
    {
        int written = 0;
        for (; _timeline.End - _step > Delay; written += _steps.Block)
        {
            ReadOut(output.Slice(written * _bits, _steps.Block * _bits));
        }

        return written;
    }

    public override int Finish(Span<float> output)
    {
        int count = (int)(_timeline.End - _step);
        ReadOut(output[..(count * _bits)]);
        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void WriteNewestBits(ReadOnlySpan<ushort> states, Span<float> signs)
    {
        ReadOnlySpan<Vector<ushort>> rows = MemoryMarshal.Cast<ushort, Vector<ushort>>(states[..signs.Length]);
        Span<Vector<float>> target = MemoryMarshal.Cast<float, Vector<float>>(signs);
        for (int row = 0; row < rows.Length; row++)
        {
            (target[2 * row], target[(2 * row) + 1]) = (Llr.Signs(Vector.WidenLower(rows[row])), Llr.Signs(Vector.WidenUpper(rows[row])));
        }

        for (int i = rows.Length * Vector<ushort>.Count; i < signs.Length; i++)
        {
            signs[i] = 1 - (2 * (states[i] & 1));
        }
    }

    private void ReadOut(Span<float> output)
    {
        int count = output.Length / _bits;
        (long first, long end) =
            (Math.Max(0, _step - Math.Max(_steps.Lag, LeadOfFloats)), Math.Min(_timeline.End, _step + count + _steps.Lag));
        if (count < _steps.Shortest || !TryWindows(_steps.Lag, end, output))
        {
            Span<float> all = Scratch.Of(ref _spare, (int)(end - first) * _bits);
            _floats.RunAlone(first, end, all);
            all.Slice((int)(_step - first) * _bits, output.Length).CopyTo(output);
        }

        _step += count;
    }

    private bool TryWindows(int lead, long end, Span<float> output)
    {
        // A traceback takes the lag into its last window, and erasures after it lead every state to the best.
        Windows windows = _decider is null
            ? Windows.Of(output.Length / _bits, lead, _steps.Lag)
            : Windows.Of((int)(end - _step) + _timeline.Size.Memory, lead, 0);
        long origin = _step - lead, first = Math.Max(0, origin);
        if (_constants.TryLoad(origin, first, end, windows) is not Quantizer quantizer)
        {
            return false;
        }

        Span<Shorts> tables = _tables.Reserve(windows.Rows << _bits);
        Span<short> priors = _priors.Inputs(windows);
        priors.Clear();
        quantizer.Write(_timeline.Priors(first, (int)(end - first)), priors[((int)(first - origin) * _bits)..], LabelRows.Certain);
        _priors.Spread(windows, tables, 1);
        _terms.AddTo(tables, origin, first, end, windows, quantizer);
        if (!_smoother.WarmUp(windows, tables, checks: lead < LongestLead))
        {
            return TryWindows(Math.Min(4 * lead, LongestLead), end, output);
        }

        if (_decider is BinaryChannelButterflies decider)
        {
            Span<ushort> path = Scratch.Of(ref _path, Shorts.Count * windows.Length);
            _viterbi.Run(decider, windows, tables, _smoother.Warmed, path);
            WriteNewestBits(path, output);
            return true;
        }

        _smoother.Run(windows, tables);
        quantizer.Read(_priors.Complete(windows, tables, 1 << _bits), output);
        FloatSpan.Add(output, _timeline.Priors(_step, output.Length / _bits), output);
        if (!IsSoft)
        {
            Llr.Harden(output);
        }

        return true;
    }
}
