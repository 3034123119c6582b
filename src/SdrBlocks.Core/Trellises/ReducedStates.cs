using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Trellises;

/// <summary>
/// The rows of a trellis whose states hold fewer symbols than the model remembers. Each state's survivor supplies the older ones
/// (Duel-Hallen and Heegard 1989). The rows keep that survivor map, so any readout of a full trellis serves a reduced one:
/// the traceback makes DFSE, the smoother the reduced-state BCJR, and the fixed-lag search the BCDFE.
/// </summary>
/// <remarks>Where the model ranks, the survivors are not those that a readout would choose, so the other branches are closed.</remarks>
internal abstract class ReducedStates : IRowModel
{
    private readonly IPathModel _model;
    private readonly Trellis _trellis;
    private readonly int _stride;
    private readonly AlignedBuffer _metrics;
    private readonly AlignedBuffer _ranks;
    private readonly int[] _parents;
    private readonly int[] _symbols;

    private ReducedStates(Trellis trellis, IPathModel model, int paths)
    {
        (_trellis, _model, _stride) = (trellis, model, PathGrid.Stride(paths));
        (_metrics, _ranks) = (new(trellis.Radix * _stride), new(model.Ranks ? trellis.Radix * _stride : 0));
        (_parents, _symbols) = (new int[_stride], new int[_stride]);
    }

    /// <summary>With a <paramref name="memory"/> of 0 the trellis still has a memory of 1, and its states share one survivor.</summary>
    public static ReducedStates Create(Trellis trellis, IPathModel model, int memory, Semiring semiring) =>
        memory == 0 ? new OneSurvivor(trellis, model) : new Factory(trellis, model).For(trellis.Lanes, semiring);

    /// <summary>The metric of each survivor after the last step.</summary>
    public abstract ReadOnlySpan<float> Metrics { get; }

    public long CatchUp() => _model.CatchUp();

    public virtual void Reset() => _model.Reset();

    public void Fill(long step, Span<float> rows)
    {
        for (; !rows.IsEmpty; rows = rows[_trellis.Branches..], step++)
        {
            _model.Extend(step, _metrics.Span);
            if (_ranks.Span.Length > 0)
            {
                _model.Rank(step, _ranks.Span);
            }

            ChooseSurvivors(rows[.._trellis.Branches]);
        }
    }

    protected abstract void ChooseSurvivors(Span<float> row);

    private sealed class Factory(Trellis trellis, IPathModel model) : ISpecializable<ReducedStates>
    {
        public ReducedStates Specialize<TLanes, TSemiring>()
            where TLanes : unmanaged, ILanes<TLanes>
            where TSemiring : struct, ISemiring =>
            model.Ranks ? new Loops<TLanes, TSemiring, Yes>(trellis, model) : new Loops<TLanes, TSemiring, No>(trellis, model);
    }

    /// <summary>The decision-feedback equaliser.</summary>
    private sealed class OneSurvivor(Trellis trellis, IPathModel model) : ReducedStates(trellis, model, 1)
    {
        public override ReadOnlySpan<float> Metrics => [0];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override void ChooseSurvivors(Span<float> row)
        {
            ReadOnlySpan<float> metrics = _metrics.Span, ranks = _ranks.Span;
            (int chosen, float best) = (0, float.NegativeInfinity);
            for (int symbol = 0; symbol < _trellis.Radix; symbol++)
            {
                float score = metrics[symbol * _stride] + (ranks.IsEmpty ? 0 : ranks[symbol * _stride]);
                chosen ^= (chosen ^ symbol) & -(score > best ? 1 : 0);
                best = float.MaxNative(best, score);
            }

            for (int position = 0; position < row.Length; position++)
            {
                int symbol = _trellis.BranchAt[position] & (_trellis.Radix - 1);
                row[position] = ranks.IsEmpty || symbol == chosen ? metrics[symbol * _stride] : Metric.Impossible;
            }

            _symbols[0] = chosen;
            _model.Select(1, _parents, _symbols);
        }
    }

