namespace SdrBlocks.Core.Detectors;

/// <summary>
/// A channel as a detector sees it: y[n] = Σ taps[l] a[n − l] + white noise, unless its <see cref="Shape"/> says otherwise.
/// It refers to the taps and does not copy them.
/// </summary>
public readonly ref struct ChannelEstimate
{
    /// <summary>Checks and bundles the values.</summary>
    /// <param name="taps">The response to one symbol, one sample a symbol.</param>
    /// <param name="noiseVariance">The variance of one complex sample's noise.</param>
    public ChannelEstimate(ReadOnlySpan<Complex32> taps, float noiseVariance)
    {
        Require.That(!taps.IsEmpty, "A channel has at least one tap.", nameof(taps));
        Require.That(float.IsFinite(Numerics.ComplexSpan.Energy(taps)), "A channel's taps must be finite.", nameof(taps));
        Require.That(
            noiseVariance >= 0 && float.IsFinite(noiseVariance),
            "The noise variance must be finite and not negative.",
            nameof(noiseVariance));
        Taps = taps;
        NoiseVariance = noiseVariance;
    }

    /// <summary>The response to one symbol.</summary>
    public ReadOnlySpan<Complex32> Taps { get; }

    /// <summary>The variance of one complex sample's noise.</summary>
    public float NoiseVariance { get; }

    /// <summary>The senders, the receivers and the front end; by default one of each, and none.</summary>
    public ChannelShape Shape
    {
        get => field ?? ChannelShape.Scalar;
        init;
    }

    /// <summary>
    /// The δ of a whitening filter that factored the spectrum plus δ. Its taps overstate each symbol's energy by that much,
    /// which the detector takes out of its metric. It matters only where the symbols' energies differ.
    /// </summary>
    public float Loading { get; init; }
}
