using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Trellises;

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
    private readonly Total _total;
    private readonly float[] _sums;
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
        _registers = new((_entries * trellis.States) + trellis.WidestLanes);
        _next = new(_registers.Span.Length);
        _total =
            new Totals(trellis.States).For(trellis.WidestLanes, settings.Output == FixedLagOutput.Sum ? Semiring.LogSum : Semiring.MaxLog);
        _sums = new float[2 * trellis.SymbolBits];
    }

    /// <summary>Combines consecutive entries over all states, whose registers are so far apart.</summary>
    private delegate void Total(ReadOnlySpan<float> registers, int stride, Span<float> sums);

    public override int Delay => _lag;

    public override bool IsSoft => true;

    public static FixedLagSearch Create(Trellis trellis, Semiring semiring, FixedLag settings) =>
        new Factory(trellis, settings).For(trellis.WidestLanes, semiring);

    /// <summary>
    /// The likeliest symbol of some age given each state, as in (6.30); or given the best one, if there is room for only one.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Decide(int age, Span<int> symbols)
    {
        ReadOnlySpan<float> registers = _registers.Span;
        int first = FirstEntryOf(_steps - 1 - age + _symbols) + (symbols.Length == 1 ? _bestState * _entries : 0);
        foreach (ref int symbol in symbols)
        {
            symbol = 0;
            for (int entry = first; entry < first + (2 * Trellis.SymbolBits); entry += 2)
            {
                symbol = (2 * symbol) + (registers[entry + 1] > registers[entry] ? 1 : 0);
            }

            first += _entries;
        }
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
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
        ReadOnlySpan<float> sums = _registers.Span[(((only ?? 0) * _entries) + FirstEntryOf(_steps - 1 - age))..];
        if (only is null)
        {
            _total(sums, _entries, _sums);
            sums = _sums;
        }

        for (int bit = 0; bit < Labels.Length; bit++)
        {
            llrs[bit] = sums[2 * bit] - sums[(2 * bit) + 1];
        }
    }

    /// <summary>By halves, so that few sums wait for each other.</summary>
    private sealed class Totals(int states) : ISpecializable<Total>
    {
        private readonly AlignedBuffer _halves = new(states / 2 * Lanes256.Count);

        public Total Specialize<TLanes, TSemiring>()
            where TLanes : unmanaged, ILanes<TLanes>
            where TSemiring : struct, ISemiring => Add<TLanes, TSemiring>;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Add<TLanes, TSemiring>(ReadOnlySpan<float> registers, int stride, Span<float> sums)
            where TLanes : unmanaged, ILanes<TLanes>
            where TSemiring : struct, ISemiring
        {
            ref TLanes halves = ref LaneMemory.First<TLanes>(_halves.Span);
            for (int first = 0; first < sums.Length; first += TLanes.Count)
            {
                ref TLanes source = ref LaneMemory.First<TLanes>(registers.Slice(first, ((states - 1) * stride) + TLanes.Count));
                for (nint half = states / 2, step = stride / TLanes.Count; half > 0; half /= 2, step = 1, source = ref halves)
                {
                    for (nint i = 0; i < half; i++)
                    {
                        halves.At(i) = TSemiring.Combine(source.At(i * step), source.At((i + half) * step));
                    }
                }

                _halves.Span[..Math.Min(TLanes.Count, sums.Length - first)].CopyTo(sums[first..]);
            }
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
            (TLanes impossible, int entries, bool takesDecisions) =
                (TLanes.Broadcast(Metric.Impossible), _entries, _settings.Losers == Losers.Decisions);
            for (int state = 0; state < states; state++, target = ref target.At(vectors))
            {
                (int survivor, float best, ScalarLane total) = (state, Metric.Impossible, new(Metric.Impossible));
                for (int branch = state; branch < branches; branch += states)
                {
                    float metric = registers[(branch >> symbolBits) * entries] + row[positions[branch]];
                    survivor ^= (survivor ^ branch) & -(metric > best ? 1 : 0);
                    (best, total) = (float.MaxNative(best, metric), TSemiring.Combine(total, new(metric)));
                }

                ref TLanes kept = ref sources.At((survivor >> symbolBits) * vectors);
                TLanes step = TLanes.Broadcast(row[positions[survivor]] - offset + (total.Largest - best));
                for (nint i = 0; !takesDecisions && i < vectors; i++)
                {
                    target.At(i) = kept.At(i) + step;
                }

                // An entry that equals its state's metric is that path's own decision.
                for (int other = states; takesDecisions && other < branches; other += states, kept = ref target, step = default)
                {
                    int loser = survivor ^ other;
                    ref TLanes source = ref sources.At((loser >> symbolBits) * vectors);
                    float own = registers[(loser >> symbolBits) * entries];
                    TLanes owns = TLanes.Broadcast(own), lost = TLanes.Broadcast(own + (row[positions[loser]] - offset));
                    for (nint i = 0; i < vectors; i++)
                    {
                        target.At(i) =
                            TLanes.Max(kept.At(i) + step, TLanes.Select(TLanes.GreaterThan(owns, source.At(i)), impossible, lost));
                    }
                }
            }
        }
    }
}
