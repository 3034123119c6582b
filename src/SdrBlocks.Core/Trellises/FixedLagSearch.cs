using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Trellises;

/// <summary>How a fixed-lag detector makes one output from the soft registers of all states.</summary>
public enum FixedLagOutput
{
    /// <summary>The maximum over the states: the max-log posterior.</summary>
    Max,

    /// <summary>Their sum, as in (6.20) of Hafeez's thesis.</summary>
    Sum,

    /// <summary>The best state's register alone, as in (6.21).</summary>
    Best,
}

/// <summary>What a state's register keeps of the paths that lose to its survivor.</summary>
internal enum Losers
{
    /// <summary>Their whole registers: the OSA and SSA.</summary>
    Registers,

    /// <summary>Their own decisions: the soft-output Viterbi algorithm (Hagenauer and Hoeher 1989).</summary>
    Decisions,

    /// <summary>Only their share of the state's probability, so that registers hold hard decisions: the BCDFE.</summary>
    Nothing,
}

/// <summary>The settings of a <see cref="FixedLagSearch"/>.</summary>
internal sealed record FixedLag(int Lag, FixedLagOutput Output, Losers Losers = Losers.Registers)
{
    /// <summary>The oldest symbol that the registers must hold, if that is beyond the lag.</summary>
    public int Depth { get; init; }

    /// <summary>Where the output is the exact posterior and nothing else is asked of the registers, the smoother is faster.</summary>
    public TrellisSearch CreateSearch(Trellis trellis, Semiring semiring) =>
        this is { Losers: Losers.Registers, Depth: 0 }
        && (semiring, Output) is (Semiring.MaxLog, FixedLagOutput.Max) or (Semiring.LogSum, FixedLagOutput.Sum)
        && FixedLagSmoother.Workspace(trellis, Lag) * sizeof(float) <= Trellis.MaxWorkspaceBytes / 16
            ? FixedLagSmoother.Create(trellis, semiring, Lag)
            : FixedLagSearch.Create(trellis, semiring, this);
}

/// <summary>
/// The forward-only readout of the OSA and SSA (Hafeez, sections 6.2 and 6.3). Each state has a soft register: for both values of
/// each bit of the last lag + 1 symbols, the metric of the paths into that state which agree with it.
/// </summary>
/// <remarks>
/// Every entry obeys the recursion (6.16), and so does the state's own metric (6.17), which is kept as entry 0.
/// The lanes therefore run along the register, which fills a vector however few the states are.
/// </remarks>
internal abstract class FixedLagSearch : TrellisSearch
{
    private const int BatchRows = 16;

    private readonly int _lag;
    private readonly int _symbols;
    private readonly FixedLag _settings;
    private readonly int _entries;
    private readonly AlignedBuffer _rows;
    private AlignedBuffer _registers;
    private AlignedBuffer _next;
    private long _steps;
    private int _bestState;

    private FixedLagSearch(Trellis trellis, FixedLag settings)
        : base(trellis, trellis.SymbolLabels())
    {
        (_lag, _symbols, _settings) = (settings.Lag, Math.Max(settings.Lag, settings.Depth) + 1, settings);
        _entries = LaneMemory.RoundUp(1 + (2 * trellis.SymbolBits * _symbols), trellis.WidestLanes);
        Trellis.RequireWorkspace((2L * _entries * trellis.States) + ((long)BatchRows * trellis.Branches));
        _rows = new(BatchRows * trellis.Branches);
        _registers = new(_entries * trellis.States);
        _next = new(_entries * trellis.States);
    }

    public override int Delay => _lag;

    public override bool IsSoft => true;

    public static FixedLagSearch Create(Trellis trellis, Semiring semiring, FixedLag settings) =>
        new Factory(trellis, settings).For(trellis.WidestLanes, semiring);

    /// <summary>The likeliest symbol of some age, given a state or else the best one: (6.30).</summary>
    public int Decision(int? state, int age)
    {
        ReadOnlySpan<float> entries = _registers.Span[(((state ?? _bestState) * _entries) + FirstEntryOf(_steps - 1 - age + _symbols))..];
        int symbol = 0;
        for (int bit = 0; bit < Labels.Length; bit++)
        {
            symbol = (2 * symbol) + (entries[(2 * bit) + 1] > entries[2 * bit] ? 1 : 0);
        }

        return symbol;
    }

