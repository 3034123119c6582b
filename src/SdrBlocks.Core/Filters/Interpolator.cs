using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Filters;

/// <summary>
/// Evaluates a filtered signal between its samples: a polyphase bank, with straight lines between its arms. It keeps no state.
/// </summary>
public sealed class Interpolator
{
    private const int PlacesAtOnce = 64, SampleBytes = 2 * sizeof(float), ShareBits = 23;

    /// <summary>Added to a whole number, this leaves it as an integer in the low bits. Few processors convert such vectors.</summary>
    private const double Integer = 1L << 52;

    private readonly int _arms;

    /// <summary>
    /// For each arm, vector by vector: the taps less their steps to the next arm, and then those steps.
    /// The even lanes meet one vector of samples, and the odd lanes the next.
    /// </summary>
    private readonly AlignedBuffer _bank;

    /// <summary>Tabulates a response, finely enough that the straight lines stay 70 dB down.</summary>
    public Interpolator(ImpulseResponse response)
    {
        Require.InRange(response.Reach, 1, FirFilter.MaxTaps / 2, "reach");
        Require.InRange(response.Bandwidth, 1e-9, 1, "bandwidth");
        (int lanes, int length) = (Vector<float>.Count, LaneMemory.RoundUp(2 * response.Reach, Vector<float>.Count));
        (Before, After) = (length - response.Reach - 1, response.Reach);
        _arms = (int)Math.Ceiling(96 * response.Bandwidth);

        // A position just below a sample may round up to one more arm.
        _bank = new((_arms + 1) * length * 2);
        Span<float> bank = _bank.Span;
        for (int tap = length - (2 * response.Reach); tap < length; tap++)
        {
            double value = response.At(Before - tap);
            int index = (tap / lanes * 2 * lanes) + (2 * tap % lanes) + (2 * tap / lanes % 2);
            for (int arm = 0; arm <= _arms; arm++, index += 2 * length)
            {
                double step = arm < _arms ? response.At(Before - tap + ((arm + 1.0) / _arms)) - value : 0;
                (bank[index], bank[index + lanes], value) = ((float)(value - step), (float)step, value + step);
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
        Vector<double> steps = new(step), lasts = new(last), firstSample = new(Integer - lowest);
        Vector<uint> armBytes = new((uint)(length * SampleBytes));
        for (int done = 0, count; done < output.Length; done += count)
        {
            // Places and sums are found in loops of their own: together they are a chain too long for the processor to overlap.
            count = Math.Min(PlacesAtOnce, output.Length - done);
            for (nint i = 0, end = (count + 3) & ~3; i < end; i += Vector<double>.Count, index += new Vector<double>(Vector<double>.Count))
            {
                Vector<double> position = origins + (Vector.MinNative(index, lasts) * steps), whole = Vector.Floor(position);
                Vector<uint> phase = Vector.AsVectorUInt32(((position - whole) * arms) + new Vector<double>(Integer / (1 << ShareBits)));
                Store(Vector.AsVectorUInt32(whole + firstSample), ref places.Samples, i);
                Store((phase >>> ShareBits) * armBytes, ref places.Arms, i);
                Store((phase & new Vector<uint>((1 << ShareBits) - 1)) | Vector.AsVectorUInt32(Vector<float>.One), ref places.Shares, i);
            }

            Filter(ComplexSpan.Floats(samples), ref places, output.Slice(done, count));
        }
    }

    /// <summary>Writes the signal held in a history at <paramref name="origin"/> + k × <paramref name="step"/>, for k from 0.</summary>
    public void Sample(History<Complex32> history, double origin, double step, Span<Complex32> output) =>
        Sample(history.Held, history.Start, origin, step, 0, output);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(Vector<uint> values, ref Row row, nint place) =>
        Vector.AsVectorInt64(values).StoreUnsafe(ref row[0], (nuint)place);

    /// <summary>Adds the terms of one vector of taps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Add(Vector<float> sum, ref Vector<float> samples, ref Vector<float> arm, Vector<float> share)
    {
        Vector<float> taps = Vector.MultiplyAddEstimate(arm.At(1), share, arm);
        sum = Vector.MultiplyAddEstimate(ComplexSpan.Reals(taps), samples, sum);
        return Vector.MultiplyAddEstimate(ComplexSpan.Imaginaries(taps), samples.At(1), sum);
    }

    /// <summary>Four outputs at a time, which copies of the last place fill up. The places have been checked already.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Filter(ReadOnlySpan<float> samples, ref Places places, Span<Complex32> output)
    {
        ref Vector<float> input = ref LaneMemory.First<Vector<float>>(samples), bank = ref LaneMemory.First<Vector<float>>(_bank.Span);
        ref Vector<float> end = ref bank.Plus(SampleBytes * (Before + 1 + After));
        for (nint i = 0; i < output.Length; i += 4)
        {
            ref long from = ref places.Samples[0].At(i), arm = ref places.Arms[0].At(i);
            ref float share = ref Unsafe.As<long, float>(ref places.Shares[0].At(i));
            (uint fromA, uint fromB, uint fromC, uint fromD) = ((uint)from, (uint)from.At(1), (uint)from.At(2), (uint)from.At(3));
            (uint armA, uint armB, uint armC, uint armD) = ((uint)arm, (uint)arm.At(1), (uint)arm.At(2), (uint)arm.At(3));
            Vector<float> shareA = new(share), shareB = new(share.At(2)), shareC = new(share.At(4)), shareD = new(share.At(6));
            Vector<float> a = default, b = default, c = default, d = default;
            ref Vector<float> values = ref input, taps = ref bank;
            do
            {
                a = Add(a, ref values.Plus((nint)fromA * SampleBytes), ref taps.Plus((nint)armA), shareA);
                b = Add(b, ref values.Plus((nint)fromB * SampleBytes), ref taps.Plus((nint)armB), shareB);
                c = Add(c, ref values.Plus((nint)fromC * SampleBytes), ref taps.Plus((nint)armC), shareC);
                d = Add(d, ref values.Plus((nint)fromD * SampleBytes), ref taps.Plus((nint)armD), shareD);
                values = ref values.At(2);
                taps = ref taps.At(2);
            }
            while (Unsafe.IsAddressLessThan(ref taps, ref end));

            ComplexSpan.StoreSums(a, b, c, d, output[(int)i..]);
        }
    }

    /// <summary>
    /// For some outputs, each in the low half of a word: the first sample, the bytes to the arm, and as a float,
    /// one more than the share of the way to the next arm.
    /// </summary>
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
