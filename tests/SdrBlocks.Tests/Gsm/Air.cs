using SdrBlocks.Blocks;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Gsm;

namespace SdrBlocks.Tests.Gsm;

/// <summary>Cells on the air together, as a radio whose crystal is off receives them.</summary>
internal sealed record Air(double Rate, int Frames, double Ppm = 0, double Centre = 900e6)
{
    public Complex32[] Cell(int bsic, double offset, double powerDb, int firstFrame, double phase = 0)
    {
        Complex32[] samples =
        [
            .. Scripts.Chain<Complex32>(
                new GsmTransmitterBlock { Bsic = bsic, Lac = 100 + bsic, CellId = 200 + bsic, FirstFrame = firstFrame, Frames = Frames },
                new ClockErrorBlock { Ppm = Ppm },
                new FractionalSamplerBlock { SampleRate = Rate },
                new GainBlock { Gain = powerDb }).Items,
        ];
        Mixer.Rotate(samples, phase, (((Centre + offset) / (1 + (Ppm * 1e-6))) - Centre) / Rate);
        return samples;
    }

    /// <summary>The sum, with noise of so many dB in the bandwidth of the bit rate.</summary>
    public Complex32[] Mix(double noiseDb, params Complex32[][] cells)
    {
        Complex32[] sum = cells.Aggregate(Signals.Plus);
        new RandomSource(1).AddNoise(sum, Math.Pow(10, noiseDb / 10) * Rate / Timing.Baud);
        return sum;
    }
}
