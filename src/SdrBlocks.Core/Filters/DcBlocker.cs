using System.Runtime.InteropServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Filters;

/// <summary>
/// Subtracts the DC offset, taken as the median of the means of recent blocks.
/// Unlike a high-pass filter it needs no time to settle, and does not ring after a click, a dropout or a NaN.
/// </summary>
public sealed class DcBlocker : StreamFilter
{
    private const int Blocks = 15, BlocksAhead = 2;

    private readonly int _blockSamples;
    private readonly Complex32[] _means = new Complex32[Blocks];

    /// <summary>For the blocks at hand: whether each holds one value, as in a dropout or from a stuck converter.</summary>
    private readonly bool[] _isConstant = new bool[BlocksAhead + 1];
    private long _nextBlock;
    private long _meansTaken;
    private Complex32 _offset;

    /// <summary>Makes a filter that averages over about so many samples, and looks a fifth as far ahead.</summary>
    public DcBlocker(int samples)
        : base(1, 0, (BlocksAhead + 1) * (samples / Blocks))
    {
        Require.InRange(samples, 16 * Blocks, 1 << 24);
        _blockSamples = samples / Blocks;
    }

    /// <inheritdoc/>
    public override void Reset()
    {
        base.Reset();
        (_nextBlock, _meansTaken, _offset) = (0, 0, 0);
    }

    private protected override void Filter(ReadOnlySpan<Complex32> input, long start, long first, Span<Complex32> output)
    {
        for (int done = 0, count; done < output.Length; done += count)
        {
            (long block, long inBlock) = Math.DivRem(first + done, _blockSamples);
            for (; _nextBlock <= block + BlocksAhead; _nextBlock++)
            {
                Measure(input.Slice((int)((_nextBlock * _blockSamples) - start), _blockSamples));
            }

            count = (int)Math.Min(_blockSamples - inBlock, output.Length - done);
            ReadOnlySpan<Complex32> samples = input[(int)(first + done - start)..];
            ComplexSpan.Subtract(samples, _isConstant[block % _isConstant.Length] ? samples[0] : _offset, output.Slice(done, count));
        }
    }

    private static float Median(Span<float> values)
    {
        values.Sort();
        return float.MinMagnitude(values[(values.Length - 1) / 2], values[values.Length / 2]);
    }

    private void Measure(ReadOnlySpan<Complex32> block)
    {
        Complex32 mean = ComplexSpan.Sum(block) / block.Length;
        bool isConstant = MemoryMarshal.AsBytes(block[1..]).SequenceEqual(MemoryMarshal.AsBytes(block[..^1]));
        _isConstant[_nextBlock % _isConstant.Length] = isConstant;
        if (isConstant || !float.IsFinite(mean.MagnitudeSquared))
        {
            return;
        }

        _means[_meansTaken++ % Blocks] = mean;
        int count = (int)Math.Min(_meansTaken, Blocks);
        Span<float> real = stackalloc float[count], imaginary = stackalloc float[count];
        for (int i = 0; i < count; i++)
        {
            (real[i], imaginary[i]) = (_means[i].Real, _means[i].Imaginary);
        }

        _offset = new(Median(real), Median(imaginary));
    }
}
