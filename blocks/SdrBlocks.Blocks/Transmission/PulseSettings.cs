using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Blocks;

/// <summary>A pulse, as a flowgraph writes it.</summary>
public sealed record PulseSettings
{
    /// <summary>The roll-off of a root raised cosine.</summary>
    [Limits(0.01, 1)]
    public double? Rrc { get; init; }

    /// <summary>Instead of that: the samples of any band-limited pulse, whose middle is its centre.</summary>
    public IReadOnlyList<double>? Taps { get; init; }

    /// <summary>The rate of those.</summary>
    [Limits(1, 64)]
    public int? SamplesPerSymbol { get; init; }

    internal Pulse Create() => (Rrc, Taps, SamplesPerSymbol) switch
    {
        (double rollOff, null, null) => Pulse.RootRaisedCosine(rollOff),
        (null, not null, int rate) => Pulse.Sampled(Taps, rate),
        _ => throw new ArgumentException("A pulse has either 'rrc', or 'taps' and 'samples-per-symbol'."),
    };
}
