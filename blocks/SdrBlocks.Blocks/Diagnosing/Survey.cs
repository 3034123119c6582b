using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Inspection;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Blocks;

/// <summary>A part of the spectrum that stands above the noise. Frequencies are in hertz.</summary>
/// <param name="Center">Midway between its edges.</param>
/// <param name="Width">From edge to edge.</param>
/// <param name="SnrDb">Its Es/N₀, if it has the baud rate that was expected.</param>
internal sealed record Occupied(double Center, double Width, double SnrDb);

/// <summary>Measures what one channel's samples hold, knowing only the baud rate to expect.</summary>
internal sealed class Survey(Complex32[] samples, double rate, double baud)
{
    private const int MostSignals = 3, MostSlices = 32, FewestSegments = 8;

    public double Rate => rate;

    public int Samples => samples.Length;

    /// <summary>The strongest signals first.</summary>
    public List<Occupied> FindSignals()
    {
        int bins = 1 << int.Log2((int)Math.Min(Math.Clamp(256 * rate / baud, 256, 1 << 16), samples.Length / FewestSegments));
        if (bins < 32)
        {
            return [];
        }

        // The median removes spurs and the radio's own spike at the centre.
        (float[] power, int segments) = LoudSpectrum(bins);
        int perBaud = (int)Math.Min(bins / 2, baud / rate * bins), reach = Math.Max(1, perBaud / 24);
        power = Slide(Slide(power, 3, near => near.Order().ElementAt(near.Length / 2)), reach, near => near.Average());
        double spread = 1.4 / Math.Sqrt(segments * ((2 * reach) + 3)), floor = power.Order().ElementAt(bins / 6) * (1 + spread);
        double least = floor * Math.Max(0.1, 6 * spread);
        List<Occupied> found = [];
        for (int tries = 0; tries < 4 * MostSignals && found.Count < MostSignals && power.Max() > floor + least; tries++)
        {
            int peak = FloatSpan.IndexOfMax(power);
            double edge = floor + Math.Max(least / 2, 0.08 * (power[peak] - floor));
            (int low, int high) = (Edge(power, peak, -1, edge, perBaud / 4), Edge(power, peak, 1, edge, perBaud / 4));
            double width = (high - low + 1) * rate / bins, excess = power[low..(high + 1)].Sum(each => each - floor) * rate / bins;

            // What fills the band is the radio's own filter on its noise.
            if (width > baud / 5 && width < Math.Max(0.7 * rate, 1.5 * baud) && excess > 0)
            {
                found.Add(new((low + high - bins) * rate / bins / 2, width, 10 * Math.Log10(excess / (floor + float.Epsilon) / baud)));
            }

            // Its skirts go with it.
            (low, high) = (Math.Max(0, low - (perBaud / 4)), Math.Min(bins - 1, high + (perBaud / 4)));
            power.AsSpan(low..(high + 1)).Fill((float)floor);
        }

        return found;
    }

    /// <summary>
    /// The likeliest baud rates of a signal, or of all the real samples: the lines in the spectrum of its power and,
    /// for FSK, of its squared turn over about a symbol.
    /// </summary>
    public IEnumerable<double> FindBauds(Occupied? signal)
    {
        if (signal is null)
        {
            return Lines(Squares(samples), rate, baud / 5, 5 * baud).Select(line => line.Hertz);
        }

        double step = Math.Clamp(rate / signal.Width / 4, 0.5, Resampler.MaxRatio / 8), edge = Math.Min(0.3, 0.5 * signal.Width / rate);
        var filter = new Resampler(ImpulseResponse.LowPass(edge, 1.6 * edge), step);
        Complex32[] centered = [.. samples], narrow = new Complex32[filter.MaxOutput(samples.Length)];
        Mixer.Rotate(centered, 0, -signal.Center / rate);
        narrow = narrow[..filter.Process(centered, narrow)];
        Complex32[] Turns(int lag) => [.. narrow.Zip(narrow.Skip(lag), (one, later) => later * one.Conjugate())];
        Complex32[][] features = [Turns(0), Squares(Turns(2)), Squares(Turns(4))];
        return features.SelectMany(feature => Lines(feature, rate / step, signal.Width / 5, 1.9 * signal.Width))
            .OrderByDescending(line => line.Height).Select(line => line.Hertz);
    }

