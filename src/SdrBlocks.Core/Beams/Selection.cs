using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Beams;

/// <summary>Scores the children of a beam's paths. A child is named by its place in the grid, under the leader of its group.</summary>
internal abstract class Selection(IPathModel model)
{
    public IPathModel Model { get; } = model;

    /// <summary>Offers the children, and unless <paramref name="llrs"/> is empty, writes what their scores say of each bit.</summary>
    public abstract void Offer(long step, Beam beam, Shortlist shortlist, Span<float> llrs);

    /// <summary>After <see cref="Offer"/>: the metric of one branch.</summary>
    public abstract float BranchMetric(long step, Beam beam, int path, int symbol);
}

/// <summary>Scores every child: (2), (7) and (10) of Vithanage, Andrieu and Piechocki 2007.</summary>
internal sealed class FullSelection : Selection
{
    private readonly Semiring _semiring;
    private readonly Grids _grids;
    private readonly AlignedBuffer _metrics;
    private readonly AlignedBuffer _scores;
    private readonly AlignedBuffer _scratch;

    public FullSelection(IPathModel model, int survivors, Semiring semiring, Grids grids)
        : base(model)
    {
        long size = (long)PathGrid.Stride(survivors) << model.SymbolBits;
        Trellis.RequireWorkspace(3 * size);
        (_semiring, _grids, _metrics, _scores, _scratch) = (semiring, grids, new((int)size), new((int)size), new((int)size));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Offer(long step, Beam beam, Shortlist shortlist, Span<float> llrs)
    {
        int size = beam.Stride << Model.SymbolBits;
        Span<float> metrics = _metrics.Span[..size], scores = _scores.Span[..size], scratch = _scratch.Span[..size];
        Model.Extend(step, metrics);
        _grids.AddLine(metrics, beam.Alphas, scores);
        if (Model.Ranks)
        {
            Model.Rank(step, scratch);
            TensorPrimitives.Add(scores, scratch, scores);
        }

        if (!llrs.IsEmpty)
        {
            _grids.Marginals(scores, scratch, llrs);
        }

        for (int path = 1; path < beam.Count; path++)
        {
            int toLeader = beam.LeaderOf(path) - path;
            for (int place = path; toLeader != 0 && place < size; place += beam.Stride)
            {
                scores[place + toLeader] = _semiring.Combine(scores[place + toLeader], scores[place]);
                scores[place] = Metric.Impossible;
            }
        }

        shortlist.OfferAll(scores);
    }

    public override float BranchMetric(long step, Beam beam, int path, int symbol) => _metrics.Span[(symbol * beam.Stride) + path];
}

/// <summary>
/// Scores only the best few children of each path, which it finds sender by sender, and so never lists all symbols:
/// (11) and (12) of the same paper.
/// </summary>
internal sealed class FactoredSelection : Selection
{
    private readonly IFactoredModel _model;
    private readonly Semiring _semiring;
    private readonly Grids _grids;
    private readonly int _pointBits;
    private readonly AlignedBuffer _factors;
    private readonly AlignedBuffer _line;
    private readonly AlignedBuffer _scratch;
    private readonly Dictionary<int, float> _children;
    private Shortlist _best;
    private Shortlist _longer;

    public FactoredSelection(IFactoredModel model, int survivors, int transitions, Semiring semiring, Grids grids)
        : base(model)
    {
        int stride = PathGrid.Stride(survivors);
        Require.That(
            BitOperations.Log2((uint)stride) + model.SymbolBits < 31, "There are too many survivors for so many senders.", "Survivors");
        (_model, _semiring, _grids, _pointBits) = (model, semiring, grids, model.SymbolBits / model.Senders);
        (_factors, _line, _scratch) = (new((model.Senders * stride) << _pointBits), new(stride), new(stride << _pointBits));
        (_best, _longer, _children) = (new(transitions), new(transitions), new(transitions));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Offer(long step, Beam beam, Shortlist shortlist, Span<float> llrs)
    {
        int size = beam.Stride << _pointBits;
        Span<float> line = _line.Span[..beam.Stride], scratch = _scratch.Span[..size];
        _model.Factor(step, _factors.Span[..(_model.Senders * size)], line);
        _grids.AddLine(line, beam.Alphas, line);
        for (int sender = 0; !llrs.IsEmpty && sender < _model.Senders; sender++)
        {
            _grids.AddLine(_factors.Span.Slice(sender * size, size), line, scratch);
            _grids.Marginals(scratch, scratch, llrs.Slice(sender * _pointBits, _pointBits));
        }

        for (int leader = 0; leader < beam.Count; leader++)
        {
            if (beam.LeaderOf(leader) == leader)
            {
                OfferGroup(beam, leader, line, shortlist);
            }
        }
    }

    public override float BranchMetric(long step, Beam beam, int path, int symbol) => _model.BranchMetric(step, path, symbol);

    private void OfferGroup(Beam beam, int leader, ReadOnlySpan<float> line, Shortlist shortlist)
    {
        // No child scores more than its parent, so a parent that is alone and below the bar needs no look.
        bool isAlone = beam.After(leader) < 0;
        _children.Clear();
        for (int path = leader; path >= 0; path = beam.After(path))
        {
            FindBestSymbols(path, beam.Stride, line[path], isAlone ? shortlist.Bar : Metric.Impossible / 2);
            for (int i = 0; i < _best.Count; i++)
            {
                (int symbol, float score) = (_best.Item(i), _best.Score(i));
                _children[symbol] = _children.TryGetValue(symbol, out float others) ? _semiring.Combine(others, score) : score;
            }
        }

        foreach ((int symbol, float score) in _children)
        {
            shortlist.Offer(score, (symbol * beam.Stride) + leader);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindBestSymbols(int path, int stride, float score, float bar)
    {
        ReadOnlySpan<float> factors = _factors.Span;
        _best.Clear(bar);
        _best.Offer(score, 0);
        for (int sender = 0; sender < _model.Senders; sender++, (_best, _longer) = (_longer, _best))
        {
            _longer.Clear(bar);
            for (int i = _best.Count - 1; i >= 0; i--)
            {
                (int start, float sum) = (_best.Item(i) << _pointBits, _best.Score(i));
                for (int point = 0; point < 1 << _pointBits; point++)
                {
                    _longer.Offer(sum + factors[(((sender << _pointBits) + point) * stride) + path], start + point);
                }
            }
        }
    }
}
