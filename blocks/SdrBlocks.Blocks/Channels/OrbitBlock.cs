using SdrBlocks.Core.Filters;

namespace SdrBlocks.Blocks;

/// <summary>Shifts a signal along the Doppler curve of a satellite that passes on a straight line.</summary>
[Block("orbit")]
public sealed record OrbitBlock : Block<Complex32, Complex32>
{
    /// <summary>The shift long before the closest approach. Long after it, it is the opposite.</summary>
    [Unit("Hz")]
    [Limits(0, 1e9)]
    public double Shift { get; init; } = 11_000;

    /// <summary>How fast the shift falls at the closest approach.</summary>
    [Unit("Hz/s")]
    [Limits(1e-6, 1e9)]
    public double Drift { get; init; } = 200;

    /// <summary>The time of the closest approach.</summary>
    [Unit("s")]
    [Limits(-1e6, 1e6)]
    public double Closest { get; init; }

    /// <inheritdoc/>
    public override Stage<Complex32, Complex32> Bind(StreamFormat input)
    {
        (double scale, long position) = (Shift / Drift, 0);
        return new SampleMap(input, (sent, heard) =>
        {
            for (int i = 0; i < sent.Length; i++)
            {
                // The phase is the range, in wavelengths.
                heard[i] = sent[i] * Mixer.Phasor(-Shift * double.Hypot(scale, (position++ / input.Rate) - Closest));
            }
        });
    }
}
