using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Detectors;

/// <summary>
/// The metric −|y − x|² / N₀ of each branch's noiseless output x (Forney 1972), as the linear model (2 Re x*y − |x|²) / N₀.
/// </summary>
internal sealed class EuclideanMetric(Trellis trellis, Constellation constellation, LinearModel model)
{
    /// <summary>I and Q.</summary>
    public const int Observations = 2;

    /// <summary>70 dB: beyond it a float could not hold a prior beside a branch metric.</summary>
    private const float LeastRelativeNoise = 1e-7f;

    private readonly Complex32[] _outputs = new Complex32[trellis.Branches];
    private float _scale;

    /// <summary>
    /// Sets the channel, of which only taps <paramref name="first"/> to <paramref name="last"/> meet symbols of the frame.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Set(ChannelEstimate channel, int first, int last)
    {
        // Samples and taps are scaled to unit energy, so that the input's level changes nothing.
        float energy = ComplexSpan.Energy(channel.Taps) + channel.NoiseVariance;
        _scale = energy > 1e-36f ? 1 / MathF.Sqrt(energy) : 0;
        float precision = 1 / Math.Max(channel.NoiseVariance * _scale * _scale, LeastRelativeNoise);
        float loading = first == 0 ? channel.Loading * _scale * _scale : 0;

        ReadOnlySpan<Complex32> points = constellation.Points;
        Span<Complex32> outputs = _outputs;
        outputs[0] = 0;
        for (int age = 0, count = 1; age <= trellis.Memory; age++, count *= points.Length)
        {
            Complex32 tap = age >= first && age <= last && age < channel.Taps.Length ? channel.Taps[age] * _scale : 0;
            for (int symbol = points.Length - 1; symbol >= 0; symbol--)
            {
                Complex32 term = tap * points[symbol];
                for (int newer = 0; newer < count; newer++)
                {
                    outputs[(symbol * count) + newer] = outputs[newer] + term;
                }
            }
        }

        Span<float> constants = model.Constants, real = model.Weights(0), imaginary = model.Weights(1);
        int[] branches = trellis.BranchAt;
        for (int position = 0; position < branches.Length; position++)
        {
            Complex32 output = outputs[branches[position]];
            float newestEnergy = points[branches[position] & (points.Length - 1)].MagnitudeSquared;
            constants[position] = precision * ((loading * newestEnergy) - output.MagnitudeSquared);
            real[position] = 2 * precision * output.Real;
            imaginary[position] = 2 * precision * output.Imaginary;
        }
    }

    /// <summary>Scales samples as the taps were scaled, and makes them finite.</summary>
    public void Observe(ReadOnlySpan<Complex32> samples, Span<float> observations)
    {
        observations = observations[..(Observations * samples.Length)];
        TensorPrimitives.Multiply(ComplexSpan.Floats(samples), _scale, observations);
        Llr.Clip(observations, observations);
    }
}
