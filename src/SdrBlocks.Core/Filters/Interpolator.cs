using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Filters;

/// <summary>
/// Evaluates a filtered signal between its samples: a polyphase bank, with straight lines between its arms. It keeps no state.
/// </summary>
public sealed class Interpolator
{
    private const int PlacesAtOnce = 64, SampleBytes = 2 * sizeof(float);

    /// <summary>Added to a whole number, it leaves that as an integer in the low bits. Few processors convert doubles in bulk.</summary>
    private const double Integer = 1L << 52;

    private readonly int _arms;

    /// <summary>For each arm: each tap, and its step to the next arm. The two lie as a sample's I and Q do.</summary>
    private readonly AlignedBuffer _bank;

    /// <summary>Tabulates a response, finely enough that the straight lines stay 70 dB down.</summary>
    public Interpolator(ImpulseResponse response)
    {
        Require.InRange(response.Reach, 1, FirFilter.MaxTaps / 2, "reach");
        Require.InRange(response.Bandwidth, 1e-9, 1, "bandwidth");
        int length = LaneMemory.RoundUp(2 * response.Reach, ComplexSpan.PerVector);
        (Before, After) = (length - response.Reach - 1, response.Reach);
        _arms = (int)Math.Ceiling(96 * response.Bandwidth);
        _bank = new(_arms * length * 2);
        Span<float> bank = _bank.Span;
        for (int tap = length - (2 * response.Reach); tap < length; tap++)
        {
            double value = response.At(Before - tap);
            for (int arm = 0; arm < _arms; arm++)
            {
                double next = response.At(Before - tap + ((arm + 1.0) / _arms));
                int index = 2 * ((arm * length) + tap);
                (bank[index], bank[index + 1]) = ((float)value, (float)(next - value));
                value = next;
            }
        }
    }

    /// <summary>The samples needed before the one at or below a position.</summary>
    public int Before { get; }

    /// <summary>The samples needed after it.</summary>
    public int After { get; }

    /// <summary>
    /// Writes the signal at <paramref name="origin"/> + k × <paramref name="step"/>, for k from <paramref name="first"/> on.
    /// </summary>
    /// <param name="samples">The input, with <see cref="Before"/> and <see cref="After"/> samples around every position.</param>
    /// <param name="start">The position of the input's first sample.</param>
    /// <param name="origin">The position of output 0.</param>
    /// <param name="step">Input samples for each output.</param>
    /// <param name="first">The number of the first output to write.</param>
    /// <param name="output">Is filled.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sample(ReadOnlySpan<Complex32> samples, long start, double origin, double step, long first, Span<Complex32> output)
    {
        if (output.IsEmpty)
        {
            return;
        }

        // The positions rise or fall steadily, so the first and the last are enough to check.
        (double lowest, double last, int length) = (start + Before, first + output.Length - 1, Before + 1 + After);
        (double from, double to) = (Math.Floor(origin + (first * step)) - lowest, Math.Floor(origin + (last * step)) - lowest);
        Require.That(
            Math.Min(from, to) >= 0 && Math.Max(from, to) <= samples.Length - length,
            "A position lies outside the input.",
            nameof(samples));

        Places places = default;
        Vector<double> index = Vector<double>.Indices + new Vector<double>(first), arms = new(_arms), origins = new(origin);
        Vector<double> steps = new(step), lasts = new(last), lastArm = new(_arms - 1), armBytes = new(length * SampleBytes);
        Vector<double> firstSample = new(Integer - lowest);
        for (int done = 0, count; done < output.Length; done += count)
        {
            // Places and sums are found in loops of their own: together they are a chain too long for the processor to overlap.
            count = Math.Min(PlacesAtOnce, output.Length - done);
            for (nint i = 0, end = (count + 3) & ~3; i < end; i += Vector<double>.Count, index += new Vector<double>(Vector<double>.Count))
            {
                Vector<double> position = origins + (Vector.MinNative(index, lasts) * steps), whole = Vector.Floor(position);
                Vector<double> phase = (position - whole) * arms, arm = Vector.MinNative(Vector.Floor(phase), lastArm);
                Vector.AsVectorInt64(whole + firstSample).StoreUnsafe(ref places.Samples[0], (nuint)i);
                Vector.AsVectorInt64(Vector.MultiplyAddEstimate(arm, armBytes, new(Integer))).StoreUnsafe(ref places.Arms[0], (nuint)i);
                Vector.Narrow(phase - arm, default).StoreUnsafe(ref Unsafe.As<long, float>(ref places.Shares[0]), (nuint)i);
            }

            Filter(ComplexSpan.Floats(samples), ref places, output.Slice(done, count));
        }
    }

