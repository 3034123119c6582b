using SdrBlocks.Lab.Sweeps;

namespace SdrBlocks.Cli.Reports;

/// <summary>What combine does where some work is missing.</summary>
internal static class Gaps
{
    /// <exception cref="BadInputException">The user has not allowed for gaps.</exception>
    public static void Report(string what, Shard owner, bool isAllowed)
    {
        string gap = $"{what}: {(owner.Count > 1 ? $"shard {owner} is missing or" : "the run is")} unfinished.";
        Terminal.Warn(isAllowed ? gap : throw new BadInputException($"{gap} With --partial, the rest is used."));
    }
}
