using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Blind;

/// <summary>
/// Takes a radio's own offset out of I and Q. It learns for seconds, so that it leaves a signal which has been tuned to 0 Hz as it is.
/// </summary>
/// <param name="sampleRate">In hertz.</param>
internal sealed class DcSpike(double sampleRate)
{
    private const int Block = 256;

    /// <summary>In seconds: how much of no offset it assumes to have seen at the start, and its memory.</summary>
    private const double Doubt = 0.3, Memory = 8;

    private readonly Complex32[] _block = new Complex32[Block];
    private Complex32 _offset;
    private long _seen;

    public void Reset() => (_offset, _seen) = (0, 0);

    public void Remove(Span<Complex32> samples)
    {
        for (int count; !samples.IsEmpty; samples = samples[count..])
        {
            count = Math.Min(samples.Length, Block - (int)(_seen % Block));
            ComplexSpan.Subtract(samples, _offset, samples[..count]);
            samples[..count].CopyTo(_block.AsSpan((int)(_seen % Block)));
            if ((_seen += count) % Block == 0)
            {
                _offset += ComplexSpan.Sum(_block) / (float)Math.Max(Block, Math.Min(_seen + (Doubt * sampleRate), Memory * sampleRate));
            }
        }
    }
}
