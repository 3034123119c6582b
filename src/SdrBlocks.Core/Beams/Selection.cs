using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Beams;

/// <summary>Scores the children of a beam's paths. A child is named by its place in a grid, under the leader of its group.</summary>
internal abstract class Selection(IPathModel model, BeamRule rule)
{
    public IPathModel Model { get; } = model;

    /// <summary>After <see cref="Choose"/>: the names of the children to keep.</summary>
    public Shortlist Chosen { get; } = new(rule.Survivors);

    protected BeamRule Rule { get; } = rule;

    /// <summary>Chooses the children, and unless <paramref name="llrs"/> is empty, writes what their scores say of each bit.</summary>
    public abstract void Choose(long step, Beam beam, Span<float> llrs);

    /// <summary>After <see cref="Choose"/>: gives some branches their metrics. The symbols are those of the children.</summary>
    public abstract void Measure(long step, Beam beam, ReadOnlySpan<int> symbols, Span<Branch> branches);
}

/// <summary>Scores every child: (2), (7) and (10) of Vithanage, Andrieu and Piechocki 2007.</summary>
internal sealed class FullSelection : Selection
{
    private readonly Grids _grids;
    private readonly AlignedBuffer _metrics;
    private readonly AlignedBuffer _scores;
    private readonly AlignedBuffer _scratch;

    public FullSelection(IPathModel model, BeamRule rule, Grids grids)
        : base(model, rule)
    {
        long size = (long)PathGrid.Stride(rule.Survivors) << model.SymbolBits;
        Trellis.RequireWorkspace(3 * size);
        (_grids, _metrics, _scores, _scratch) = (grids, new((int)size), new((int)size), new((int)size));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Choose(long step, Beam beam, Span<float> llrs)
    {
        int size = beam.Stride << Model.SymbolBits;
        Span<float> metrics = _metrics.Span[..size], scores = _scores.Span[..size], scratch = _scratch.Span[..size];
        Model.Extend(step, metrics);
        _grids.AddLine(metrics, beam.Alphas, scores);
        if (Model.Ranks)
        {
            Model.Rank(step, scratch);
            FloatSpan.Add(scores, scratch, scores);
        }

        if (!llrs.IsEmpty)
        {
            _grids.Marginals(scores, scratch, llrs);
        }

        ref float first = ref scores[0];
        (nint stride, Semiring semiring) = (beam.Stride, Rule.Semiring);
        foreach (int path in beam.Followers)
        {
            ref float own = ref first.At(path), leader = ref first.At(beam.LeaderOf(path));
            for (nint line = 0; line < size; line += stride)
            {
                leader.At(line) = semiring.Combine(leader.At(line), own.At(line));
                own.At(line) = Metric.Impossible;
            }
        }

        Chosen.Choose(scores, Rule.Threshold);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Measure(long step, Beam beam, ReadOnlySpan<int> symbols, Span<Branch> branches)
    {
        ReadOnlySpan<float> metrics = _metrics.Span;
        int stride = beam.Stride;
        foreach (ref Branch branch in branches)
        {
            branch.Metric = metrics[(symbols[branch.Child] * stride) + branch.Parent];
        }
    }
}

/// <summary>
/// Scores only the best few children of each path, which it finds sender by sender, and so never lists all symbols:
/// (11) and (12) of the same paper.
/// </summary>
internal sealed class FactoredSelection : Selection
{
    private readonly IFactoredModel _model;
    private readonly Grids _grids;
    private readonly int _pointBits;
    private readonly AlignedBuffer _factors;
    private readonly AlignedBuffer _line;
    private readonly AlignedBuffer _scratch;
    private readonly BestSymbols _best;
    private readonly AlignedBuffer _scores;
    private readonly int[] _names;
    private readonly int[] _hashTable;

    public FactoredSelection(IFactoredModel model, BeamRule rule, int transitions, Grids grids)
        : base(model, rule)
    {
        int stride = PathGrid.Stride(rule.Survivors);
        Require.That(
            BitOperations.Log2((uint)stride) + model.SymbolBits < 31, "There are too many survivors for so many senders.", "Survivors");
        (_model, _grids, _pointBits) = (model, grids, model.SymbolBits / model.Senders);
        (_factors, _line, _scratch) = (new((model.Senders * stride) << _pointBits), new(stride), new(stride << _pointBits));
        _best = new(model.Senders, _pointBits, transitions);
        Trellis.RequireWorkspace(6L * _best.Count * stride);
        (_scores, _names) = (new(_best.Count * stride), new int[_best.Count * stride]);
        _hashTable = new int[BitOperations.RoundUpToPowerOf2((uint)(2 * _names.Length))];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Choose(long step, Beam beam, Span<float> llrs)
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

        Span<float> scores = _scores.Span[..(_best.Count * beam.Stride)];
        _best.Find(_factors.Span, line, scores, _names);
        MergeTwins(beam, scores);
        Chosen.Choose(scores, Rule.Threshold);
        foreach (ref int place in Chosen.Places)
        {
            place = _names[place];
        }
    }

    public override void Measure(long step, Beam beam, ReadOnlySpan<int> symbols, Span<Branch> branches) =>
        _model.Measure(step, symbols, branches);

    /// <summary>Turns the children's symbols into their names, and lets the first of each name score for all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MergeTwins(Beam beam, Span<float> scores)
    {
        Span<int> names = _names, table = _hashTable.AsSpan(0, (int)BitOperations.RoundUpToPowerOf2((uint)(2 * scores.Length)));
        table.Clear();
        for (int path = 0, stride = beam.Stride; path < beam.Count; path++)
        {
            int leader = beam.LeaderOf(path);
            bool isAlone = beam.After(leader) < 0;
            for (int place = path; place < scores.Length; place += stride)
            {
                int name = names[place] = (names[place] * stride) + leader;
                if (isAlone)
                {
                    continue;
                }

                // A slot holds one more than a place.
                int slot = Beam.Hash((uint)name) & (table.Length - 1);
                while (table[slot] > 0 && names[table[slot] - 1] != name)
                {
                    slot = (slot + 1) & (table.Length - 1);
                }

                if (table[slot] - 1 is int twin and >= 0)
                {
                    (scores[twin], scores[place]) = (Rule.Semiring.Combine(scores[twin], scores[place]), Metric.Impossible);
                }
                else
                {
                    table[slot] = place + 1;
                }
            }
        }
    }
}
