using System.Numerics;
using System.Runtime.CompilerServices;

namespace SdrBlocks.Core.Numerics;

/// <summary>
/// A Fourier transform in single precision, which the libraries for .NET do not vectorise. Each lane transforms every n-th sample;
/// after a twiddle and a transposition, short transforms join the lanes (Bailey 1990). One instance serves one thread.
/// </summary>
internal sealed class Fft
{
    private readonly Loops _loops;

    /// <param name="size">A power of two.</param>
    public Fft(int size)
    {
        Require.That(BitOperations.IsPow2(size), "A transform's size must be a power of two.", nameof(size));
        (Size, int lanes) = (size, LaneMemory.LanesUpTo((int)Math.Sqrt(size)));
        _loops = lanes == Lanes256.Count ? new Loops<Lanes256>(size)
            : lanes == Lanes128.Count ? new Loops<Lanes128>(size)
            : new Loops<ScalarLane>(size);
    }

    public int Size { get; }

    /// <summary>Transforms up to <see cref="Size"/> samples, with zeros after them. The spectrum may be the samples.</summary>
    public void Forward(ReadOnlySpan<Complex32> samples, Span<Complex32> spectrum) => Transform(samples, spectrum[..Size], false);

    /// <summary>The inverse of <see cref="Forward"/>, times <see cref="Size"/>.</summary>
    public void Inverse(ReadOnlySpan<Complex32> spectrum, Span<Complex32> samples) => Transform(spectrum, samples[..Size], true);

    private void Transform(ReadOnlySpan<Complex32> input, Span<Complex32> output, bool isInverse)
    {
        if (input.Length != Size)
        {
            input.CopyTo(output);
            output[input.Length..].Clear();
            input = output;
        }

        _loops.Transform(ComplexSpan.Floats(input), ComplexSpan.Floats(output), isInverse ? 1 : 0);
    }

    private abstract class Loops
    {
        /// <summary>Takes part 1 of each sample as the real one for an inverse transform, and else part 0.</summary>
        public abstract void Transform(ReadOnlySpan<float> input, Span<float> output, nint real);
    }

    private sealed class Loops<TLanes> : Loops
        where TLanes : unmanaged, ILanes<TLanes>
    {
        private readonly LaneFft<TLanes> _along;
        private readonly LaneFft<TLanes> _across = new(TLanes.Count);
        private readonly int[] _inputPlaces;
        private readonly int[] _outputPlaces;
        private readonly AlignedBuffer _twiddles;
        private readonly AlignedBuffer _points;
        private readonly AlignedBuffer _square = new(2 * TLanes.Count * TLanes.Count);

        public Loops(int size)
        {
            (int lanes, int points) = (TLanes.Count, size / TLanes.Count);
            (_along, _twiddles, _points) = (new(points), new(2 * size), new(2 * size));
            (_inputPlaces, _outputPlaces) = (new int[points], new int[points]);
            for (int point = 0; point < points; point++)
            {
                // With the samples in reverse order, the inverse transform is the forward one.
                _inputPlaces[point] = 2 * _along.PlaceOf(-point & (points - 1));
                _outputPlaces[point] = 2 * ((_across.PlaceOf(point % lanes) * (points / lanes)) + (point / lanes));
                for (int lane = 0; lane < lanes; lane++)
                {
                    Complex32 factor = Filters.Mixer.Phasor(-(double)point * lane / size);
                    _twiddles.Span[(2 * point * lanes) + lane] = factor.Real;
                    _twiddles.Span[(((2 * point) + 1) * lanes) + lane] = factor.Imaginary;
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Transform(ReadOnlySpan<float> input, Span<float> output, nint real)
        {
            Span<float> all = _points.Span, square = _square.Span;
            ref TLanes points = ref LaneMemory.First<TLanes>(all), from = ref LaneMemory.First<TLanes>(input);
            foreach (int place in _inputPlaces)
            {
                TLanes.Unzip(from, from.At(1), out points.At(place + real), out points.At(place + 1 - real));
                from = ref from.At(2);
            }

            _along.Inverse(all);
            (nint lanes, nint row) = (TLanes.Count, 2 * TLanes.Count);
            ref TLanes turned = ref LaneMemory.First<TLanes>(square), twiddles = ref LaneMemory.First<TLanes>(_twiddles.Span);
            for (int first = 0; first < all.Length; first += square.Length)
            {
                ref TLanes point = ref LaneMemory.First<TLanes>(all[first..]);
                for (nint i = 0; i < row; i += 2, twiddles = ref twiddles.At(2))
                {
                    (TLanes x, TLanes y) = (point.At(i), point.At(i + 1));
                    turned.At(i) = (x * twiddles) - (y * twiddles.At(1));
                    turned.At(i + 1) = TLanes.MultiplyAdd(x, twiddles.At(1), y * twiddles);
                }

                for (nint part = 0; part < row; part += lanes)
                {
                    TLanes.Transpose(ref square[0].At(part), row, ref all[first].At(part), row);
                }
            }

            _across.Forward(all);
            ref TLanes to = ref LaneMemory.First<TLanes>(output);
            foreach (int place in _outputPlaces)
            {
                TLanes.Zip(points.At(real), points.At(1 - real), out to.At(place), out to.At(place + 1));
                points = ref points.At(2);
            }
        }
    }
}
