namespace SdrBlocks.Gsm;

/// <summary>Finds the GSM cells on all carriers of a wide input at once, and gives one frame for each: a row of a table.</summary>
/// <remarks>
/// A row's bytes are the cell's SI3 or SI4, if one was read. A cell is given again only when its id is new.
/// Nothing but FCCH, SCH and BCCH is demodulated.
/// </remarks>
[Block("gsm-scanner")]
public sealed record GsmScannerBlock : Block<Complex32, Frame>
{
    /// <summary>Two hundred carriers, which take about a gigabyte.</summary>
    private const double MaxRate = 40e6;

    /// <summary>How far from its channel's centre a carrier may lie. The default leaves no gap between channels.</summary>
    [Unit("Hz")]
    [Limits(0, 120e3)]
    public double MaxOffset { get; init; } = 100e3;

    /// <summary>The time from one report of new cells to the next. The rest come at a gap and at the end.</summary>
    [Unit("s")]
    [Limits(0.1, 1e6)]
    public double Interval { get; init; } = 2;

    /// <inheritdoc/>
    public override Stage<Complex32, Frame> Bind(StreamFormat input) => input.Rate is >= Timing.Baud and <= MaxRate
        ? new Scanning(this, input.CenterFrequency > input.Rate ? input : input with { CenterFrequency = null })
        : throw new ArgumentException(
            $"The input's sample rate of {Numbers.Format(input.Rate)} is too {(input.Rate > MaxRate ? "high" : "low")}: "
            + $"it must lie between {Numbers.Format(Timing.Baud)} and {Numbers.Format(MaxRate)}.");

    private sealed class Scanning : Stage<Complex32, Frame>
    {
        private readonly Func<double, BandScanner> _tune;
        private readonly CellList _cells;
        private readonly long _interval;
        private BandScanner _band;
        private long _sinceReport;
        private double _time;

        public Scanning(GsmScannerBlock settings, StreamFormat input)
            : base(input.Derive(0).With(GsmCell.Table))
        {
            (FinderCounts counts, Counter blocks) = (FinderCounts.Of(AddCounter), AddCounter("blocks read"));
            (_cells, _interval) = (new(input.CenterFrequency), (long)(settings.Interval * input.Rate));
            _tune = shift => new(input, shift, settings.MaxOffset, _cells, counts, blocks);
            _band = _tune(0);
        }

        public override void Process(ReadOnlySpan<Complex32> input, Output<Frame> output)
        {
            for (int done = 0, count; done < input.Length; done += count)
            {
                count = (int)Math.Min(input.Length - done, _interval - _sinceReport);
                _band.Write(input.Slice(done, count));
                (_sinceReport, _time) = ((_sinceReport + count) % _interval, InputClock.TimeAt(InputPosition + done + count));
                if (_sinceReport == 0)
                {
                    output.Write(_cells.Report(_time, isLast: false));
                }
            }
        }

        public override void OnMark(Mark mark, Output<Frame> output)
        {
            if (mark is Retuned { Shift: double shift })
            {
                Flush(output);
                _band = _tune(shift);
            }
        }

        public override void Flush(Output<Frame> output)
        {
            _band.Finish();
            _sinceReport = 0;
            output.Write(_cells.Report(_time, isLast: true));
        }
    }
}
