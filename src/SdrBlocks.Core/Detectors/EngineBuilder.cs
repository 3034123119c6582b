using SdrBlocks.Core.Beams;
using SdrBlocks.Core.FixedPoint;
using SdrBlocks.Core.Models;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Detectors;

/// <summary>Puts together the parts that an algorithm's row names, and gives each setting its default.</summary>
/// <param name="options">The algorithm and its settings, checked.</param>
/// <param name="timeline">The signal.</param>
/// <param name="frontEnd">What its samples have passed.</param>
/// <param name="maxLanes">The widest vector to use.</param>
internal sealed class EngineBuilder(DetectorOptions options, Timeline timeline, FrontEnd frontEnd, int maxLanes)
{
    private const int DefaultStateBits = 4, LargeStateBits = 8, MaxSymbolBits = 24;

    private readonly DetectorAlgorithm _algorithm = options.Algorithm;
    private readonly int _memory = timeline.Size.Memory;
    private readonly int _bits = timeline.Alphabet.Bits;
    private readonly Semiring _semiring = options.Semiring ?? options.Algorithm.OwnSemiring ?? Semiring.MaxLog;

    /// <summary>The extrinsic of a bit whose other value the engine calls impossible; null if it never does.</summary>
    public float? LoneLlr => (float?)options.LoneLlr ?? _algorithm.Readout switch
    {
        Readout.HardRegisters => 8,
        Readout.SovaRegisters => Llr.Certain,
        _ => null,
    };

    private int StateMemory => Math.Min(
        _memory, options.Memory ?? (_algorithm.Search == Search.ReducedIfLarge ? LargeStateBits / _bits : DefaultMemory(_bits)));

    public string? Warning => _algorithm.Search == Search.ReducedIfLarge && options.Memory is null && StateMemory < _memory
        ? $"{_algorithm} keeps {StateMemory} of the channel's {_memory} symbols in its states, so it is not exact. "
            + "Set 'memory' to change that."
        : null;

    private int Survivors => options.Survivors ?? (Threshold is null ? 16 : 256);

    private double? Threshold => options.Threshold ?? (_algorithm == DetectorAlgorithm.TBcjr ? 10 : null);

    /// <summary>The lag of a traceback or a backward recursion.</summary>
    private int ReadoutLag => (_algorithm.Ranking > Ranking.Bias ? null : options.Lag) ?? DefaultLag;

    private int DefaultLag => Math.Clamp(8 * _memory, 32, DetectorOptions.MaxLag);

    public static int DefaultMemory(int symbolBits) => symbolBits > LargeStateBits ? 0 : Math.Max(1, DefaultStateBits / symbolBits);

    /// <summary>Returns the engine, and the most steps by which its outputs trail the timeline.</summary>
    /// <param name="guesses">Tentative symbols in place of the detector's own, as in the thesis's genie-aided bound.</param>
    public (Engine Engine, int Delay) Build(TentativeSymbols? guesses = null)
    {
        if (_algorithm.Search == Search.Linear)
        {
            int ahead = options.Lag ?? 2 * (_memory + 1);
            Engine linear = _algorithm.IsSoft
                ? new MmseEngine(
                    timeline, Math.Max(_memory + 1, ahead / 2), ahead, Grids.Create(options.Semiring ?? Semiring.LogSum, maxLanes))
                : new Slicer(timeline, frontEnd == FrontEnd.ZeroForced);
            return (linear, linear.Delay);
        }

        if (options.SurvivorMap is SurvivorMap.Backward or SurvivorMap.Both)
        {
            Engine engine = options.SurvivorMap == SurvivorMap.Both ? new MeanEngine(timeline, Stage(null).Engine, Reversed()) : Reversed();
            return (engine, engine.Delay);
        }

        guesses ??= _algorithm.Ranking == Ranking.Bias
            ? new MatchedGuesses(timeline, options.Tentative ?? TentativeRule.Hard, (float?)options.Interference)
            : null;
        for (int stage = 1; stage < options.Stages; stage++)
        {
            (Engine earlier, int delay) = Stage(guesses);
            guesses = new StageDecisions(timeline, earlier, delay);
        }

        return Stage(guesses);
    }

    private (Engine Engine, int Delay) Stage(TentativeSymbols? guesses)
    {
        if (_algorithm.Search == Search.Full)
        {
            var full = new Trellis(_bits, _memory, maxLanes);
            var floats = new RowEngine(CreateSearch(full), new DenseRows(full, timeline));
            Engine dense = InFixedPoint(full, floats) ?? (Engine)floats;
            return (dense, dense.Delay);
        }

        Require.That(_bits <= MaxSymbolBits, $"A step would have {_bits} bits; the limit is {MaxSymbolBits}.");
        Trellis? trellis = _algorithm.Search == Search.Beam ? null : new(_bits, Math.Max(1, StateMemory), maxLanes);
        int paths = trellis?.States ?? Survivors;
        var registers = PathRegisters.Create(timeline.Alphabet, _memory, paths, maxLanes);
        Lookahead? lookahead = CreateLookahead(registers, guesses);
        var model = new PathModel(timeline, registers, lookahead);
        Engine engine = trellis is null ? CreateBeam(model) : CreateReduced(trellis, model);
        return (engine, engine.Delay + (lookahead?.Delay ?? 0));
    }

