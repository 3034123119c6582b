using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Blind;

/// <summary>
/// Tries a few short filters on one sample a symbol, and takes the one that opens the eye best at each place. A voice radio's de-emphasis
/// shuts the eye altogether, and a <see cref="LearntWhitener"/> needs first decisions that are mostly right.
/// </summary>
internal sealed class EyeOpener
{
    private const int Block = 32, Reach = 3;

    /// <summary>An eye is (mean size)² over mean square. A filter is taken only where it gives this, and leads by that.</summary>
    private const float OpenEye = 0.78f, Lead = 0.04f;

    /// <summary>What each takes away of the symbol before, and of the one after. The first leaves the samples as they are.</summary>
    private static readonly (float Before, float After)[] Filters = [(0, 0), (0.45f, 0), (0.85f, 0), (0.3f, 0.3f)];

    private float[] _plain = [], _filtered = [], _eyes = [], _means = [], _best = [];

    public void Open(Span<float> values)
    {
        int blocks = (values.Length - 2) / Block;
        Span<float> plain = Scratch.Of(ref _plain, values.Length), filtered = Scratch.Of(ref _filtered, blocks * Block);
        Span<float> eyes = Scratch.Of(ref _eyes, blocks), means = Scratch.Of(ref _means, blocks), best = Scratch.Of(ref _best, blocks);
        values.CopyTo(plain);
        foreach ((float before, float after) in Filters)
        {
            plain.Slice(1, filtered.Length).CopyTo(filtered);
            FloatSpan.AddScaled(plain, -before, filtered);
            FloatSpan.AddScaled(plain[2..], -after, filtered);
            for (int block = 0; block < blocks; block++)
            {
                ReadOnlySpan<float> own = filtered.Slice(block * Block, Block);
                float size = FloatSpan.SumOfMagnitudes(own);
                eyes[block] = size * size / Block / (FloatSpan.SumOfSquares(own) + Sliding.Tiny);
            }

            Sliding.Mean(eyes, Reach, means);
            for (int block = 0; block < blocks; block++)
            {
                if (before == 0)
                {
                    best[block] = Math.Max(OpenEye, means[block] + Lead);
                }
                else if (means[block] > best[block])
                {
                    best[block] = means[block];
                    filtered.Slice(block * Block, Block).CopyTo(values[(1 + (block * Block))..]);
                }
            }
        }
    }
}
