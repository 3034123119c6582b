using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Blocks;

/// <summary>Multiplies a signal by a Rayleigh gain of unit power, with Clarke's spectrum.</summary>
[Block("fading")]
public sealed record FadingBlock : Block<Complex32, Complex32>
{
    /// <summary>The largest Doppler shift.</summary>
    [Unit("Hz")]
    [Limits(0, StreamFormat.MaxRate)]
    public required double Doppler { get; init; }

    /// <summary>Draws the gain.</summary>
    public ulong Seed { get; init; } = 1;

    /// <inheritdoc/>
    public override Stage<Complex32, Complex32> Bind(StreamFormat input) => Doppler <= input.Rate / 2
        ? Multiplying(input, new RayleighFading(Doppler / input.Rate, Draws(Seed)).Fill)
        : throw new ParameterException(
            $"The spread can be at most half the sample rate, {Numbers.Format(input.Rate / 2)} Hz.", nameof(Doppler));

    /// <summary>Apart from the payloads and the noise of the same seed.</summary>
    internal static RandomSource Draws(ulong seed) => new(new RandomSource(seed).Next());

    internal static SampleMap Multiplying(StreamFormat input, Action<Span<Complex32>> fill) => new(input, (clean, faded) =>
    {
        fill(faded);
        ComplexSpan.Multiply(clean, faded, faded);
    });
}

/// <summary>Turns a signal as an imperfect oscillator does: by a phase that wanders, an offset, and a drift of that.</summary>
[Block("oscillator")]
public sealed record OscillatorBlock : Block<Complex32, Complex32>
{
    /// <summary>The deviation of the phase's change over a symbol; where the input states no symbol rate, over a sample.</summary>
    [Unit("degrees")]
    [Limits(0, 180)]
    public double PhaseNoise { get; init; }

    /// <summary>The frequency at first.</summary>
    [Unit("Hz")]
    public double Offset { get; init; }

    /// <summary>How fast that changes.</summary>
    [Unit("Hz/s")]
    public double Drift { get; init; }

    /// <summary>Draws the phase.</summary>
    public ulong Seed { get; init; } = 1;

    /// <inheritdoc/>
    public override Stage<Complex32, Complex32> Bind(StreamFormat input)
    {
        double degrees = PhaseNoise * Math.Sqrt(input.Get<Signal>()?.Baud / input.Rate ?? 1);
        var phase = new WanderingPhase(degrees, FadingBlock.Draws(~Seed), Offset / input.Rate, Drift / input.Rate / input.Rate);
        return FadingBlock.Multiplying(input, phase.Fill);
    }
}
