using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Gains;

/// <summary>
/// Each message on the phase is a Tikhonov density, which is one complex number: (41) to (48) of Anastasopoulos and others 2007.
/// The lanes lie across symbols, but for the two recursions, which share one vector.
/// </summary>
/// <param name="capacity">The longest stretch, in whole vectors.</param>
internal sealed class TikhonovMessages(int capacity) : IGainMessages
{
    private readonly Complex32[] _samples = new Complex32[capacity];
    private readonly Complex32[] _own = new Complex32[capacity];
    private readonly Complex32[] _forward = new Complex32[capacity];
    private readonly Complex32[] _backward = new Complex32[capacity];
    private float _variance;

    public void SetStatistics(GainStatistics statistics) => _variance = (float)(statistics.PhaseStepRadians * statistics.PhaseStepRadians);

    public void Judge(in Stretch stretch, Span<float> scores)
    {
        stretch.Samples.CopyTo(_samples);
        Hear(stretch);
        Recurse(stretch.Samples.Length);
        Score(stretch, scores);
    }

    /// <summary>What each sample says of the phase, with its symbol taken for Gaussian.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Hear(in Stretch stretch)
    {
        for (int n = 0; n < stretch.Samples.Length; n += Vector<float>.Count)
        {
            ComplexSpan.Split(_samples.AsSpan(n), out Vector<float> real, out Vector<float> imaginary);
            ComplexSpan.Split(stretch.Means[n..], out Vector<float> meanReal, out Vector<float> meanImaginary);
            Vector<float> amplitude = new(stretch.Amplitudes[n..]), variance = new(stretch.Variances[n..]);
            Vector<float> weight = amplitude * 2 / (Vector<float>.One + (amplitude * amplitude * variance));
            ComplexSpan.Join(
                ((real * meanReal) + (imaginary * meanImaginary)) * weight,
                ((imaginary * meanReal) - (real * meanImaginary)) * weight,
                _own.AsSpan(n));
        }
    }

    /// <summary>Each step waits for a root and a quotient, so the forward and the backward message go side by side.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Recurse(int length)
    {
        Span<double> own = Pairs(_own, length), forward = Pairs(_forward, length), backward = Pairs(_backward, length);
        Vector128<float> messages = default, variance = Vector128.Create(_variance);
        for (int early = 0, late = length - 1; late >= 0; early++, late--)
        {
            (forward[early], backward[late]) = (messages.AsDouble()[0], messages.AsDouble()[1]);
            messages += Vector128.Create(own[early], own[late]).AsSingle();

            // One step of the phase widens the density. The paper leaves this step out.
            Vector128<float> squares = messages * messages;
            Vector128<float> sizes = Vector128.Sqrt(squares + Vector128.Shuffle(squares, Vector128.Create(1, 0, 3, 2)));
            messages /= Vector128.MultiplyAddEstimate(sizes, variance, Vector128<float>.One);
        }

        static Span<double> Pairs(Complex32[] values, int length) => MemoryMarshal.Cast<Complex32, double>(values.AsSpan(0, length));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Score(in Stretch stretch, Span<float> scores)
    {
        Span<float> others = ComplexSpan.Floats(_forward.AsSpan(0, stretch.Samples.Length)), lanes = stackalloc float[Vector<float>.Count];
        FloatSpan.Add(others, ComplexSpan.Floats(_backward.AsSpan(0, stretch.Samples.Length)), others);
        ReadOnlySpan<Complex32> points = stretch.Points;
        for (int n = 0; n < stretch.Samples.Length; n += Vector<float>.Count)
        {
            ComplexSpan.Split(_samples.AsSpan(n), out Vector<float> real, out Vector<float> imaginary);
            ComplexSpan.Split(_forward.AsSpan(n), out Vector<float> othersReal, out Vector<float> othersImaginary);
            Vector<float> amplitude = new(stretch.Amplitudes[n..]);
            (real, imaginary) = (real * amplitude * 2, imaginary * amplitude * 2);
            for (int label = 0; label < points.Length; label++)
            {
                Complex32 point = points[label];
                Vector<float> x = othersReal + (real * point.Real) + (imaginary * point.Imaginary);
                Vector<float> y = othersImaginary + (imaginary * point.Real) - (real * point.Imaginary);
                (Bessel.LogI0(Vector.SquareRoot((x * x) + (y * y))) - (amplitude * amplitude * point.MagnitudeSquared)).CopyTo(lanes);
                for (int lane = 0, place = (n * points.Length) + label; lane < lanes.Length && place < scores.Length; lane++)
                {
                    (scores[place], place) = (lanes[lane], place + points.Length);
                }
            }
        }
    }
}
