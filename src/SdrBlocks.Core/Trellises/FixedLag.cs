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
