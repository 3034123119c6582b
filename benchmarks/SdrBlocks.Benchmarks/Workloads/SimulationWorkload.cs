using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Lab;
using SdrBlocks.Lab.Analysis;

namespace SdrBlocks.Benchmarks;

/// <summary>A whole point of a sweep: random bits, five taps, noise, MLSE on 16 states, and the count. Theory checks the errors.</summary>
internal static class SimulationWorkload
{
    private const int Bits = 4_000_000;
    private const double Ebn0 = 10;

    public static Measurement Run(int threads)
    {
        Complex32[] taps = [0.6708f, 0.5f, 0.3873f, 0.3162f, 0.2236f];
        var detector = new DetectorOptions { Algorithm = DetectorAlgorithm.Mlse };
        var setup = new Setup(new(), new() { Taps = taps, Ebn0 = Ebn0 }, new() { Detector = detector });
        double rate = 0;
        var timing = Timing.Of(
            Bits, () => rate = new Lab.Measurement(setup, new() { Bits = Bits, Errors = Bits }, seed: 1).Run(threads)[0].OfBits.Rate);
        double bound = new DetectorAnalysis(Constellation.Bpsk, Spectra.Scaled(taps), detector).UnionBound(Ebn0) ?? double.NaN;
        return new(timing, "Mbit/s", Math.Abs((rate / bound) - 1), Limit: 0.15, Latency: setup.Transmitter.Bits);
    }
}
