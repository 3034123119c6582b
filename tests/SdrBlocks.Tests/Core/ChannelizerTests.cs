using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Core.Synchronization;

namespace SdrBlocks.Tests.Core;

public sealed class ChannelizerTests
{
    private readonly RandomSource _random = new(1);

    /// <summary>Tones are known at any time. Each channel must hold those of its band, and not those just outside it.</summary>
    [Theory]
    [InlineData(4.4308, 0.16)]
    [InlineData(8, 0.09)]
    [InlineData(18.46, 0.04)]
    public void Each_channel_is_the_input_shifted_filtered_and_sampled(double step, double bandwidth)
    {
        const int Length = 20_000;
        double[] centres = [-0.1812, 0.15, 0.4871], own = [-0.49 * bandwidth, 0, 0.2 * bandwidth], foreign = [-0.51 / step, 0.52 / step];
        static Complex32 Sum(IEnumerable<double> tones, double time) =>
            tones.Select(tone => Mixer.Phasor(tone * time)).Aggregate(Complex32.Add);

        // A channel's tones are told from the next one's by their level.
        Complex32[] input = Signals.Make(Length, n => centres
            .Select((centre, channel) => Sum([.. own, .. foreign], n) * Mixer.Phasor(centre * n) / (channel + 1)).Aggregate(Complex32.Add));
        Assert.All(Run(new(centres, step, bandwidth), input, centres.Length, 0), (output, channel) =>
        {
            Assert.InRange(output.Length, Length / step, (Length / step) + 2);
            Signals.AssertClose(Signals.Make(output.Length, k => Sum(own, k * step) / (channel + 1))[60..^60], output[60..^60], 4e-3);
        });
    }

    [Theory]
    [InlineData(0.74)]
    [InlineData(3.3)]
    public void It_does_not_matter_how_the_input_is_cut_and_nothing_is_allocated(double step)
    {
        var channelizer = new Channelizer([0.1, -0.25], step, 0.2);
        Complex32[] input = _random.Samples(9000);
        Complex32[][] whole = Run(channelizer, input, 2, 0);
        Assert.Equal(whole, Run(channelizer, input, 2, 1));
        Assert.Equal(whole, Run(channelizer, input, 2, 2));
        Assert.Equal(0, Signals.SteadyAllocation(() => channelizer.Process(input, static (_, _) => { })));
    }

    [Fact]
    public void A_short_tone_is_found_beside_a_strong_signal_and_a_steady_spur()
    {
        const double Tone = 0.0731;
        var detector = new ToneDetector(256, 20, 0.125, 0.18);
        Complex32[] lowPass = [.. ImpulseResponse.LowPass(0.04, 0.12).Taps().Select(tap => (Complex32)tap)];
        Complex32[] neighbour = Signals.Convolve(_random.Samples(detector.Length, 100), lowPass);
        Mixer.Rotate(neighbour, 0, 0.3);
        Complex32[] samples = Signals.Make(
            detector.Length, n => (3 * Mixer.Phasor(0.2 * n)) + (n is >= 1000 and < 1296 ? Mixer.Phasor(Tone * n) : 0))
            .Plus(neighbour).Plus(_random.Samples(detector.Length, 2));
        samples[2200] = Complex32.NaN;
        (int start, double frequency) = Assert.Single(detector.Detect(samples).ToArray());
        Assert.Equal(1024, start);
        Assert.Equal(Tone, frequency, 5e-4);
    }

    [Fact]
    public void Noise_is_seldom_a_tone_and_silence_never()
    {
        var detector = new ToneDetector(256, 20, 0.125, 0.18);
        Assert.InRange(Signals.Make(200, _ => detector.Detect(_random.Samples(detector.Length)).Length).Sum(), 0, 16);
        Assert.True(detector.Detect(new Complex32[detector.Length]).IsEmpty);
    }

    private static Complex32[][] Run(Channelizer channelizer, Complex32[] input, int channels, int cutting)
    {
        List<Complex32>[] outputs = Signals.Make(channels, _ => new List<Complex32>());
        void Take(int channel, ReadOnlySpan<Complex32> samples) => outputs[channel].AddRange(samples);
        foreach (Range piece in Signals.Pieces(input.Length, cutting))
        {
            channelizer.Process(input.AsSpan(piece), Take);
        }

        channelizer.Finish(Take);
        return [.. outputs.Select(output => output.ToArray())];
    }
}