    private WindowEngine? InFixedPoint(Trellis trellis, RowEngine floats)
    {
        bool serves = options.HasFixedPoint && timeline.Period == 1
            && trellis is { States: <= WindowEngine.MaxStates, Branches: <= WindowEngine.MaxBranches }
            && (long)(options.Window ?? 0) * trellis.Radix <= WindowEngine.MaxTableEntries;
        Require.That(
            serves || options.Precision != Precision.Fixed,
            $"Fixed point takes up to {WindowEngine.MaxStates} states and {WindowEngine.MaxBranches} branches, "
            + $"no users that take turns, and here a window of up to {WindowEngine.MaxTableEntries / trellis.Radix}.",
            nameof(options.Precision));

        // Whoever shortens the window or the lag wants a short delay, or to see what that costs.
        (int block, int lag) = (options.Window ?? WindowEngine.DefaultBlock, Math.Max(ReadoutLag, DefaultLag));
        bool pays = serves && Shorts.IsFast && block >= WindowEngine.ShortestBlock && ReadoutLag == lag;
        return options.Precision == Precision.Fixed ? new(timeline, trellis, floats, (block, lag, 1))
            : options.Precision == Precision.Auto && pays ? new(timeline, trellis, floats, (block, lag, WindowEngine.ShortestBlock))
            : null;
    }

    private TrellisSearch CreateSearch(Trellis trellis)
    {
        if (_algorithm.Readout is Readout.Traceback or Readout.Smoother)
        {
            int window = options.Window ?? WindowedSearch.DefaultWindow(trellis, ReadoutLag);
            return _algorithm.IsSoft
                ? new Smoother(trellis, trellis.SymbolLabels(), _semiring, window, ReadoutLag)
                : new Traceback(trellis, trellis.SymbolLabels(), window, ReadoutLag);
        }

        int lag = options.Lag ?? Math.Min(5 * _memory, DetectorOptions.MaxLag);
        FixedLagOutput output = options.Output ?? (_semiring == Semiring.MaxLog ? FixedLagOutput.Max : FixedLagOutput.Sum);
        FixedLag registers = _algorithm.Readout switch
        {
            Readout.SovaRegisters => new(lag, FixedLagOutput.Best, Losers.Decisions),
            Readout.HardRegisters => new(lag, output, Losers.Nothing),
            _ => new(lag, output) { Depth = _algorithm.Search == Search.Reduced ? _memory : 0 },
        };
        return registers.CreateSearch(trellis, _semiring);
    }

    private RowEngine CreateReduced(Trellis trellis, PathModel model)
    {
        TrellisSearch search = CreateSearch(trellis);
        var rows = ReducedStates.Create(trellis, model, StateMemory, _semiring);
        return _algorithm.Readout == Readout.SoftRegisters
            ? new SoftFeedbackEngine((FixedLagSearch)search, rows, model, StateMemory)
            : new RowEngine(search, rows);
    }

    private BeamSearch CreateBeam(PathModel model)
    {
        var rule = new BeamRule(Survivors, (float?)Threshold ?? float.MaxValue, options.Merge ?? true, _semiring);
        int window = options.Window ?? Math.Max(1, (Survivors <= 256 ? 8 : 1) * ReadoutLag);
        Lattice? lattice = _algorithm.Readout switch
        {
            Readout.Traceback => new LatticeTraceback(_bits, Survivors, window, ReadoutLag),
            Readout.Smoother =>
                new LatticeSmoother(model, rule, window, ReadoutLag, options.LoneLlr is null ? new FlippedPaths(timeline) : null),
            _ => null,
        };

        // The scores make the output only where there is no lattice. Elsewhere they just bound an LLR, for which max-log serves.
        var grids = Grids.Create(lattice is null ? _semiring.OfCompletion() : Semiring.MaxLog, maxLanes);
        Selection selection = _algorithm.Ranking == Ranking.EachSender
            ? new FactoredSelection(model, rule, options.Transitions ?? 4, grids)
            : new FullSelection(model, rule, grids);
        return new(selection, rule, lattice);
    }

    private Lookahead? CreateLookahead(PathRegisters registers, TentativeSymbols? guesses)
    {
        (int lag, int shared) =
            (options.Lag ?? Math.Min(3 * _memory, DetectorOptions.MaxLag), _algorithm.Search == Search.Beam ? 0 : StateMemory);
        return _algorithm.Ranking switch
        {
            Ranking.None => null,
            Ranking.Bias when shared == _memory => null,
            Ranking.Bias => new BiasCompensation(timeline, registers, guesses!, shared, options.Bias == BiasTerms.Leading),
            _ when options.Lookahead == LookaheadKind.Exact => new ExactLookahead(timeline, Survivors, lag, _semiring, maxLanes),
            Ranking.NewState => new StateLookahead(timeline, registers, lag),
            Ranking ranking =>
                new SenderLookahead(timeline, registers, lag, ranking == Ranking.EachSender, Grids.Create(_semiring, maxLanes)),
        };
    }

    private ReversedEngine Reversed()
    {
        int window = options.Window ?? WindowedSearch.DefaultWindow(new(_bits, Math.Max(1, StateMemory), maxLanes), ReadoutLag);
        var mirror = new Timeline(timeline.Alphabet, timeline.Size, period: 1);
        DetectorOptions whole =
            options with { SurvivorMap = null, Window = ReversedEngine.StepsAtOnce(_memory, window, ReadoutLag) + 1, Lag = 0 };
        return new(timeline, mirror, new EngineBuilder(whole, mirror, frontEnd, maxLanes).Build().Engine, window, ReadoutLag);
    }
}
