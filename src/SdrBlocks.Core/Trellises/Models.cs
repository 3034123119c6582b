using System.Numerics;

namespace SdrBlocks.Core.Trellises;

/// <summary>What a search knows of a signal: the metrics of one step after another.</summary>
internal interface IModel
{
    /// <summary>Takes in what has arrived, and returns the first step whose metrics cannot be given yet.</summary>
    long CatchUp();

    /// <summary>Starts again at step 0.</summary>
    void Reset();
}

/// <summary>The model of a search that keeps every state of a trellis.</summary>
internal interface IRowModel : IModel
{
    /// <summary>Fills whole rows, priors included, from that of <paramref name="step"/> on. Each step is asked for once.</summary>
    void Fill(long step, Span<float> rows);
}

/// <summary>
/// The model of a search that keeps some paths. It holds what it needs of each, such as its last symbols, and extends them all at once.
/// Values are laid out in a grid: a line of <see cref="PathGrid.Stride"/> paths for each symbol.
/// </summary>
internal interface IPathModel : IModel
{
    int SymbolBits { get; }

    /// <summary>The earlier symbols on which a metric depends.</summary>
    int Memory { get; }

    /// <summary>Whether symbols of which nothing is known came before step 0. After a reset there is one path, which has none.</summary>
    bool StartIsOpen { get; }

    /// <summary>Whether it has something to <see cref="Rank"/> by.</summary>
    bool Ranks { get; }

    /// <summary>The metric of every path's branch for every symbol, priors included.</summary>
    void Extend(long step, Span<float> grid);

    /// <summary>What later samples say of those branches. It helps to choose survivors, and never enters a path's metric.</summary>
    void Rank(long step, Span<float> grid);

    /// <summary>Replaces the paths by these children of theirs. Both lists are filled up to the stride with indices in range.</summary>
    void Select(int count, ReadOnlySpan<int> parents, ReadOnlySpan<int> symbols);
}

/// <summary>A path model whose symbol is one from each of several senders, and that can rank each sender's on its own.</summary>
internal interface IFactoredModel : IPathModel
{
    int Senders { get; }

    /// <summary>
    /// Writes a grid of each sender's points, one grid after the other, with log-probabilities that add up to one for each path;
    /// and a line of each path's own log-likelihood.
    /// </summary>
    void Factor(long step, Span<float> grids, Span<float> line);

    /// <summary>After <see cref="Factor"/>: gives some branches, with their children's symbols, their metrics.</summary>
    void Measure(long step, ReadOnlySpan<int> symbols, Span<Branch> branches);
}

/// <summary>A way from one path of a beam to one of the next.</summary>
internal record struct Branch(ushort Parent, ushort Child, float Metric);

internal static class PathGrid
{
    /// <summary>The length of a line: whole vectors, and a power of two, so that halving it again and again sums it.</summary>
    public static int Stride(int paths) => Math.Max(Math.Max(8, Vector<float>.Count), (int)BitOperations.RoundUpToPowerOf2((uint)paths));
}
