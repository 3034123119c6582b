using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Beams;

/// <summary>Which paths a beam search keeps.</summary>
/// <param name="Survivors">The most paths: the M rule.</param>
/// <param name="Threshold">How far below the best a path's score may lie: the T rule.</param>
/// <param name="Merge">Whether paths that end in the same state become one.</param>
/// <param name="Semiring">How they do.</param>
internal sealed record BeamRule(int Survivors, float Threshold, bool Merge, Semiring Semiring);

/// <summary>Keeps the best paths, however many states there are. Its cost and memory follow the survivors alone.</summary>
internal sealed class BeamSearch : Engine
{
    private readonly Selection _selection;
    private readonly IPathModel _model;
    private readonly BeamRule _rule;
    private readonly Lattice? _lattice;
    private readonly Beam _beam;
    private readonly Shortlist _shortlist;
    private readonly int[] _parents;
    private readonly int[] _symbols;
    private readonly float[] _alphas;
    private long _step;

    /// <summary>Without a lattice to read out, the output of each step is what the scores of its children say.</summary>
    public BeamSearch(Selection selection, BeamRule rule, Lattice? lattice)
    {
        (_selection, _model, _rule, _lattice) = (selection, selection.Model, rule, lattice);
        int stride = PathGrid.Stride(rule.Survivors);
        (_beam, _shortlist) = (new(rule.Survivors, _model.SymbolBits, _model.Memory, rule.Merge), new(rule.Survivors));
        (_parents, _symbols, _alphas) = (new int[stride], new int[stride], new float[stride]);
    }

    public override int Delay => _lattice?.Delay ?? 0;

    public override bool IsSoft => _lattice?.IsSoft ?? true;

    public override void Reset()
    {
        _model.Reset();
        _beam.Reset();
        _step = 0;

        // Where the beam cannot hold every open start, it starts from the symbols' mean.
        bool holdsAll = _model.SymbolBits * _model.Memory <= BitOperations.Log2((uint)_rule.Survivors);
        for (int round = 0; _model.StartIsOpen && holdsAll && round < _model.Memory; round++)
        {
            int count = _beam.Count << _model.SymbolBits;
            for (int path = 0; path < count; path++)
            {
                (_parents[path], _symbols[path], _alphas[path]) = (path >> _model.SymbolBits, path & ((1 << _model.SymbolBits) - 1), 0);
            }

            Keep(count);
        }

        _lattice?.Reset();
    }

    public override int Run(Span<float> output)
    {
        int written = 0, bits = _model.SymbolBits;
        for (long ready = _model.CatchUp(); _step < ready; _step++)
        {
            Span<float> rest = output[(written * bits)..];
            _shortlist.Clear();
            _selection.Offer(_step, _beam, _shortlist, _lattice is null ? rest[..bits] : _lattice.NextLlrs());
            written += Advance(rest);
        }

        return written;
    }

    public override int Finish(Span<float> output) => _lattice?.Finish(output) ?? 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Advance(Span<float> output)
    {
        float bestScore = Metric.Impossible, bestAlpha = Metric.Impossible;
        for (int i = 0; i < _shortlist.Count; i++)
        {
            bestScore = float.MaxNative(bestScore, _shortlist.Score(i));
        }

        int count = 0, strideBits = BitOperations.Log2((uint)_beam.Stride);
        for (int i = 0; i < _shortlist.Count; i++)
        {
            if (bestScore - _shortlist.Score(i) <= _rule.Threshold)
            {
                Join(count, _shortlist.Item(i) & (_beam.Stride - 1), _shortlist.Item(i) >> strideBits);
                bestAlpha = float.MaxNative(bestAlpha, _alphas[count++]);
            }
        }

        for (int child = 0; child < count; child++)
        {
            _alphas[child] -= bestAlpha;
        }

        Keep(count);
        float margin = Math.Min(bestScore - _shortlist.Bar, _rule.Threshold);
        return _lattice?.Advance(_parents, _symbols, _alphas.AsSpan(0, count), bestAlpha, margin, output) ?? 1;
    }

    /// <summary>Sums the branches from a group of paths into one child.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Join(int child, int leader, int symbol)
    {
        float alpha = 0, best = float.NegativeInfinity;
        for (int path = leader; path >= 0; path = _beam.After(path))
        {
            float metric = _selection.BranchMetric(_step, _beam, path, symbol), through = _beam.Alphas[path] + metric;
            _lattice?.AddBranch(path, child, metric);
            alpha = path == leader ? through : _rule.Semiring.Combine(alpha, through);
            if (through > best)
            {
                (best, _parents[child]) = (through, path);
            }
        }

        (_symbols[child], _alphas[child]) = (symbol, alpha);
    }

    private void Keep(int count)
    {
        _parents.AsSpan(count..PathGrid.Stride(count)).Clear();
        _model.Select(count, _parents, _symbols);
        _beam.Select(_parents, _symbols, _alphas.AsSpan(0, count));
    }
}
