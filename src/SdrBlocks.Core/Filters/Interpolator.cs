using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Filters;

/// <summary>
/// Evaluates a filtered signal between its samples: a polyphase bank, with straight lines between its arms. It keeps no state.
/// </summary>
public sealed class Interpolator
{
    private const int PlacesAtOnce = 64;

    private readonly int _arms;

    /// <summary>For each arm, vector by vector: the taps, each twice to match I and Q, then their steps to the next arm.</summary>
    private readonly AlignedBuffer _bank;

    /// <summary>Tabulates a response, finely enough that the straight lines stay 70 dB down.</summary>
    public Interpolator(ImpulseResponse response)
    {
        Require.InRange(response.Reach, 1, FirFilter.MaxTaps / 2, "reach");
        Require.InRange(response.Bandwidth, 1e-9, 1, "bandwidth");
        int length = LaneMemory.RoundUp(2 * response.Reach, ComplexSpan.PerVector);
        (Before, After) = (length - response.Reach - 1, response.Reach);
        _arms = (int)Math.Ceiling(96 * response.Bandwidth);
        _bank = new(_arms * length * 4);
        Span<float> bank = _bank.Span;
        for (int tap = length - (2 * response.Reach); tap < length; tap++)
        {
            double value = response.At(Before - tap);
            for (int arm = 0; arm < _arms; arm++)
            {
                double next = response.At(Before - tap + ((arm + 1.0) / _arms));
                int index =
                    (arm * length * 4) + (tap / ComplexSpan.PerVector * 2 * Vector<float>.Count) + (tap % ComplexSpan.PerVector * 2);
                bank.Slice(index, 2).Fill((float)value);
                bank.Slice(index + Vector<float>.Count, 2).Fill((float)(next - value));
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
        (int arms, int length) = (_arms, Before + 1 + After);
        Span<Place> places = stackalloc Place[PlacesAtOnce + 1];
        start += Before;
        for (int done = 0, count; done < output.Length; done += count)
        {
            // Places and sums are found in loops of their own: together they are a chain too long for the processor to overlap.
            count = Math.Min(PlacesAtOnce, output.Length - done);
            for (int i = 0; i < count; i++)
            {
                double position = origin + ((first + done + i) * step), whole = Math.Floor(position), phase = (position - whole) * arms;
                int arm = Math.Min(double.ConvertToIntegerNative<int>(phase), arms - 1);
                long from = double.ConvertToIntegerNative<long>(whole) - start;
                _ = samples.Slice((int)from, length);
                places[i] = new((int)from, 4 * arm * length, (float)(phase - arm));
            }

            places[count] = places[count - 1];
            Filter(ComplexSpan.Floats(samples), places, output.Slice(done, count));
        }
    }

    /// <summary>Writes the signal held in a history at <paramref name="origin"/> + k × <paramref name="step"/>, for k from 0.</summary>
    public void Sample(History<Complex32> history, double origin, double step, Span<Complex32> output) =>
        Sample(history.Slice(history.Start, history.Count), history.Start, origin, step, 0, output);

    /// <summary>Two outputs at a time, so there is one more place than outputs. The places have been checked against the samples.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Filter(ReadOnlySpan<float> samples, ReadOnlySpan<Place> places, Span<Complex32> output)
    {
        const nint SampleBytes = 2 * sizeof(float);
        nint bytes = SampleBytes * (Before + 1 + After);
        ref Vector<float> input = ref LaneMemory.First<Vector<float>>(samples);
        ref Vector<float> bank = ref LaneMemory.First<Vector<float>>(_bank.Span);
        for (int i = 0; i < output.Length; i += 2)
        {
            (Place one, Place other) = (places[i], places[i + 1]);
            ref Vector<float> oneInput = ref input.Plus(one.Sample * SampleBytes), otherInput = ref input.Plus(other.Sample * SampleBytes);
            ref Vector<float> oneTaps = ref bank.Plus(one.Tap * sizeof(float)), otherTaps = ref bank.Plus(other.Tap * sizeof(float));
            Vector<float> oneSum = default, oneSlope = default, otherSum = default, otherSlope = default;
            for (nint at = 0; at < bytes; at += Vector<byte>.Count)
            {
                (Vector<float> oneValues, Vector<float> otherValues) = (oneInput.Plus(at), otherInput.Plus(at));
                oneSum = Vector.MultiplyAddEstimate(oneValues, oneTaps.Plus(2 * at), oneSum);
                oneSlope = Vector.MultiplyAddEstimate(oneValues, oneTaps.Plus(2 * at).At(1), oneSlope);
                otherSum = Vector.MultiplyAddEstimate(otherValues, otherTaps.Plus(2 * at), otherSum);
                otherSlope = Vector.MultiplyAddEstimate(otherValues, otherTaps.Plus(2 * at).At(1), otherSlope);
            }

            output[Math.Min(i + 1, output.Length - 1)] =
                ComplexSpan.Sum(Vector.MultiplyAddEstimate(otherSlope, new Vector<float>(other.Share), otherSum));
            output[i] = ComplexSpan.Sum(Vector.MultiplyAddEstimate(oneSlope, new Vector<float>(one.Share), oneSum));
        }
    }

    /// <summary>An output's first sample, the start of its arm in the bank, and its share of the way to the next arm.</summary>
    private readonly record struct Place(int Sample, int Tap, float Share);
}
