using SdrBlocks.Gsm;

namespace SdrBlocks.Tests.Gsm;

public sealed class CrowdedCarrierTests
{
    private const int Weak = 11, Strong = 45;

    [Fact]
    public void A_cell_8_dB_under_another_is_found_and_blocks_leave_in_the_order_of_time()
    {
        var air = new Air(400e3, 270, Ppm: -30);
        Frame[] frames = Receive(air, air.Mix(-35, air.Cell(Weak, 0, -8, 20, phase: 0.2)[333..], air.Cell(Strong, 0, 0, 5100)));
        Assert.Equal([53, 104, 155, 206, 257], Numbers(frames, Weak));
        Assert.Equal([5102, 5153, 5204, 5255, 5306, 5357], Numbers(frames, Strong));
        Assert.Equal(frames.Select(frame => frame.Time).Order(), frames.Select(frame => frame.Time));
    }

    [Fact]
    public void A_second_cell_that_comes_late_is_found()
    {
        var air = new Air(400e3, 600);
        Complex32[] late = air.Cell(Weak, 0, -3, 20, phase: 0.2)[333..];
        late.AsSpan(0, late.Length * 2 / 3).Clear();
        Assert.Equal([563, 614], Numbers(Receive(air, air.Mix(-30, late, air.Cell(Strong, 0, 0, 5100))), Weak).TakeLast(2));
    }

    /// <summary>The weaker cell is found while alone. Then the other's BCCH lies on its own, and decodes under its training.</summary>
    [Fact]
    public void A_stronger_cells_block_is_never_printed_as_the_weaker_ones()
    {
        var air = new Air(400e3, 420);
        Complex32[] strong = air.Cell(1, 0, 15, 5100 + 102, phase: 0.1);
        strong.AsSpan(0, strong.Length / 4).Clear();
        Frame[] frames = Receive(air, air.Mix(-20, air.Cell(8, 0, 0, 102), strong));
        Assert.InRange(Numbers(frames, 1).Count(), 5, 7);
        Assert.NotEmpty(Numbers(frames, 8));
        Assert.All(frames, frame =>
        {
            var cell = (GsmFields)frame.Fields;
            Assert.Equal(
                SystemInformation.Compose(cell.FrameNumber / 51, "001", "01", 100 + cell.Bsic, 200 + cell.Bsic), frame.Content.ToArray());
        });
    }

    [Theory]
    [InlineData(50)]
    [InlineData(-50)]
    public void Neighbours_18_dB_stronger_on_both_sides_cost_no_block(double ppm)
    {
        var air = new Air(1e6, 160, ppm);
        Frame[] frames = Receive(
            air, air.Mix(-15, air.Cell(Weak, 0, 0, 48), air.Cell(Strong, 200e3, 18, 7000)[777..], air.Cell(2, -200e3, 18, 9000)[123..]));
        Assert.Equal([53, 104, 155], frames.Select(frame => ((GsmFields)frame.Fields).FrameNumber));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Lost_samples_cost_only_the_blocks_in_them_at_0_dB(bool isMarked)
    {
        var air = new Air(400e3, 330, Ppm: 50);
        Complex32[] whole = air.Mix(0, air.Cell(Weak, 0, 0, 0));
        const int From = 215_000, To = 333_333;
        Trace<Frame> frames = Scripts.Chain<Frame>(
            [new Play<Complex32>([.. whole[..From], .. whole[To..]], new(air.Rate), 2, isMarked ? [(From, new Gap())] : []),
                .. Scripts.Shipped("gsm-bcch")]);
        Assert.Equal([2, 53, 104, 206, 257, 308], Numbers(frames.Items.Where(frame => frame.Ok), Weak));
    }

    private static Frame[] Receive(Air air, Complex32[] samples) => Scripts.Receive("gsm-bcch", samples, air.Rate);

    private static IEnumerable<int> Numbers(IEnumerable<Frame> frames, int bsic) =>
        frames.Select(frame => (GsmFields)frame.Fields).Where(fields => fields.Bsic == bsic).Select(fields => fields.FrameNumber);
}
