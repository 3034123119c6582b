namespace SdrBlocks.Gsm;

/// <summary>The cells of a scan, and which of them have been reported. It outlasts gaps and retuning.</summary>
/// <param name="centre">The radio frequency from which offsets count, if it is known.</param>
internal sealed class CellList(double? centre)
{
    /// <summary>A cell whose SI3 has not come is left out of so many reports.</summary>
    private const int Patience = 2;

    /// <summary>A carrier half way between two channels is found in both, within so many hertz.</summary>
    private const double SameCarrier = 20e3;

    /// <summary>The frames' timing gives the clock's error only once its deviation is below this.</summary>
    private const double LargestClockDeviation = 2e-6;

    private readonly List<Entry> _entries = [];

    /// <summary>Takes in a new lock on a channel. It may be another cell with the same code, so its identity is read again.</summary>
    public void Add(double offset, CellTracker tracker)
    {
        var found = new Entry(offset, tracker);
        Entry? known = _entries.Find(entry => entry.Tracker.Bsic == tracker.Bsic && Math.Abs(entry.Carrier - found.Carrier) < SameCarrier);
        if (known is null)
        {
            _entries.Add(found);
        }
        else if (known.Offset == offset || Math.Abs(found.Error) < Math.Abs(known.Error))
        {
            // Of two channels that lock on one carrier, the nearer one is its own.
            (known.Offset, known.Tracker, known.IsRead) = (offset, tracker, false);
        }
    }

    /// <summary>Whether a cell's blocks can still tell something new.</summary>
    public bool Wants(CellTracker tracker) => EntryOf(tracker) is { IsRead: false };

    public void Read(CellTracker tracker, GsmFields fields, byte[] block)
    {
        if (EntryOf(tracker) is Entry entry && fields.Lac is not null && (fields.CellId is not null || entry.Identity?.CellId is null))
        {
            (entry.Identity, entry.Block, entry.IsRead) = (fields, block, fields.CellId is not null);
        }
    }

    /// <summary>The cells that are new, or whose id is, by frequency.</summary>
    /// <param name="time">The time of the report.</param>
    /// <param name="isLast">Whether no cell may be held back.</param>
    public Frame[] Report(double time, bool isLast)
    {
        double? ppm = ClockError() * 1e6;
        return [.. _entries.Where(entry => entry.TakeIfDue(isLast)).OrderBy(entry => entry.Offset).ThenBy(entry => entry.Tracker.Bsic)
            .Select(entry => new Frame(time, entry.Block)
            {
                SnrDb = 10 * Math.Log10(entry.Tracker.Powers.Signal / entry.Tracker.Powers.Noise),
                Fields = new GsmCell(entry.Offset, entry.Tracker.Bsic)
                {
                    Frequency = Math.Round(centre + entry.Offset ?? double.NaN) is > 0 and double hertz ? hertz : null,
                    Identity = entry.Identity,
                    PowerDb = 10 * Math.Log10(entry.Tracker.Powers.Signal),
                    FrequencyError = entry.Error,
                    Ppm = ppm,
                },
            })];
    }

    private Entry? EntryOf(CellTracker tracker) => _entries.Find(entry => entry.Tracker == tracker);

    /// <summary>
    /// A base station is right within 0.05 ppm, and a fast crystal makes its carrier appear low. Without the radio frequency,
    /// the frames' length must tell. The median is not misled by one cell that is off.
    /// </summary>
    private double? ClockError()
    {
        double[] errors = [.. (centre is double hertz
            ? _entries.Select(entry => -entry.Error / (hertz + entry.Offset))
            : _entries.Select(entry => entry.Tracker.Clock)
                .Where(clock => clock.Deviation < LargestClockDeviation).Select(clock => clock.Error))
            .Order()];
        return errors.Length == 0 ? null : (errors[(errors.Length - 1) / 2] + errors[errors.Length / 2]) / 2;
    }

    private sealed class Entry(double offset, CellTracker tracker)
    {
        private (string? Mcc, string? Mnc, int? Lac, int? CellId)? _reported;
        private int _waited;

        public double Offset { get; set; } = offset;

        public CellTracker Tracker { get; set; } = tracker;

        public GsmFields? Identity { get; set; }

        public byte[] Block { get; set; } = [];

        public bool IsRead { get; set; }

        public double Error => Tracker.Offset * Baseband.Rate;

        public double Carrier => Offset + Error;

        public bool TakeIfDue(bool isLast)
        {
            (string?, string?, int?, int?) identity = (Identity?.Mcc, Identity?.Mnc, Identity?.Lac, Identity?.CellId);
            bool isDue = Identity?.CellId is null ? _reported is null && (isLast || _waited++ == Patience) : _reported != identity;
            _reported = isDue ? identity : _reported;
            return isDue;
        }
    }
}
