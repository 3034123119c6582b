using System.Runtime.CompilerServices;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Simulation;

/// <summary>A channel from some senders to some receivers, with taps as <see cref="ChannelShape"/> lists them.</summary>
public static class MatrixChannel
{
    /// <summary>Adds the response to some symbols to the samples, as far as those go. Both are listed step by step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Convolve(ReadOnlySpan<Complex32> taps, ChannelShape shape, ReadOnlySpan<Complex32> symbols, Span<Complex32> samples)
    {
        (int senders, int receivers) = (shape.Senders, shape.Receivers);
        for (int tap = 0; tap < taps.Length; tap++)
        {
            (int first, int sender) = Math.DivRem(tap, senders);
            if (senders * receivers == 1 && first < samples.Length)
            {
                ComplexSpan.AddScaled(symbols, taps[tap], samples.Slice(first, Math.Min(symbols.Length, samples.Length - first)));
                continue;
            }

            (Complex32 gain, int count) = (taps[tap], taps[tap].IsZero() ? 0 : symbols.Length);
            for (int from = sender, to = first; from < count && to < samples.Length; from += senders, to += receivers)
            {
                samples[to] += gain * symbols[from];
            }
        }
    }
}