    private static Complex32[] Squares(Complex32[] values) => Array.ConvertAll(values, value => value * value);

    private static float[] Slide(float[] values, int reach, Func<float[], float> reduce) =>
        [.. values.Select((_, at) => reduce(values[Math.Max(0, at - reach)..Math.Min(values.Length, at + reach + 1)]))];

    /// <summary>The last bin above a level in one direction, across any notch that is narrow enough.</summary>
    private static int Edge(float[] power, int from, int direction, double level, int widestNotch)
    {
        int last = from;
        for (int bin = from; bin >= 0 && bin < power.Length && Math.Abs(bin - last) <= widestNotch + 1; bin += direction)
        {
            last = power[bin] > level ? bin : last;
        }

        return last;
    }

    /// <summary>The two highest lines that noise would not give, each with its height over the bins around it.</summary>
    private static IEnumerable<(double Hertz, double Height)> Lines(Complex32[] feature, double rate, double lowest, double highest)
    {
        const int Around = 48;
        int bins = 1 << Math.Min(13, int.Log2(feature.Length / FewestSegments));
        if (bins < 8 * Around)
        {
            return [];
        }

        (float[] power, int segments) = Spectrum(feature, new(bins));
        int BinOf(double hertz) => (int)Math.Clamp((bins / 2) + (hertz / rate * bins), (bins / 2) + Around, bins - Around - 1);
        return Enumerable.Range(BinOf(lowest), BinOf(highest) - BinOf(lowest))
            .Where(bin => power[bin] > 0 && power[bin] == FloatSpan.Max(power.AsSpan(bin - Around, (2 * Around) + 1)))
            .Select(bin => (
                Hertz: (bin - (bins / 2) + Between(power, bin)) * rate / bins,
                Height: (double)power[bin] / power[(bin - Around)..(bin + Around)].Order().ElementAt(Around)))
            .Where(line => line.Height > 1.15 + (6 / Math.Sqrt(segments)) + (12.0 / segments))
            .OrderByDescending(line => line.Height).Take(2);
    }

    /// <summary>Where a tone lies between the bins of a Hann window, from both its neighbours.</summary>
    private static double Between(float[] power, int bin)
    {
        (double below, double at, double above) = (Math.Sqrt(power[bin - 1]), Math.Sqrt(power[bin]), Math.Sqrt(power[bin + 1]));
        return 2 * (above - below) / (below + (2 * at) + above);
    }

    private static (float[] Sum, int Segments) Spectrum(ReadOnlySpan<Complex32> samples, Periodogram periodogram)
    {
        (var sum, int segments) = (new float[periodogram.Bins], 0);
        for (; samples.Length >= sum.Length; samples = samples[(sum.Length * 3 / 4)..], segments++)
        {
            periodogram.Add(samples, sum);
        }

        return (sum, segments);
    }

    /// <summary>The spectrum of the louder slices of time, so that the pauses between bursts do not dilute them.</summary>
    private (float[] Sum, int Segments) LoudSpectrum(int bins)
    {
        int length = Math.Max(4 * bins, samples.Length / MostSlices);
        ArraySegment<Complex32>[] slices =
            [.. Enumerable.Range(0, samples.Length / length).Select(slice => new ArraySegment<Complex32>(samples, slice * length, length))];
        float[] energies = [.. slices.Select(slice => ComplexSpan.Energy(slice))];
        float middle = energies.Max() > 1.2f * energies.Min() ? (energies.Min() + energies.Max()) / 2 : 0;
        (var periodogram, var sum, int segments) = (new Periodogram(bins), new float[bins], 0);
        foreach (ArraySegment<Complex32> slice in slices.Where((_, index) => energies[index] >= middle))
        {
            (float[] part, int count) = Spectrum(slice, periodogram);
            FloatSpan.Add(sum, part, sum);
            segments += count;
        }

        return (sum, segments);
    }
}
