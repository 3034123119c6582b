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
    private readonly int[] _parents;
    private readonly int[] _symbols;
    private readonly float[] _alphas;
    private readonly float[] _bestThrough;
    private Branch[] _branches = [];
    private long _step;

    /// <summary>Without a lattice to read out, the output of each step is what the scores of its children say.</summary>
    public BeamSearch(Selection selection, BeamRule rule, Lattice? lattice)
    {
        (_selection, _model, _rule, _lattice) = (selection, selection.Model, rule, lattice);
        int stride = PathGrid.Stride(rule.Survivors);
        _beam = new(rule.Survivors, _model.SymbolBits, _model.Memory, rule.Merge);
        (_parents, _symbols, _alphas, _bestThrough) = (new int[stride + 1], new int[stride], new float[stride], new float[stride]);
    }

    public override int Delay => _lattice?.Delay ?? 0;

    public override bool IsSoft => _lattice?.IsSoft ?? true;

    public override void Reset()
    {
        _model.Reset();
        _beam.Reset();
        _selection.Chosen.Reset();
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
            _selection.Choose(_step, _beam, _lattice is null ? rest[..bits] : _lattice.NextLlrs());
            written += Advance(rest);
        }

        return written;
    }

    public override int Finish(Span<float> output) => _lattice?.Finish(output) ?? 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Advance(Span<float> output)
    {
        int count = _selection.Chosen.Places.Length;
        Span<Branch> branches = ListBranches(_selection.Chosen.Places);
        _selection.Measure(_step, _beam, _symbols, branches);

        ReadOnlySpan<float> before = _beam.Alphas;
        Span<float> alphas = _alphas.AsSpan(0, count), bestThrough = _bestThrough.AsSpan(0, count);
        alphas.Fill(Metric.Impossible);
        bestThrough.Fill(float.NegativeInfinity);
        (int[] parents, Semiring semiring, float bestAlpha) = (_parents, _rule.Semiring, Metric.Impossible);
        foreach ((ushort parent, ushort child, float metric) in branches)
        {
            float through = before[parent] + metric;
            parents[child] ^= (parents[child] ^ parent) & -(through > bestThrough[child] ? 1 : 0);
            bestThrough[child] = float.MaxNative(through, bestThrough[child]);
            bestAlpha = float.MaxNative(bestAlpha, alphas[child] = semiring.CombineSparse(alphas[child], through));
        }

        foreach (ref float alpha in alphas)
        {
            alpha -= bestAlpha;
        }

        Keep(count);
        _lattice?.AddBranches(branches, bestAlpha, _selection.Chosen.Margin);
        return _lattice?.Advance(_parents, _symbols, alphas, output) ?? 1;
    }

    /// <summary>Notes each child's symbol, and lists a branch into it from each path of its group.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<Branch> ListBranches(ReadOnlySpan<int> children)
    {
        (Beam beam, int[] leaders, int strideBits, int count) = (_beam, _parents, BitOperations.Log2((uint)_beam.Stride), 0);
        for (int child = 0; child < children.Length; child++)
        {
            (leaders[child], _symbols[child]) = (children[child] & (beam.Stride - 1), children[child] >> strideBits);
        }

        // A loop for each child would mispredict the size of its group.
        for (int child = 0, path = leaders[0]; child < children.Length; count++)
        {
            if (count == _branches.Length)
            {
                Array.Resize(ref _branches, 2 * (count + _rule.Survivors));
            }

            _branches[count] = new((ushort)path, (ushort)child, 0);
            int next = beam.After(path), ends = next >> 31;
            (path, child) = (next ^ (ends & ~leaders[child + 1]), child - ends);
        }

        return _branches.AsSpan(0, count);
    }

    private void Keep(int count)
    {
        _parents.AsSpan(count..PathGrid.Stride(count)).Clear();
        _model.Select(count, _parents, _symbols);
        _beam.Select(_parents, _symbols, _alphas.AsSpan(0, count));
    }
}
