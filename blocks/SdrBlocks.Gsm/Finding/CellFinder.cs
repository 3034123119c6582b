using SdrBlocks.Core.Bursts;
using SdrBlocks.Core.Synchronization;

namespace SdrBlocks.Gsm;

/// <summary>A BCCH block that is ready for the burst receiver. Its position is that of the start of its first bit.</summary>
internal sealed record FoundBlock(double Position, int FrameNumber, CellTracker Cell, BurstSignal Signal);

/// <summary>What the finder counts on its way to a block.</summary>
internal sealed record FinderCounts(Counter Tones, Counter Locks, Counter SchSeen, Counter SchMissed)
{
    public static FinderCounts Of(Func<string, Counter> add) =>
        new(add("FCCH candidates"), add("locks"), add("SCH seen"), add("SCH missed"));
}

/// <summary>
/// Finds the cells of one carrier, follows each, and cuts their BCCH blocks in the order of time.
/// Searching, following and cutting take turns in the order of the samples that they need, so how the input is cut changes nothing.
/// </summary>
internal sealed class CellFinder : IFinder<FoundBlock>
{
    /// <summary>The samples kept: a multiframe and a little, so that the block before the first FCCH is not lost.</summary>
    private const int Kept = (Timing.MultiframeFrames + 5) * Baseband.FrameSamples;

    private const int ToneSamples = 128 * Baseband.SamplesPerBit, ToneWindows = 20;
    private const double Tone = 0.25 / Baseband.SamplesPerBit;
    private const int BurstReach = (Timing.BurstBits * Baseband.SamplesPerBit) + Baseband.Margin;
    private const int SchSpan = 2 * SchReceiver.SearchBits * Baseband.SamplesPerBit;

    /// <summary>
    /// After a lock or a rise of the noise, another cell is looked for all the time for about a second, and then in one stretch of eight.
    /// </summary>
    private const int EagerBatches = 200, StretchBatches = 12, Stretches = 8;

    /// <summary>The most cells, including those that are not yet sure.</summary>
    private const int MostCells = 6;

    private readonly Baseband _baseband = new();
    private readonly ToneDetector _fcch;
    private readonly SchReceiver _sch;
    private readonly FinderCounts _counts;
    private readonly List<CellTracker> _cells = [];

    /// <summary>For each training sequence, the last block that was cut. A cell that is found anew must not repeat it.</summary>
    private readonly double[] _lastBlocks = new double[8];
    private long _batch;
    private long _eagerUntil;
    private long _end;
    private double _now;

    /// <summary>The largest offset is in cycles a sample.</summary>
    public CellFinder(double maxOffset, FinderCounts counts)
    {
        (_fcch, _sch, _counts) = (new(ToneSamples, ToneWindows, Tone, maxOffset), new(_baseband), counts);
        Reset();
    }

    /// <summary>Is told of each cell once it is sure.</summary>
    public Action<CellTracker>? Locked { get; init; }

    /// <summary>Whether a cell's blocks are wanted at present; by default they are.</summary>
    public Predicate<CellTracker>? Wants { get; init; }

    public double Delay => Kept;

    private bool IsFinished => _end != long.MaxValue;

    /// <summary>A batch of the search ends with the SCH that may follow a tone in its last window.</summary>
    private int SearchReach => _fcch.Step + Baseband.FrameSamples + (SchSpan / 2) + BurstReach;

    public void Write(ReadOnlySpan<Complex32> input)
    {
        _baseband.History.DiscardBefore(_baseband.History.End - Kept - Baseband.FrameSamples);
        _baseband.History.Append(input);
    }

    /// <summary>Ends the input. Silence follows it, for the last batch, and because three bursts of a block can be enough.</summary>
    public void Finish()
    {
        _end = _baseband.History.End;
        _baseband.History.AppendZeros(SearchReach);
    }

    public FoundBlock? Read()
    {
        while (true)
        {
            (CellTracker? followed, CellTracker? first) = (null, null);
            foreach (CellTracker cell in _cells)
            {
                followed = followed is null || cell.NextSchPosition < followed.NextSchPosition ? cell : followed;
                first = cell.IsSure && (first is null || cell.NextBlockPosition < first.NextBlockPosition) ? cell : first;
            }

            double search = (_batch * _fcch.Step) + SearchReach;
            double sch = followed?.NextSchPosition + BurstReach ?? double.PositiveInfinity;
            double block = first?.PositionOf(first.NextBlock + FramesBeforeCutting(first)) + BurstReach ?? double.PositiveInfinity;
            double next = Math.Min(search, Math.Min(sch, block));
            if (next > _baseband.History.End)
            {
                if (IsFinished)
                {
                    Reset();
                }

                return null;
            }

            _now = Math.Max(_now, next);
            if (next == search)
            {
                Search();
            }
            else if (next == sch)
            {
                Follow(followed!);
            }
            else if (Cut(first!) is FoundBlock found)
            {
                return found;
            }
        }
    }

