namespace SdrBlocks.Lab.Analysis;

/// <summary>
/// The sum over all error events, (4.94) and (4.99) of Hafeez's thesis. The likeliest are listed and get their exact chance.
/// For all that are left, the diagram's generating function gives Chernoff's bound, so the sum is never cut short.
/// </summary>
internal sealed class UnionBound
{
    private const int MostBranches = 1 << 19, MostListed = 20_000, MostRounds = 400;

    /// <summary>Events are listed until the others add no more than this share.</summary>
    private const double Slack = 0.005;

    /// <summary>Any slope gives a bound. The best one, 1 / 2 N₀, would overflow where there is little noise.</summary>
    private const double MostSlope = 40;

    private readonly Dictionary<long, int> _places = [];
    private readonly List<long> _states = [];
    private readonly List<(int From, int To, ErrorPath Step)> _branches = [];

    /// <exception cref="ArgumentException">The diagram is too large.</exception>
    public UnionBound(ErrorDiagram diagram)
    {
        int PlaceOf(long state)
        {
            if (_places.TryAdd(state, _states.Count))
            {
                _states.Add(state);
            }

            return _places[state];
        }

        diagram.Extend(ErrorPath.Empty).ToList().ForEach(first => PlaceOf(first.State));
        for (int from = 0; from < _states.Count; from++)
        {
            ErrorPath here = ErrorPath.Empty with { State = _states[from], Length = 1 };
            _branches.AddRange(diagram.Ends(here.State) ? [] : diagram.Extend(here).Select(step => (from, PlaceOf(step.State), step)));
            if (_branches.Count > MostBranches)
            {
                throw new ArgumentException($"The error state diagram has more than {MostBranches} branches, which is the limit.");
            }
        }
    }

    /// <summary>The bound on the bit error rate, and the events listed with the chance of each; null where the sum diverges.</summary>
    /// <param name="model">A detector with this diagram.</param>
    /// <param name="noise">N₀.</param>
    /// <param name="chance">The chance of a listed event's contest, or a bound on it.</param>
    public (double Rate, List<(ErrorPath Path, double Chance)> Listed)? Sum(ErrorModel model, double noise, Func<Contest, double> chance)
    {
        double slope = Math.Min(MostSlope, 1 / (2 * noise * model.NoiseGain)), decay = slope * (1 - (slope * noise * model.NoiseGain));
        if (Solve(model, noise, slope, decay) is not (double[] events, double[] wrongBits))
        {
            return null;
        }

        // Of a path, and of all events that start with it.
        double Rest(ErrorPath path) => path.Chance * Math.Exp(-decay * path.Energy)
            * ((path.WrongBits * events[_places[path.State]]) + wrongBits[_places[path.State]]);

        var open = new PriorityQueue<ErrorPath, double>(model.Diagram.Extend(ErrorPath.Empty).Select(path => (path, -Rest(path))));
        List<(ErrorPath Path, double Chance)> listed = [];
        double Left() => -open.UnorderedItems.Sum(item => item.Priority);
        double sum = 0;
        for (int taken = 1; open.Count + listed.Count < MostListed && open.TryDequeue(out ErrorPath? path, out _); taken++)
        {
            if (model.Diagram.Ends(path.State))
            {
                listed.Add((path, path.Chance * chance(model.Of(path))));
                sum += listed[^1].Chance * path.WrongBits;
            }
            else
            {
                open.EnqueueRange(model.Diagram.Extend(path).Select(next => (next, -Rest(next))));
            }

            // A running total would lose the small terms to the large ones that have left it.
            if (int.IsPow2(taken) && Left() <= Slack * sum)
            {
                break;
            }
        }

        return (sum + Left()) / model.BitsPerSymbol is double rate && double.IsFinite(rate) ? (rate, listed) : null;
    }

    /// <summary>For each state, the generating function T of the ways from there to an end, and ∂T/∂I of their wrong bits.</summary>
    private (double[] Events, double[] WrongBits)? Solve(ErrorModel model, double noise, double slope, double decay)
    {
        double[] ends = [.. _states.Select(state => model.Diagram.Ends(state) && model.Tail(state) is var tail
            ? Math.Exp((slope * ((slope * noise * tail.Variance) - tail.Margin)) + tail.Interference.LogMoment(slope))
            : 0)];
        double[] weights = [.. _branches.Select(branch => branch.Step.Chance * Math.Exp(-decay * branch.Step.Energy))];
        (double[] events, double[] wrongBits) = (ends, new double[ends.Length]);
        for (int round = 0; round < MostRounds; round++)
        {
            (double[] moreEvents, double[] moreBits) = ([.. ends], new double[ends.Length]);
            for (int i = 0; i < weights.Length; i++)
            {
                (int from, int to, ErrorPath step) = _branches[i];
                moreEvents[from] += weights[i] * events[to];
                moreBits[from] += weights[i] * ((step.WrongBits * events[to]) + wrongBits[to]);
            }

            static bool IsSettled(double[] before, double[] after) => after.Zip(before).All(pair => pair.First <= pair.Second * (1 + 1e-6));
            if (IsSettled(events, moreEvents) && IsSettled(wrongBits, moreBits))
            {
                return (moreEvents, moreBits);
            }

            (events, wrongBits) = (moreEvents, moreBits);
        }

        return null;
    }
}