    /// <summary>Writes the signal held in a history at <paramref name="origin"/> + k × <paramref name="step"/>, for k from 0.</summary>
    public void Sample(History<Complex32> history, double origin, double step, Span<Complex32> output) =>
        Sample(history.Held, history.Start, origin, step, 0, output);

    /// <summary>Four outputs at a time; the last place is repeated to fill them. The places are known to lie in the samples.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Filter(ReadOnlySpan<float> samples, ref Places places, Span<Complex32> output)
    {
        nint bytes = SampleBytes * (Before + 1 + After);
        ref Vector<float> input = ref LaneMemory.First<Vector<float>>(samples), bank = ref LaneMemory.First<Vector<float>>(_bank.Span);
        for (nint i = 0; i < output.Length; i += 4)
        {
            ref long from = ref places.Samples[0].At(i), arm = ref places.Arms[0].At(i);
            Sums a = default, b = default, c = default, d = default;
            (uint fromA, uint fromB, uint fromC, uint fromD) = ((uint)from, (uint)from.At(1), (uint)from.At(2), (uint)from.At(3));
            (uint armA, uint armB, uint armC, uint armD) = ((uint)arm, (uint)arm.At(1), (uint)arm.At(2), (uint)arm.At(3));
            ref Vector<float> values = ref input, taps = ref bank, end = ref bank.Plus(bytes);
            do
            {
                a.Add(values.Plus((nint)fromA * SampleBytes), taps.Plus((nint)armA));
                b.Add(values.Plus((nint)fromB * SampleBytes), taps.Plus((nint)armB));
                c.Add(values.Plus((nint)fromC * SampleBytes), taps.Plus((nint)armC));
                d.Add(values.Plus((nint)fromD * SampleBytes), taps.Plus((nint)armD));
                values = ref values.At(1);
                taps = ref taps.At(1);
            }
            while (Unsafe.IsAddressLessThan(ref taps, ref end));

            ref float share = ref Unsafe.As<long, float>(ref places.Shares[0]).At(i);
            ComplexSpan.StoreSums(a.At(share), b.At(share.At(1)), c.At(share.At(2)), d.At(share.At(3)), output[(int)i..]);
        }
    }

    /// <summary>One output's sums: of I × tap and Q × step, and of I × step and Q × tap.</summary>
    private struct Sums
    {
        private Vector<float> _direct;
        private Vector<float> _crossed;

        private static Vector<float> RealOnes => Vector.AsVectorSingle(new Vector<ulong>(0x3f800000));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(Vector<float> samples, Vector<float> taps)
        {
            _direct = Vector.MultiplyAddEstimate(samples, taps, _direct);
            _crossed = Vector.MultiplyAddEstimate(samples, ComplexSpan.Swap(taps), _crossed);
        }

        /// <summary>The terms of the output, a share of the way to the next arm.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly Vector<float> At(float share)
        {
            Vector<float> weights = Vector.MaxNative(new(share), RealOnes);
            return Vector.MultiplyAddEstimate(_direct, weights, _crossed * ComplexSpan.Swap(weights));
        }
    }

    /// <summary>For some outputs: the first sample, the bytes to the arm, and as floats, the shares of the way to the next arm.</summary>
    private struct Places
    {
        public Row Samples;
        public Row Arms;
        public Row Shares;
    }

    [InlineArray(PlacesAtOnce)]
    private struct Row
    {
        private long _first;
    }
}
