using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Blocks;

/// <summary>Adds white Gaussian noise to a signal of unit power.</summary>
[Block("noise")]
public sealed record NoiseBlock : Block<Complex32, Complex32>
{
    /// <summary>Es/N₀. Where the input states no symbol rate, each sample counts as a symbol.</summary>
    [Unit("dB")]
    [Limits(-100, 200)]
    public required double Snr { get; init; }

    /// <summary>Draws the noise.</summary>
    public ulong Seed { get; init; } = 1;

    /// <inheritdoc/>
    protected override bool TakesChannels => true;

    /// <inheritdoc/>
    public override Stage<Complex32, Complex32> Bind(StreamFormat input)
    {
        double variance = (input.ChannelRate / input.Get<Signal>()?.Baud ?? 1) / Math.Pow(10, Snr / 10);

        // The complement keeps the noise apart from payloads that were drawn from the same seed.
        var random = new RandomSource(~Seed);
        return new SampleMap(input, (clean, noisy) =>
        {
            for (int i = 0; i < clean.Length; i++)
            {
                noisy[i] = clean[i] + random.Noise(variance);
            }
        });
    }
}