    public override void Reset(int? startState)
    {
        for (int state = 0; state < Trellis.States; state++)
        {
            _registers.Span.Slice(state * _entries, _entries).Fill(startState is null || state == startState ? 0 : Metric.Impossible);
        }

        (_steps, _bestState) = (0, startState ?? 0);
    }

    public override Span<float> NextRows(int steps) => _rows.Span[..(Math.Min(steps, BatchRows) * Trellis.Branches)];

    public override int Advance(int steps, Span<float> output)
    {
        int count = 0;
        for (int step = 0; step < steps; step++)
        {
            Extend(
                _rows.Span.Slice(step * Trellis.Branches, Trellis.Branches),
                _registers.Span,
                _next.Span,
                _registers.Span[_bestState * _entries]);
            (_registers, _next) = (_next, _registers);
            EnterNewestSymbol(FirstEntryOf(_steps++));
            if (_steps > _lag)
            {
                ReadOut(_lag, null, output[(count++ * Labels.Length)..]);
            }
        }

        return count;
    }

    public override int Finish(int? endState, Span<float> output)
    {
        int count = (int)Math.Min(_steps, _lag);
        for (int i = 0; i < count; i++)
        {
            ReadOut(count - 1 - i, endState, output[(i * Labels.Length)..]);
        }

        return count;
    }

    /// <summary>Moves every register one step on, and subtracts <paramref name="offset"/> to keep the metrics small.</summary>
    protected abstract void Extend(ReadOnlySpan<float> row, ReadOnlySpan<float> registers, Span<float> next, float offset);

    private int FirstEntryOf(long step) => 1 + (2 * Labels.Length * (int)(step % _symbols));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void EnterNewestSymbol(int firstEntry)
    {
        Span<float> registers = _registers.Span;
        (int bits, int entries, int states) = (Labels.Length, _entries, Trellis.States);
        (float best, int bestState) = (float.NegativeInfinity, 0);
        for (int state = 0; state < states; state++)
        {
            float metric = registers[state * entries];
            Span<float> symbol = registers.Slice((state * entries) + firstEntry, 2 * bits);
            for (int bit = 0; bit < bits; bit++)
            {
                int value = (state >> (bits - 1 - bit)) & 1;
                symbol[(2 * bit) + value] = metric;
                symbol[(2 * bit) + 1 - value] = Metric.Impossible;
            }

            bestState ^= (bestState ^ state) & -(metric > best ? 1 : 0);
            best = float.MaxNative(best, metric);
        }

        _bestState = bestState;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadOut(int age, int? endState, Span<float> llrs)
    {
        // One state alone is certain of the symbols that it consists of, so (6.21) serves only older ones.
        int? only = endState ?? (_settings.Output == FixedLagOutput.Best && age >= Trellis.Memory ? _bestState : null);
        Semiring semiring = _settings.Output == FixedLagOutput.Sum ? Semiring.LogSum : Semiring.MaxLog;
        ReadOnlySpan<float> registers = only is int state ? _registers.Span.Slice(state * _entries, _entries) : _registers.Span;
        for (int bit = 0, entry = FirstEntryOf(_steps - 1 - age); bit < Labels.Length; bit++, entry += 2)
        {
            (float zero, float one) = (registers[entry], registers[entry + 1]);
            for (int i = entry + _entries; i < registers.Length; i += _entries)
            {
                zero = semiring.Combine(zero, registers[i]);
                one = semiring.Combine(one, registers[i + 1]);
            }

            llrs[bit] = zero - one;
        }
    }

    private sealed class Factory(Trellis trellis, FixedLag settings) : ISpecializable<FixedLagSearch>
    {
        public FixedLagSearch Specialize<TLanes, TSemiring>()
            where TLanes : unmanaged, ILanes<TLanes>
            where TSemiring : struct, ISemiring => settings.Losers == Losers.Registers
                ? new Loops<TLanes, TSemiring>(trellis, settings)
                : new SurvivorLoops<TLanes, TSemiring>(trellis, settings);
    }

    private sealed class Loops<TLanes, TSemiring>(Trellis trellis, FixedLag settings) : FixedLagSearch(trellis, settings)
        where TLanes : unmanaged, ILanes<TLanes>
        where TSemiring : struct, ISemiring
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override void Extend(ReadOnlySpan<float> row, ReadOnlySpan<float> registers, Span<float> next, float offset)
        {
            (int states, int branches, int symbolBits, int[] positions) =
                (Trellis.States, Trellis.Branches, Trellis.SymbolBits, Trellis.PositionOf);
            nint vectors = _entries / TLanes.Count;
            ref TLanes sources = ref LaneMemory.First<TLanes>(registers[..(states * _entries)]);
            ref TLanes target = ref LaneMemory.First<TLanes>(next[..(states * _entries)]);
            for (int state = 0; state < states; state++, target = ref target.At(vectors))
            {
                // Two entering branches at a time, which is all of them in a binary trellis.
                for (int branch = state; branch < branches; branch += 2 * states)
                {
                    ref TLanes first = ref sources.At((branch >> symbolBits) * vectors);
                    ref TLanes second = ref sources.At(((branch + states) >> symbolBits) * vectors);
                    TLanes firstMetric = TLanes.Broadcast(row[positions[branch]] - offset);
                    TLanes secondMetric = TLanes.Broadcast(row[positions[branch + states]] - offset);
                    for (nint i = 0; i < vectors; i++)
                    {
                        TLanes both = TSemiring.Combine(first.At(i) + firstMetric, second.At(i) + secondMetric);
                        target.At(i) = branch == state ? both : TSemiring.Combine(target.At(i), both);
                    }
                }
            }
        }
    }

