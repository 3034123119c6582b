using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Models;

/// <summary>A timeline's metrics on some paths, and perhaps a look-ahead by which to rank them.</summary>
internal sealed class PathModel : IFactoredModel
{
    private readonly Timeline _timeline;
    private readonly Lookahead? _lookahead;
    private readonly AlignedBuffer _terms;
    private float[] _ownTerms = [];

    public PathModel(Timeline timeline, PathRegisters registers, Lookahead? lookahead) =>
        (_timeline, Registers, _lookahead, _terms) = (timeline, registers, lookahead, registers.CreateTerms());

    public PathRegisters Registers { get; }

    public int SymbolBits => _timeline.Alphabet.Bits;

    public int Senders => _timeline.Size.Senders;

    public int Memory => _timeline.Size.Memory;

    public bool StartIsOpen => _timeline.StartIsOpen;

    public bool Ranks => _lookahead is not null;

    public long CatchUp() => _lookahead?.CatchUp() ?? _timeline.End;

    public void Reset()
    {
        Registers.Reset();
        _lookahead?.Reset();
    }

    public void Extend(long step, Span<float> grid)
    {
        BranchForm form = _timeline.FormAt(step);
        Registers.Condition(form, _timeline.Observations(step), _terms.Span);
        ReadOnlySpan<float> ownTerms = form.OwnTerms(_timeline.Alphabet), priors = _timeline.Priors(step);
        if (step >= _timeline.TailStart || priors.ContainsAnyExcept(0))
        {
            _ownTerms = _ownTerms.Length > 0 ? _ownTerms : new float[ownTerms.Length];
            ownTerms.CopyTo(_ownTerms);
            Alphabet.AddPriors(priors, _ownTerms);

            // In the tail all symbols are alike, and copies of one path would crowd out its rivals.
            _ownTerms.AsSpan(step >= _timeline.TailStart ? 1 : _ownTerms.Length).Fill(Metric.Impossible);
            ownTerms = _ownTerms;
        }

        Registers.Expand(_terms.Span, ownTerms, grid);
    }

    public void Rank(long step, Span<float> grid) => _lookahead!.Rank(step, grid);

    public void Factor(long step, Span<float> grids, Span<float> line)
    {
        Registers.Condition(_timeline.FormAt(step), _timeline.Observations(step), _terms.Span);
        ((IFactoredLookahead)_lookahead!).Factor(step, grids, line);
        for (int sender = 0, size = grids.Length / Senders; step >= _timeline.TailStart && sender < Senders; sender++)
        {
            grids.Slice(sender * size, size).Fill(Metric.Impossible);
            grids.Slice(sender * size, line.Length).Clear();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Measure(long step, ReadOnlySpan<int> symbols, Span<Branch> branches)
    {
        (BranchForm form, Alphabet alphabet, int child, float own) = (_timeline.FormAt(step), _timeline.Alphabet, -1, 0);
        ReadOnlySpan<float> terms = _terms.Span, priors = _timeline.Priors(step);
        priors = priors.ContainsAnyExcept(0) ? priors : [];

        // The form keeps its table until it changes, so a small one costs little at worst and mostly nothing.
        ReadOnlySpan<float> table = 1 << SymbolBits <= 4 * branches.Length ? form.OwnTerms(alphabet) : [];
        foreach (ref Branch branch in branches)
        {
            int symbol = symbols[branch.Child];
            if (branch.Child != child)
            {
                own = (table.IsEmpty ? form.OwnTerm(alphabet, symbol) : table[symbol]) + Alphabet.Prior(priors, symbol);
                child = branch.Child;
            }

            branch.Metric = Registers.Evaluate(terms, branch.Parent, symbol) + own;
        }
    }

    public void Select(int count, ReadOnlySpan<int> parents, ReadOnlySpan<int> symbols)
    {
        Registers.Select(count, parents, symbols);
        _lookahead?.Select(parents[..count], symbols);
    }
}

/// <summary>What later samples say of a step's branches.</summary>
internal abstract class Lookahead
{
    /// <summary>The most steps by which it trails the timeline.</summary>
    public abstract int Delay { get; }

    /// <inheritdoc cref="IModel.CatchUp"/>
    public abstract long CatchUp();

    public virtual void Reset()
    {
    }

    /// <inheritdoc cref="IPathModel.Rank"/>
    public abstract void Rank(long step, Span<float> grid);

    /// <inheritdoc cref="IPathModel.Select"/>
    public virtual void Select(ReadOnlySpan<int> parents, ReadOnlySpan<int> symbols)
    {
    }
}

/// <summary>A look-ahead that can also judge each sender alone, from the step's own sample and the later ones.</summary>
internal interface IFactoredLookahead
{
    /// <inheritdoc cref="IFactoredModel.Factor"/>
    void Factor(long step, Span<float> grids, Span<float> line);
}
