namespace SdrBlocks.Lab.Analysis;

/// <summary>Dijkstra's search of an error state diagram.</summary>
internal static class NearestEvents
{
    private const int MostBranches = 1 << 19;

    /// <summary>Where paths do not merge, a loop without energy would never be left.</summary>
    private const int LongestUnmerged = 16;

    /// <summary>
    /// The event of least cost, which must not fall with a path's energy, and whether the search could rule out all others.
    /// </summary>
    /// <param name="model">The detector.</param>
    /// <param name="cost">An event's cost.</param>
    /// <param name="least">Below the cost of any event with at least that energy.</param>
    public static (ErrorPath? Path, double Cost, bool IsComplete) Find(
        ErrorModel model, Func<Contest, double> cost, Func<double, double> least)
    {
        (ErrorPath? best, double lowest, int branches) = (null, double.PositiveInfinity, 0);
        var open = new PriorityQueue<ErrorPath, (double, int)>([(ErrorPath.Empty, (0, 0))]);
        HashSet<long> settled = [];
        while (open.TryDequeue(out ErrorPath? path, out _) && least(path.Energy) < lowest)
        {
            if (model.PathsMerge ? path.Length > 0 && !settled.Add(path.State) : path.Length > LongestUnmerged + model.Diagram.Memory)
            {
                continue;
            }

            if (path.Length > 0 && model.Diagram.Ends(path.State))
            {
                (best, lowest) = cost(model.Of(path)) is double own && own < lowest ? (path, own) : (best, lowest);
                continue;
            }

            if ((branches += model.Diagram.Symbols.Length) > MostBranches)
            {
                return (best, lowest, false);
            }

            open.EnqueueRange(model.Diagram.Extend(path).Select(next => (next, (next.Energy, next.Length))));
        }

        return (best, lowest, true);
    }
}
