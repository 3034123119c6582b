using System.Numerics;
using System.Runtime.CompilerServices;
using FftFlat;

namespace SdrBlocks.Gsm;

/// <summary>Looks in a window of samples for the frequency-correction burst: a tone a quarter of the bit rate above the carrier.</summary>
/// <param name="maxOffset">The largest carrier offset, in cycles a sample.</param>
internal sealed class FcchDetector(double maxOffset)
{
    public const int WindowSamples = 128 * Baseband.SamplesPerBit;

    private const double Tone = 0.25 / Baseband.SamplesPerBit;
    private const int ToneBin = (int)(Tone * WindowSamples);

    /// <summary>100 kHz on each side of a carrier. The tone competes only with that, so a strong neighbour does not hide it.</summary>
    private const int ChannelBins = 47;

    /// <summary>The share of the channel's energy that the tone must have. In white noise, one window in 10^6 reaches it.</summary>
    private const double LeastShare = 0.2;

    private readonly int _offsetBins = (int)Math.Ceiling(maxOffset * WindowSamples);
    private readonly FastFourierTransform _transform = new(WindowSamples);
    private readonly Complex[] _spectrum = new Complex[WindowSamples];
    private readonly double[] _powers = new double[WindowSamples];

    /// <summary>The tone's power, or 0 where there is none, and the carrier offset that it implies, in cycles a sample.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Power, double Offset) Detect(ReadOnlySpan<Complex32> window)
    {
        for (int i = 0; i < WindowSamples; i++)
        {
            _spectrum[i] = new(window[i].Real, window[i].Imaginary);
        }

        _transform.Forward(_spectrum);

        // A zero-IF radio's DC offset would be the strongest tone in every window.
        for (int i = 1; i < WindowSamples; i++)
        {
            _powers[i] = (_spectrum[i].Real * _spectrum[i].Real) + (_spectrum[i].Imaginary * _spectrum[i].Imaginary);
        }

        int peak = ToneBin;
        for (int bin = ToneBin - _offsetBins; bin <= ToneBin + _offsetBins; bin++)
        {
            peak = _powers[Wrap(bin)] > _powers[Wrap(peak)] ? bin : peak;
        }

        double channel = 0;
        for (int bin = peak - ToneBin - ChannelBins; bin <= peak - ToneBin + ChannelBins; bin++)
        {
            channel += _powers[Wrap(bin)];
        }

        // A tone between two bins is shared by them.
        double power = _powers[Wrap(peak)] + Math.Max(_powers[Wrap(peak - 1)], _powers[Wrap(peak + 1)]);
        if (!(power > LeastShare * channel))
        {
            return default;
        }

        // Jacobsen's estimate of the place between the bins.
        (Complex below, Complex above) = (_spectrum[Wrap(peak - 1)], _spectrum[Wrap(peak + 1)]);
        double between = ((below - above) / ((2 * _spectrum[Wrap(peak)]) - below - above)).Real;
        return (power, ((peak + (Math.Abs(between) < 1 ? between : 0)) / WindowSamples) - Tone);
    }

    private static int Wrap(int bin) => bin & (WindowSamples - 1);
}
