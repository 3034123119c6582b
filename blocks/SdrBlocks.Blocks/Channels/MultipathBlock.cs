using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Blocks;

/// <summary>A channel of fixed paths, scaled so that their powers add up to 1.</summary>
[Block("multipath")]
public sealed record MultipathBlock : Block<Complex32, Complex32>
{
    /// <summary>The gain of each path, such as [0.8, 0.3+0.4j].</summary>
    public required IReadOnlyList<Complex32> Gains { get; init; }

    /// <summary>The delay of each; by default 0, 1, 2 and so on. Where the input states no symbol rate, they count samples.</summary>
    [Unit("symbols")]
    public IReadOnlyList<double>? Delays { get; init; }

    /// <inheritdoc/>
    public override Stage<Complex32, Complex32> Bind(StreamFormat input)
    {
        float energy = Gains.Sum(gain => gain.MagnitudeSquared);
        if (!(energy > 0 && float.IsFinite(energy)))
        {
            throw new ParameterException("The gains must be finite, and not all zero.", nameof(Gains));
        }

        double samplesPerSymbol = input.Rate / input.Get<Signal>()?.Baud ?? 1;
        IEnumerable<double> delays = Delays ?? Gains.Select((_, path) => (double)path);
        return new FilterStage(
            input,
            new Multipath([.. Gains.Select(gain => gain / MathF.Sqrt(energy))], [.. delays.Select(delay => delay * samplesPerSymbol)]));
    }
}
