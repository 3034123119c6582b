namespace SdrBlocks.Core.Codes;

/// <summary>What an LDPC decoder does, in any arithmetic.</summary>
/// <param name="Length">The bits of a codeword, and so the place of a spare bit behind them.</param>
/// <param name="Groups">
/// Checks of one degree that share no bit, so that they can speak together: their bits, edge by edge and then check by check.
/// A group that is not full has the spare bit in its other checks.
/// </param>
/// <param name="DataPlaces">Where the data bits lie.</param>
/// <param name="Rounds">The most in a pass.</param>
/// <param name="IsMinSum">Otherwise it is sum-product.</param>
/// <param name="StopsOnCodeword">Whether a pass ends as soon as all checks hold.</param>
internal sealed record LdpcPlan(int Length, int[][] Groups, int[] DataPlaces, int Rounds, bool IsMinSum, bool StopsOnCodeword)
{
    /// <summary>The same at every vector width, so that the schedule is too.</summary>
    public const int GroupChecks = 8;

    public int Edges => Groups.Sum(group => group.Length);

    public int WidestGroup => Groups.Max(group => group.Length);

    public static int[][] Group(ParityChecks checks) =>
        [.. checks.Checks.GroupBy(check => check.Length).SelectMany(same => Group([.. same], checks.Length))];

    private static List<int[]> Group(int[][] checks, int spareBit)
    {
        // A few groups stay open; a check joins the first that has none of its bits.
        (List<(List<int[]> Checks, HashSet<int> Bits)> open, List<List<int[]>> all) = ([], []);
        foreach (int[] check in checks)
        {
            int index = open.FindIndex(group => !group.Bits.Overlaps(check));
            if (index < 0)
            {
                all.Add([]);
                open.RemoveRange(0, Math.Max(0, open.Count - 63));
                open.Add((all[^1], []));
                index = open.Count - 1;
            }

            open[index].Checks.Add(check);
            open[index].Bits.UnionWith(check);
            open.RemoveAll(group => group.Checks.Count == GroupChecks);
        }

        return [.. all.Select(group => Enumerable.Range(0, checks[0].Length * GroupChecks)
            .Select(i => i % GroupChecks < group.Count ? group[i % GroupChecks][i / GroupChecks] : spareBit).ToArray())];
    }
}
