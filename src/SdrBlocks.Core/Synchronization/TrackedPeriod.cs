namespace SdrBlocks.Core.Synchronization;

/// <summary>One period of a stream, with its timing and carrier taken out. It is valid until the tracker's next call.</summary>
internal readonly ref struct TrackedPeriod
{
    /// <summary>The period's samples; the first is at the centre of its first training symbol.</summary>
    public ReadOnlySpan<Complex32> Samples { get; init; }

    /// <summary>
    /// Empty while the stream goes on. Where no training follows, the samples after the period, which its last symbols still reach.
    /// </summary>
    public ReadOnlySpan<Complex32> Tail { get; init; }

    /// <summary>Where the first sample lies in the input.</summary>
    public double Position { get; init; }

    /// <summary>Input samples for each of these.</summary>
    public double Step { get; init; }

    /// <summary>The variance of one sample's noise.</summary>
    public float NoiseVariance => (float)Blend(Own.NoiseVariance, Next.NoiseVariance, 0.5);

    /// <summary>Es/N₀, as a ratio.</summary>
    public double Snr => Blend(Own.Snr, Next.Snr, 0.5);

    internal TrainingMeasurement Own { get; init; }

    /// <summary>The following period's training, or again the own one.</summary>
    internal TrainingMeasurement Next { get; init; }

    /// <summary>Writes the path gains at a <paramref name="fraction"/> of the way from this period's training to the next.</summary>
    public void PathsAt(double fraction, Span<Complex32> paths)
    {
        float next = (float)Blend(0, 1, fraction);
        for (int i = 0; i < Own.Paths.Length; i++)
        {
            paths[i] = (Own.Paths[i] * (1 - next)) + (Next.Paths[i] * next);
        }
    }

    /// <summary>A training that a click or a dropout has hit has a poor SNR, and must not spoil the data beside it.</summary>
    private double Blend(double own, double next, double fraction)
    {
        (double ownWeight, double nextWeight) = ((1 - fraction) * Own.Snr, fraction * Next.Snr);
        return ((own * ownWeight) + (next * nextWeight)) / (ownWeight + nextWeight);
    }
}

/// <summary>The channel at one training sequence, as seen after sampling from its position and turning back by its phase.</summary>
internal sealed class TrainingMeasurement(int paths, int taps)
{
    public Complex32[] Paths { get; } = new Complex32[paths];

    public Complex32[] Taps { get; } = new Complex32[taps];

    /// <summary>The first symbol's place in the input.</summary>
    public double Position { get; set; }

    /// <summary>The carrier's phase in the middle of the training, in cycles.</summary>
    public double Phase { get; set; }

    /// <summary>The samples by which the paths' centroid lies after the position.</summary>
    public double Lateness { get; set; }

    public float NoiseVariance { get; set; }

    public double Snr { get; set; }
}
