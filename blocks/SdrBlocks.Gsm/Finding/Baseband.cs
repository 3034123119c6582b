using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Gsm;

/// <summary>
/// The recent samples of a carrier, from which bursts are cut. Only what is cut gets filtered,
/// which is one burst in forty once a cell is found.
/// </summary>
internal sealed class Baseband
{
    public const int SamplesPerBit = 2;
    public const double Rate = SamplesPerBit * Timing.Baud;
    public const int FrameSamples = Timing.FrameBits * SamplesPerBit;

    /// <summary>More than a cut needs on each side of its burst: for the taps, the filter and a correction of the timing.</summary>
    public const int Margin = 48 * SamplesPerBit;

    /// <summary>A root raised cosine of the bit rate leaves the noise white at one sample a bit.</summary>
    private readonly Interpolator _filter = new(ImpulseResponse.Of(Pulse.RootRaisedCosine(0.25), SamplesPerBit));

    private readonly Complex32[] _shifted = new Complex32[FrameSamples];

    public History<Complex32> History { get; } = new();

    /// <summary>Gives one sample a bit, with the carrier offset and GMSK's quarter turn a bit taken out.</summary>
    /// <param name="position">Where the centroid of the first bit's response lies; it becomes sample
    /// <see cref="BurstFormats.CentreTap"/>.</param>
    /// <param name="offset">The carrier's offset, in cycles a sample.</param>
    /// <param name="samples">Is filled.</param>
    public void Cut(double position, double offset, Span<Complex32> samples)
    {
        double origin = position - (BurstFormats.CentreTap * SamplesPerBit);
        long start = (long)Math.Floor(origin) - _filter.Before;
        Span<Complex32> shifted = _shifted.AsSpan(0, _filter.Before + (samples.Length * SamplesPerBit) + _filter.After);
        History.Slice(start, shifted.Length).CopyTo(shifted);
        Mixer.Rotate(shifted, 0, -offset);
        _filter.Sample(shifted, start, origin, SamplesPerBit, 0, samples);
        Mixer.Rotate(samples, 0, -0.25);
    }
}