    /// <summary>Each state takes over its survivor's register, and at most the decisions of the others.</summary>
    private sealed class SurvivorLoops<TLanes, TSemiring>(Trellis trellis, FixedLag settings) : FixedLagSearch(trellis, settings)
        where TLanes : unmanaged, ILanes<TLanes>
        where TSemiring : struct, ISemiring
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override void Extend(ReadOnlySpan<float> row, ReadOnlySpan<float> registers, Span<float> next, float offset)
        {
            (int states, int branches, int symbolBits, int[] positions) =
                (Trellis.States, Trellis.Branches, Trellis.SymbolBits, Trellis.PositionOf);
            nint vectors = _entries / TLanes.Count;
            ref TLanes sources = ref LaneMemory.First<TLanes>(registers[..(states * _entries)]);
            ref TLanes target = ref LaneMemory.First<TLanes>(next[..(states * _entries)]);
            TLanes impossible = TLanes.Broadcast(Metric.Impossible);
            for (int state = 0; state < states; state++, target = ref target.At(vectors))
            {
                (int survivor, float best, ScalarLane total) = (state, Metric.Impossible, new(Metric.Impossible));
                for (int branch = state; branch < branches; branch += states)
                {
                    float metric = registers[(branch >> symbolBits) * _entries] + row[positions[branch]];
                    survivor ^= (survivor ^ branch) & -(metric > best ? 1 : 0);
                    (best, total) = (float.MaxNative(best, metric), TSemiring.Combine(total, new(metric)));
                }

                ref TLanes source = ref sources.At((survivor >> symbolBits) * vectors);
                TLanes step = TLanes.Broadcast(row[positions[survivor]] - offset + (total.Largest - best));
                for (nint i = 0; i < vectors; i++)
                {
                    target.At(i) = source.At(i) + step;
                }

                // An entry that equals its state's metric is that path's own decision. The survivor's change nothing.
                for (int branch = state; _settings.Losers == Losers.Decisions && branch < branches; branch += states)
                {
                    source = ref sources.At((branch >> symbolBits) * vectors);
                    TLanes own = TLanes.Broadcast(registers[(branch >> symbolBits) * _entries]);
                    step = TLanes.Broadcast(row[positions[branch]] - offset);
                    for (nint i = 0; i < vectors; i++)
                    {
                        target.At(i) = TLanes.Max(
                            target.At(i), TLanes.Select(TLanes.GreaterThan(own, source.At(i)), impossible, source.At(i) + step));
                    }
                }
            }
        }
    }
}