    private sealed class Loops<TLanes, TSemiring, TRanks> : ReducedStates
        where TLanes : unmanaged, ILanes<TLanes>
        where TSemiring : struct, ISemiring
        where TRanks : struct, IFlag
    {
        private readonly int[] _states;
        private readonly AlignedBuffer _alphas;

        /// <summary>
        /// The new states' metrics, and then their parents, by newest symbol and then by the other digits; and as much room.
        /// </summary>
        private readonly AlignedBuffer _chosen;

        public Loops(Trellis trellis, IPathModel model)
            : base(trellis, model, trellis.States)
        {
            _states = [.. Enumerable.Range(0, trellis.States)];
            (_alphas, _chosen) = (new(_stride), new(4 * _stride));
            Array.ForEach(_states, state => _symbols[state] = state % trellis.Radix);
        }

        public override ReadOnlySpan<float> Metrics => _alphas.Span[.._states.Length];

        public override void Reset()
        {
            base.Reset();
            _alphas.Span.Clear();
            Array.Clear(_parents);

            // Each round gives every state one more of its own symbols.
            for (int round = 0; round < _trellis.Memory; round++)
            {
                _model.Select(_states.Length, _parents, _symbols);
                for (int state = 0; state < _states.Length; state++)
                {
                    _parents[state] = state >> _trellis.SymbolBits;
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override void ChooseSurvivors(Span<float> row)
        {
            (nint radix, nint line, int count) = (_trellis.Radix, _stride / TLanes.Count, _states.Length);
            nint middles = (count >> _trellis.SymbolBits) / TLanes.Count;
            ref TLanes branches = ref LaneMemory.First<TLanes>(row), alphas = ref LaneMemory.First<TLanes>(_alphas.Span);
            ref TLanes metrics = ref LaneMemory.First<TLanes>(_metrics.Span), ranks = ref LaneMemory.First<TLanes>(_ranks.Span);
            ref TLanes states = ref LaneMemory.First<TLanes>(_states), chosen = ref LaneMemory.First<TLanes>(_chosen.Span);
            TLanes impossible = TLanes.Broadcast(Metric.Impossible), largest = impossible;
            for (nint middle = 0; middle < middles; middle++, branches = ref branches.At(radix * radix))
            {
                for (nint newest = 0; newest < radix; newest++)
                {
                    TLanes best = impossible, alpha = impossible, parent = states.At(middle), survivor = default;
                    for (nint oldest = 0, from = middle; oldest < radix; oldest++, from += middles)
                    {
                        TLanes metric = metrics.At((newest * line) + from), path = alphas.At(from) + metric;
                        TLanes score = TRanks.IsSet ? path + ranks.At((newest * line) + from) : path;
                        TLanes wins = TLanes.GreaterThan(score, best);
                        branches.At((oldest * radix) + newest) = metric;
                        best = TLanes.Max(best, score);
                        parent = TLanes.Select(wins, states.At(from), parent);
                        alpha = TRanks.IsSet ? TLanes.Select(wins, path, alpha) : oldest == 0 ? path : TSemiring.Combine(alpha, path);
                        survivor = TRanks.IsSet ? TLanes.Select(wins, TLanes.Broadcast(oldest), survivor) : survivor;
                    }

                    for (nint oldest = 0; TRanks.IsSet && oldest < radix; oldest++)
                    {
                        TLanes distance = survivor - TLanes.Broadcast(oldest);
                        ref TLanes branch = ref branches.At((oldest * radix) + newest);
                        branch = TLanes.Select(TLanes.GreaterThan(distance * distance, default), impossible, branch);
                    }

                    chosen.At((newest * middles) + middle) = alpha;
                    chosen.At(line + (newest * middles) + middle) = parent;
                    largest = TLanes.Max(largest, alpha);
                }
            }

            // Each perfect shuffle moves one bit of the newest symbol to the low end.
            nint half = middles * radix / 2;
            ref TLanes spare = ref chosen.At(2 * line);
            for (int round = 1; round < _trellis.SymbolBits; round++)
            {
                Shuffle(ref chosen, ref spare, half);
                Shuffle(ref chosen.At(line), ref spare.At(line), half);
                ref TLanes used = ref chosen;
                chosen = ref spare;
                spare = ref used;
            }

            Shuffle(ref chosen.At(line), ref LaneMemory.First<TLanes>(_parents), half);
            Shuffle(ref chosen, ref alphas, half);
            largest = TLanes.Broadcast(largest.Largest);
            for (nint i = 0; i < 2 * half; i++)
            {
                alphas.At(i) -= largest;
            }

            _model.Select(count, _parents, _symbols);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Shuffle(ref TLanes source, ref TLanes target, nint half)
        {
            for (nint i = 0; i < half; i++)
            {
                TLanes.Zip(source.At(i), source.At(i + half), out target.At(2 * i), out target.At((2 * i) + 1));
            }
        }
    }
}
