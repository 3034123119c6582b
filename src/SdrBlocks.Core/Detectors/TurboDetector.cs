using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Detectors;

/// <summary>
/// Decodes a turbo code on BPSK with an unknown gain and no pilots: a detector follows each of its two encoders
/// (Colavolpe, Ferrari and Raheli 2001, V). The second takes the data's samples in the interleaver's order, so the gain must stay
/// the same over a block. One instance serves one thread.
/// </summary>
public sealed class TurboDetector
{
    private readonly Interleaver _interleaver;
    private readonly int _codedBits;
    private readonly float _weight;
    private readonly (Detector Detector, int[] Places, Complex32[] Samples)[] _components;
    private readonly float[] _fromSecond;
    private readonly float[] _priors;
    private readonly float[] _permuted;

    /// <summary>Prepares for one code.</summary>
    /// <param name="code">It has no tails, and sends all its data bits.</param>
    /// <param name="channel">The gain's size and statistics, and the noise.</param>
    /// <param name="options">A soft detector that can follow an inner code.</param>
    /// <param name="weight">Scales what each detector tells the other. Both hear the data's own samples, so it lies well below 1.</param>
    public TurboDetector(TurboCode code, ChannelEstimate channel, DetectorOptions options, float weight)
    {
        Require.InRange(weight, 0, 1);
        Require.That(options.Algorithm.IsSoft, $"{options.Algorithm} gives no soft bits to iterate on.", nameof(options.Algorithm));
        (_interleaver, _weight, _components) = (code.Interleaver, weight, new (Detector, int[], Complex32[])[2]);
        _codedBits = code.CodedBits;
        for (int index = 0; index < _components.Length; index++)
        {
            (ConvolutionalCode component, int[] places) = code.Component(index);
            ChannelShape shape = channel.Shape with { Code = InnerCode.Convolutional(component, Constellation.Bpsk) };
            _components[index] = (new(Constellation.Bpsk, channel with { Shape = shape }, options), places, new Complex32[places.Length]);
        }

        (_fromSecond, _priors, _permuted) = (new float[code.DataBits], new float[code.DataBits], new float[code.DataBits]);
    }

    /// <summary>Starts on a block, with a sample for each coded bit.</summary>
    public void Load(ReadOnlySpan<Complex32> samples)
    {
        Require.Length(samples.Length, _codedBits, nameof(samples));
        Array.Clear(_fromSecond);
        foreach ((_, int[] places, Complex32[] own) in _components)
        {
            for (int i = 0; i < places.Length; i++)
            {
                own[i] = samples[places[i]];
            }
        }
    }

    /// <summary>One more round of both detectors. Writes the second one's posterior of each data bit.</summary>
    public void Iterate(Span<float> data)
    {
        Require.Length(data.Length, _priors.Length, nameof(data));
        FloatSpan.Multiply(_fromSecond, _weight, _priors);
        _components[0].Detector.Detect(_components[0].Samples, _priors, data, FrameEdge.Silence);
        FloatSpan.Multiply(data, _weight, data);
        _interleaver.Interleave<float>(data, _priors);
        _components[1].Detector.Detect(_components[1].Samples, _priors, _permuted, FrameEdge.Silence);
        _interleaver.Deinterleave<float>(_permuted, _fromSecond);
        FloatSpan.Add(data, _fromSecond, data);
    }
}
