using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Core.Detectors;

/// <summary>
/// Makes each section of an inner code's trellis a step of the timeline. Zeros fill up the samples of those that send fewer symbols.
/// </summary>
/// <remarks>The timeline needs only the number of a section's bits, and no points.</remarks>
internal sealed class InnerCodeFeed(ChannelShape shape, int taps, InnerCode code) : Feed(
    shape with { Receivers = code.MostSymbols }, taps, new([.. Enumerable.Repeat(Complex32.One, 1 << code.SectionBits)]))
{
    private readonly Complex32[] _padded = new Complex32[code.Sections * code.MostSymbols];

    public override void Write(ReadOnlySpan<Complex32> samples, ReadOnlySpan<float> priors)
    {
        if (_padded.Length == code.SymbolsPerStep)
        {
            base.Write(samples, priors);
            return;
        }

        for (; !samples.IsEmpty; priors = priors[Math.Min(priors.Length, code.BitsPerStep)..])
        {
            for (int section = 0; section < code.Sections; samples = samples[code.SymbolsIn(section++)..])
            {
                samples[..code.SymbolsIn(section)].CopyTo(_padded.AsSpan(section * code.MostSymbols));
            }

            base.Write(_padded, priors);
        }
    }
}
