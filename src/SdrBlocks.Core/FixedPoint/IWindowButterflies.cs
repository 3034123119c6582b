using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.FixedPoint;

/// <summary>One row of a max-log recursion on windows. A row's table has a metric for each class of branches.</summary>
internal interface IWindowButterflies
{
    int States { get; }

    void Forward(int row, ref Shorts table, ref Shorts alpha, ref Shorts next);

    /// <summary>
    /// With <typeparamref name="TPosteriors"/> set, it replaces the table by the posterior of each class.
    /// The forward metrics after the row follow those before it.
    /// </summary>
    void Backward<TPosteriors>(int row, ref Shorts table, ref Shorts after, ref Shorts before, ref Shorts alpha)
        where TPosteriors : struct, IFlag;
}

/// <summary>Those of a binary trellis, which can also note their decisions.</summary>
internal interface IDecidingButterflies : IWindowButterflies
{
    /// <summary>Goes forward, and notes for each butterfly where the oldest bit 1 wins, as <see cref="Shorts.Exceed"/> does.</summary>
    void Decide(int row, ref Shorts table, ref Shorts alpha, ref Shorts next, ref uint decisions);
}
