using SdrBlocks.Blocks;
using SdrBlocks.Core.Bursts;

namespace SdrBlocks.Gsm;

/// <summary>Finds the GSM cells of a carrier by their FCCH and SCH, follows them, and cuts the four bursts of each BCCH block.</summary>
/// <remarks>It takes two samples a bit. No other timeslot or frame is cut, so paging and traffic are never demodulated.</remarks>
[Block("gsm-finder")]
public sealed record GsmFinderBlock : Block<Complex32, Burst>
{
    /// <summary>How far from the centre the carrier may lie. The default allows 50 ppm at 1990 MHz.</summary>
    [Unit("Hz")]
    [Limits(0, 120e3)]
    public double MaxOffset { get; init; } = 100e3;

    /// <inheritdoc/>
    public override Stage<Complex32, Burst> Bind(StreamFormat input)
    {
        const double Rate = Baseband.Rate;
        return Math.Abs((input.Rate / Rate) - 1) < 1e-5
            ? new Finding(input, MaxOffset / Rate)
            : throw new ArgumentException(
                $"It needs a sample rate of {Numbers.Format(Rate)}, "
                + $"but gets {Numbers.Format(input.Rate)}. Put a fractional-sampler before it.");
    }

    private sealed class Finding : FinderStage<FoundBlock>
    {
        public Finding(StreamFormat input, double maxOffset)
            : base(input, BurstFormats.Bcch) => Finder = new CellFinder(maxOffset, FinderCounts.Of(AddCounter));

        protected override IFinder<FoundBlock> Finder { get; }

        protected override void Write(FoundBlock found, Output<Burst> output) =>
            output.Write(new Burst(InputClock.TimeAt(found.Position), found.Signal)
            {
                Fields = new GsmFields(found.FrameNumber, found.Cell.Bsic),
                Duration = (((Timing.BcchBursts - 1) * Timing.FrameBits) + Timing.BurstBits) / Timing.Baud,
            });
    }
}