    private void Reset()
    {
        _baseband.History.Reset(SchSpan + (2 * Baseband.Margin));
        _cells.Clear();
        Array.Fill(_lastBlocks, double.NegativeInfinity);
        (_batch, _eagerUntil, _end, _now) = (0, 0, long.MaxValue, 0);
    }

    /// <summary>Timing that has coasted may be stale, so a block then waits until the SCH after it has been followed or found.</summary>
    private int FramesBeforeCutting(CellTracker cell) => cell.Misses > 0 && !IsFinished ? 12 : Timing.BcchBursts - 1;

    private void Search()
    {
        long batch = _batch++, start = batch * _fcch.Step;
        CellTracker? known = _cells.Find(static cell => cell.IsSure);
        bool looksForOthers = batch < _eagerUntil || batch / StretchBatches % Stretches == 0;
        if (!looksForOthers && known is not null && !_cells.Exists(static cell => cell is { IsSure: true, Misses: > 0 }))
        {
            return;
        }

        foreach ((int window, double frequency) in _fcch.Detect(_baseband.History.Slice(start, _fcch.Length)))
        {
            _counts.Tones.Add();
            double burst = start + window - (((Timing.BurstBits * Baseband.SamplesPerBit) - ToneSamples) / 2.0);
            LookForSch(burst + Baseband.FrameSamples, frequency - Tone, isHidden: false);
        }

        // A weaker cell's tone drowns in a stronger cell, but its carrier is the same. So its SCH is looked for everywhere.
        for (int done = SchSpan / 2; looksForOthers && known is not null && done < _fcch.Step; done += SchSpan)
        {
            LookForSch(start + done, known.Offset, isHidden: true);
        }
    }

    private void LookForSch(double around, double offset, bool isHidden)
    {
        if (_sch.Locate(around, offset, isHidden) is not double position)
        {
            return;
        }

        foreach (CellTracker cell in _cells)
        {
            if (cell.IsFresh && cell.HasSchNear(position))
            {
                return;
            }
        }

        Admit(_sch.Decode(position, offset));
    }

    private void Admit(SchSighting? sighting)
    {
        if (sighting is not SchSighting seen || _cells.Exists(cell => cell.IsFresh && cell.Explains(seen)))
        {
            return;
        }

        // At the limit, the oldest guess makes room, or else the cell that has been silent longest.
        if (CellTracker.Start(_baseband, _sch, seen) is CellTracker cell)
        {
            if (_cells.Count == MostCells)
            {
                if (!cell.IsSure && _cells.TrueForAll(other => other.IsSure && other.IsFresh))
                {
                    return;
                }

                _cells.Remove(_cells.Find(other => !other.IsSure) ?? _cells.MaxBy(other => other.Misses)!);
            }

            _cells.Add(cell);
            if (cell.IsSure)
            {
                Lock(cell, seen.Position);
            }
        }
    }

    /// <summary>A cell replaces its earlier self, and any other whose blocks could not be told from its own.</summary>
    private void Lock(CellTracker cell, double sch)
    {
        _cells.RemoveAll(other => other != cell && (other.Bsic == cell.Bsic || (other.Training == cell.Training && other.HasSchNear(sch))));
        _eagerUntil = _batch + EagerBatches;
        _counts.Locks.Add();
        _counts.SchSeen.Add();
        Locked?.Invoke(cell);
    }

    private void Follow(CellTracker cell)
    {
        (double position, bool wasSure) = (cell.NextSchPosition, cell.IsSure);
        SchSighting? other = cell.FollowSch();
        if (wasSure)
        {
            (cell.Misses == 0 ? _counts.SchSeen : _counts.SchMissed).Add(position < _end ? 1 : 0);
            _eagerUntil = cell.IsDisturbed && _cells.Count == 1 ? _batch + EagerBatches : _eagerUntil;
        }
        else if (cell.IsSure)
        {
            Lock(cell, position);
        }

        if (cell.IsLost)
        {
            _cells.Remove(cell);
        }

        Admit(other);
    }

    private FoundBlock? Cut(CellTracker cell)
    {
        // A bit's pulse peaks one bit after the bit starts.
        double start = cell.NextBlockPosition - Baseband.SamplesPerBit;

        // After a new lock, the first block may lie before the samples kept, or before a block that has been passed on.
        bool isDue = start > Math.Max(-Baseband.Margin, _now - Kept) && start + (2 * Baseband.FrameSamples) < _end
            && start >= _lastBlocks.Max() && start > _lastBlocks[cell.Training] + Baseband.FrameSamples;
        FoundBlock? found = null;
        if (isDue && Wants?.Invoke(cell) != false)
        {
            (found, _lastBlocks[cell.Training]) = (new(start, Timing.FrameNumber(cell.NextBlock), cell, cell.CutBlock()), start);
        }

        cell.SkipBlock();
        return found;
    }
}
