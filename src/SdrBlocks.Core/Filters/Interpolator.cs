using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Filters;

/// <summary>
/// Evaluates a filtered signal between its samples: a polyphase bank, with straight lines between its arms. It keeps no state.
/// </summary>
public sealed class Interpolator
{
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
        nint bytes = 2 * sizeof(float) * length;
        ref Vector<float> bank = ref LaneMemory.First<Vector<float>>(_bank.Span);
        start += Before;
        for (int i = 0; i < output.Length; i++)
        {
            double position = origin + ((first + i) * step), whole = Math.Floor(position), phase = (position - whole) * arms;
            int arm = Math.Min(double.ConvertToIntegerNative<int>(phase), arms - 1);
            ReadOnlySpan<Complex32> window = samples.Slice((int)(double.ConvertToIntegerNative<long>(whole) - start), length);
            ref Vector<float> input = ref LaneMemory.First<Vector<float>>(ComplexSpan.Floats(window));
            ref Vector<float> taps = ref bank.Plus(2 * arm * bytes);
            Vector<float> atArm = default, slope = default;
            for (nint at = 0; at < bytes; at += Vector<byte>.Count, taps = ref taps.At(2))
            {
                Vector<float> values = input.Plus(at);
                atArm = Vector.MultiplyAddEstimate(values, taps, atArm);
                slope = Vector.MultiplyAddEstimate(values, taps.At(1), slope);
            }

            output[i] = ComplexSpan.Sum(Vector.MultiplyAddEstimate(slope, new Vector<float>((float)(phase - arm)), atArm));
        }
    }

    /// <summary>Writes the signal held in a history at <paramref name="origin"/> + k × <paramref name="step"/>, for k from 0.</summary>
    public void Sample(History<Complex32> history, double origin, double step, Span<Complex32> output) =>
        Sample(history.Slice(history.Start, history.Count), history.Start, origin, step, 0, output);
}
