using SdrBlocks.Core.Bursts;

namespace SdrBlocks.Gsm;

/// <summary>A BCCH block that is ready for the burst receiver. Its position is that of the start of its first bit.</summary>
internal readonly record struct FoundBlock(double Position, int FrameNumber, int Bsic, BurstSignal Signal);

/// <summary>What the finder counts on its way to a block.</summary>
internal sealed record FinderCounts(Counter Tones, Counter Locks, Counter SchSeen, Counter SchMissed);

/// <summary>
/// Finds a cell by one FCCH and one SCH, follows it, and cuts its BCCH blocks. It searches whenever the last SCH was missing.
/// Searching, following and cutting take turns in the order of the samples that they need, so how the input is cut changes nothing.
/// </summary>
internal sealed class CellFinder
{
    /// <summary>The samples kept: a multiframe and a little, so that the block before the first FCCH is not lost.</summary>
    public const int Delay = (Timing.MultiframeFrames + 3) * Baseband.FrameSamples;

    private const int SearchHop = 40 * Baseband.SamplesPerBit;
    private const int BurstReach = (Timing.BurstBits * Baseband.SamplesPerBit) + Baseband.Margin;
    private const int SearchReach = Baseband.FrameSamples + (SchReceiver.SearchBits * Baseband.SamplesPerBit) + BurstReach;

    /// <summary>Two seconds of flywheel.</summary>
    private const int MostMisses = 42;

    private readonly Baseband _baseband = new();
    private readonly FcchDetector _fcch;
    private readonly SchReceiver _sch;
    private readonly FinderCounts _counts;
    private CellTracker? _cell;
    private long _searchFrom;
    private long _end;
    private double _lastBlock;

    /// <summary>The largest offset is in cycles a sample.</summary>
    public CellFinder(double maxOffset, FinderCounts counts)
    {
        (_fcch, _sch, _counts) = (new(maxOffset), new(_baseband), counts);
        Reset();
    }

    public void Reset()
    {
        _baseband.History.Reset(2 * Baseband.Margin);
        (_cell, _searchFrom, _end, _lastBlock) = (null, -SearchHop, long.MaxValue, double.NegativeInfinity);
    }

    /// <summary>Takes more samples. Call <see cref="Read"/> until it gives null before writing more.</summary>
    public void Write(ReadOnlySpan<Complex32> samples)
    {
        _baseband.History.DiscardBefore(_baseband.History.End - Delay);
        _baseband.History.Append(samples);
    }

    /// <summary>Ends the input. One frame of silence follows it, because three bursts of a block can be enough.</summary>
    public void Finish()
    {
        _end = _baseband.History.End;
        _baseband.History.AppendZeros(Baseband.FrameSamples + BurstReach);
    }

    public FoundBlock? Read()
    {
        while (true)
        {
            double search = _cell is { Misses: 0 } ? double.PositiveInfinity : _searchFrom + SearchReach;
            double sch = _cell?.PositionOf(_cell.NextSch) + BurstReach ?? double.PositiveInfinity;
            double block = _cell?.PositionOf(_cell.NextBlock + FramesBeforeCutting(_cell)) + BurstReach ?? double.PositiveInfinity;
            double next = Math.Min(search, Math.Min(sch, block));
            if (next > _baseband.History.End)
            {
                return null;
            }

            if (next == search)
            {
                Search();
            }
            else if (next == sch)
            {
                Follow(_cell!);
            }
            else if (Cut(_cell!) is FoundBlock found)
            {
                return found;
            }
        }
    }

    /// <summary>Timing that has coasted may be stale, so a block then waits until the SCH after it has been followed or found.</summary>
    private int FramesBeforeCutting(CellTracker cell) => cell.Misses > 0 && _end == long.MaxValue ? 10 : Timing.BcchBursts - 1;

    private void Search()
    {
        long start = _searchFrom;
        _searchFrom += SearchHop;
        (double power, double offset) = _fcch.Detect(_baseband.History.Slice(start, FcchDetector.WindowSamples));

        // The window that holds most of the tone gives the best frequency.
        if (power == 0 || _fcch.Detect(_baseband.History.Slice(_searchFrom, FcchDetector.WindowSamples)).Power > power)
        {
            return;
        }

        _counts.Tones.Add();
        double burst = start - (((Timing.BurstBits * Baseband.SamplesPerBit) - FcchDetector.WindowSamples) / 2.0);
        if (_sch.Find(burst + Baseband.FrameSamples, offset) is SchSighting sighting)
        {
            Lock(sighting);
        }
    }

    private void Lock(SchSighting sighting)
    {
        _cell = CellTracker.Start(_baseband, _sch, sighting);
        _searchFrom = (long)sighting.Position;
        _counts.Locks.Add(_cell is null ? 0 : 1);
        _counts.SchSeen.Add();
    }

    private void Follow(CellTracker cell)
    {
        double position = cell.PositionOf(cell.NextSch);
        if (cell.FollowSch() is SchSighting other)
        {
            Lock(other);
        }
        else if (cell.Misses == 0)
        {
            _searchFrom = (long)position;
            _counts.SchSeen.Add();
        }
        else
        {
            _counts.SchMissed.Add(position < _end ? 1 : 0);
            _cell = cell.Misses < MostMisses ? cell : null;
        }
    }

    private FoundBlock? Cut(CellTracker cell)
    {
        // A bit's pulse peaks one bit after the bit starts.
        double start = cell.PositionOf(cell.NextBlock) - Baseband.SamplesPerBit;

        // After a new lock, the first block may lie before the input, or may have been cut already.
        FoundBlock? found = null;
        if (start > Math.Max(-Baseband.Margin, _lastBlock + Baseband.FrameSamples))
        {
            (found, _lastBlock) = (new(start, Timing.FrameNumber(cell.NextBlock), cell.Bsic, cell.CutBlock()), start);
        }

        cell.SkipBlock();
        return found;
    }
}
