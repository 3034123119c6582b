using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Inspection;

/// <summary>What a receiver saw of some symbols, for people to look at.</summary>
/// <param name="Symbols">
/// Each symbol after its neighbours have been cancelled by their soft decisions. They are real where the signal has no phase to show.
/// </param>
/// <param name="Taps">The response to one symbol.</param>
/// <param name="Llrs">What the detector said of the bits.</param>
public sealed record SignalView(ReadOnlyMemory<Complex32> Symbols, ReadOnlyMemory<Complex32> Taps, ReadOnlyMemory<float> Llrs)
{
    /// <summary>More symbols than these would cost time, and show nothing new.</summary>
    internal const int MostSymbols = 1024;

    /// <summary>The taps that are fitted on each side of a symbol, where a receiver has none of its own.</summary>
    private const int Reach = 3;

    /// <summary>The view of samples y[n] = Σ taps[l] a[n − l] + noise.</summary>
    /// <param name="samples">One for each symbol.</param>
    /// <param name="taps">The channel.</param>
    /// <param name="constellation">The points of a.</param>
    /// <param name="posteriors">All that is known of each symbol's bits.</param>
    /// <param name="llrs">The soft bits to show.</param>
    internal static SignalView Of(
        ReadOnlySpan<Complex32> samples,
        ReadOnlySpan<Complex32> taps,
        Constellation constellation,
        ReadOnlySpan<float> posteriors,
        ReadOnlySpan<float> llrs)
    {
        var means = new Complex32[Math.Min(samples.Length, posteriors.Length / constellation.BitsPerSymbol)];
        for (int k = 0; k < means.Length; k++)
        {
            means[k] = constellation.Moments(posteriors[(k * constellation.BitsPerSymbol)..]).Mean;
        }

        return Of(samples[..means.Length], taps, means, llrs);
    }

    /// <summary>The same from the symbols' means.</summary>
    internal static SignalView Of(
        ReadOnlySpan<Complex32> samples, ReadOnlySpan<Complex32> taps, ReadOnlySpan<Complex32> means, ReadOnlySpan<float> llrs)
    {
        // The first samples also hold symbols from before the first, and the last symbols reach past the last sample.
        int memory = taps.Length - 1, count = Math.Min(samples.Length, MostSymbols);
        List<Complex32> symbols = [];
        if (count > 2 * memory)
        {
            Equalize(samples[memory..count], taps, means[..count], new(), symbols);
        }

        return new(symbols.ToArray(), taps.ToArray(), llrs.ToArray());
    }

    /// <summary>The view of binary symbols whose response the receiver does not state. It is fitted to their decisions.</summary>
    /// <param name="samples">One at the centre of each symbol.</param>
    /// <param name="llrs">One for each symbol.</param>
    internal static SignalView OfBinary(ReadOnlySpan<Complex32> samples, ReadOnlySpan<float> llrs)
    {
        int count = Math.Min(llrs.Length, MostSymbols), length = count - (2 * Reach);
        if (length <= 4 * Reach)
        {
            return new(samples.ToArray(), default, llrs.ToArray());
        }

        Complex32[] means = [.. llrs[..count].ToArray().Select(llr => new Complex32(MathF.Tanh(llr / 2), 0))];
        Complex32[] residuals = samples.Slice(Reach, length).ToArray(), taps = new Complex32[(2 * Reach) + 1];

        // Least squares by Gauss and Seidel, from the centre outwards, so that a run of alternating bits cannot mislead it.
        for (int step = 0; step < 8 * taps.Length; step++)
        {
            int turn = step % taps.Length, tap = Reach + (turn % 2 == 0 ? -turn / 2 : (turn + 1) / 2);
            ReadOnlySpan<Complex32> delayed = means.AsSpan((2 * Reach) - tap, length);
            Complex32 change = ComplexSpan.Correlate(delayed, residuals) / (ComplexSpan.Energy(delayed) + 1);
            ComplexSpan.AddScaled(delayed, -change, residuals);
            taps[tap] += change;
        }

        return Of([.. new Complex32[Reach], .. samples[..(count - Reach)]], taps, means, llrs);
    }

    /// <summary>For FSK: by how much one tone is stronger than the other in a symbol's samples.</summary>
    /// <param name="symbol">The samples.</param>
    /// <param name="carrier">In cycles a sample.</param>
    /// <param name="deviation">The tone of a 1 lies so far above it.</param>
    internal static Complex32 ToneBalance(ReadOnlySpan<Complex32> symbol, double carrier, double deviation)
    {
        (Complex32 zero, Complex32 one) = (0, 0);
        for (int n = 0; n < symbol.Length; n++)
        {
            zero += symbol[n] * Mixer.Phasor((deviation - carrier) * n);
            one += symbol[n] * Mixer.Phasor((-deviation - carrier) * n);
        }

        return zero.Magnitude - one.Magnitude;
    }

    /// <summary>
    /// Adds each symbol's mean plus the matched filter's output on what the means leave unexplained: the symbol, and noise alone
    /// if the others are right.
    /// </summary>
    /// <param name="samples">The samples; those of one step follow each other.</param>
    /// <param name="taps">One sample apart; the senders take turns.</param>
    /// <param name="means">
    /// For each sender, a value for every sample, and before those as many as its taps less one. A step's first has its symbol.
    /// </param>
    /// <param name="shape">The senders, and the samples of a step.</param>
    /// <param name="symbols">Gets those whose whole response lies in the samples.</param>
    internal static void Equalize(
        ReadOnlySpan<Complex32> samples,
        ReadOnlySpan<Complex32> taps,
        ReadOnlySpan<Complex32> means,
        ChannelShape shape,
        List<Complex32> symbols)
    {
        (int senders, int length) = (shape.Senders, taps.Length / shape.Senders);
        (int line, Complex32[] residuals, var own) = (means.Length / senders, samples.ToArray(), new Complex32[length]);
        for (int tap = 0; tap < taps.Length; tap++)
        {
            ComplexSpan.AddScaled(means[((tap % senders * line) + length - 1 - (tap / senders))..], -taps[tap], residuals);
        }

        for (int sender = 0; sender < senders; sender++)
        {
            for (int delay = 0; delay < length; delay++)
            {
                own[delay] = taps[(delay * senders) + sender];
            }

            float energy = ComplexSpan.Energy(own);
            for (int n = 0; energy > 0 && n + length <= residuals.Length; n += shape.Receivers)
            {
                symbols.Add(means[(sender * line) + length - 1 + n] + (ComplexSpan.Correlate(own, residuals.AsSpan(n, length)) / energy));
            }
        }
    }
}
