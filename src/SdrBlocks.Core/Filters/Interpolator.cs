using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Filters;

/// <summary>
/// Evaluates a filtered signal between its samples: a polyphase bank, with straight lines between its arms. It keeps no state.
/// </summary>
public sealed class Interpolator
{
    private const int SampleBytes = 2 * sizeof(float), ShareBits = 23;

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

        var places = new Places(origin, step, first, last, lowest, _arms, length * SampleBytes);
        Filter(ComplexSpan.Floats(samples), ref places, output);
    }

    /// <summary>Writes the signal held in a history at <paramref name="origin"/> + k × <paramref name="step"/>, for k from 0.</summary>
    public void Sample(History<Complex32> history, double origin, double step, Span<Complex32> output) =>
        Sample(history.Held, history.Start, origin, step, 0, output);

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
        places.Advance();
        for (nint i = 0; i < output.Length; i += 4)
        {
            (uint fromA, uint fromB, uint fromC, uint fromD) = (places.Samples[0], places.Samples[2], places.Samples[4], places.Samples[6]);
            (uint armA, uint armB, uint armC, uint armD) = (places.Arms[0], places.Arms[2], places.Arms[4], places.Arms[6]);
            ref float share = ref Unsafe.As<uint, float>(ref places.Shares[0]);
            Vector<float> shareA = new(share), shareB = new(share.At(2)), shareC = new(share.At(4)), shareD = new(share.At(6));

            // The next places are a long chain, which so runs beside these sums.
            places.Advance();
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
    /// For four outputs, in every other word: the first sample, the bytes to the arm, and as a float,
    /// one more than the share of the way to the next arm.
    /// </summary>
    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    private struct Places(double origin, double step, double first, double last, double lowest, double arms, int armBytes)
    {
        public Row Samples;
        public Row Arms;
        public Row Shares;
        private readonly Vector<double> _origin = new(origin), _step = new(step), _last = new(last), _arms = new(arms);
        private readonly Vector<double> _firstSample = new(Integer - lowest);
        private readonly Vector<uint> _armBytes = new((uint)armBytes);
        private Vector<double> _index = Vector<double>.Indices + new Vector<double>(first);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Advance()
        {
            Find(0);
            if (Vector<double>.Count < 4)
            {
                Find(4);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void Find(int word)
        {
            Vector<double> position = _origin + (Vector.MinNative(_index, _last) * _step), whole = Vector.Floor(position);
            Vector<uint> phase = Vector.AsVectorUInt32(((position - whole) * _arms) + new Vector<double>(Integer / (1 << ShareBits)));
            _index += new Vector<double>(Math.Min(4, Vector<double>.Count));
            Vector.AsVectorUInt32(whole + _firstSample).StoreUnsafe(ref Samples[word]);
            ((phase >>> ShareBits) * _armBytes).StoreUnsafe(ref Arms[word]);
            ((phase & new Vector<uint>((1 << ShareBits) - 1)) | Vector.AsVectorUInt32(Vector<float>.One)).StoreUnsafe(ref Shares[word]);
        }
    }

    /// <summary>Room for the widest vector.</summary>
    [InlineArray(16)]
    private struct Row
    {
        private uint _first;
    }
}
