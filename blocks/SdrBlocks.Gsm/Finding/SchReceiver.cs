using System.Numerics.Tensors;
using SdrBlocks.Core.Bursts;
using SdrBlocks.Core.Estimation;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Synchronization;

namespace SdrBlocks.Gsm;

/// <summary>A decoded synchronisation burst, with its position and the carrier's offset in cycles a sample.</summary>
internal readonly record struct SchSighting(SchContent Content, double Position, double Offset);

/// <summary>Locates synchronisation bursts, decodes them on the general burst receiver, and measures the channel on them.</summary>
internal sealed class SchReceiver
{
    /// <summary>How far from where it is expected a burst is looked for.</summary>
    public const int SearchBits = 64;

    private const int CorrelatorTaps = 4;
    private const double TrainingChance = 1e-5;

    private static readonly ChannelPrior AnyChannel = ChannelPrior.Flat(BurstFormats.Taps);

    private readonly Baseband _baseband;
    private readonly BurstReceiver _receiver = new(BurstFormats.Sch, new() { Taps = 6, Iterations = 2 });
    private readonly TrainingCorrelator _correlator =
        new(Constellation.Bpsk.Map(BurstFormats.SchTraining), 1, CorrelatorTaps, 0, 2 * SearchBits);
    private readonly ChannelEstimator _estimator = new(BurstFormats.Sch.SegmentSamples, BurstFormats.Taps);
    private readonly float _threshold;
    private readonly Complex32[] _around;
    private readonly Complex32[] _burst = new Complex32[BurstFormats.Sch.SegmentSamples];
    private readonly Complex32[] _means = new Complex32[BurstFormats.Sch.SegmentSamples + BurstFormats.Taps - 1];
    private readonly float[] _variances;

    public SchReceiver(Baseband baseband)
    {
        (_baseband, _threshold, _around) = (baseband, _correlator.Threshold(TrainingChance), new Complex32[_correlator.Length]);
        _variances = [.. _means.Select(_ => 1f)];
        _variances.AsSpan(BurstFormats.Taps - 1, Timing.BurstBits).Clear();
    }

    /// <summary>Looks around a position. Ten parity bits pass one wrong burst in 1,024, so the training must fit well first.</summary>
    public SchSighting? Find(double position, double offset)
    {
        double first = position - (SearchBits * Baseband.SamplesPerBit);
        _baseband.Cut(first + ((BurstFormats.SchTrainingStart + BurstFormats.CentreTap) * Baseband.SamplesPerBit), offset, _around);
        ReadOnlySpan<float> scores = _correlator.Score(_around);
        int best = TensorPrimitives.IndexOfMax(scores);
        position = first + ((best + ((CorrelatorTaps - 1) / 2.0)) * Baseband.SamplesPerBit);
        return scores[best] > _threshold && Decode(position, offset) is SchContent content ? new(content, position, offset) : null;
    }

    /// <summary>Decodes the burst at a position; null if its check fails.</summary>
    public SchContent? Decode(double position, double offset)
    {
        _baseband.Cut(position, offset, _burst);
        BurstResult result = _receiver.Decode(new BurstSignal(_burst, BurstFormats.SchLayout, AnyChannel));
        return result.Ok ? SchContent.Parse(result.Payload) : null;
    }

    /// <summary>Fits the channel to all 148 bits of a burst whose content is known.</summary>
    public ChannelFit Measure(SchSighting burst)
    {
        _baseband.Cut(burst.Position, burst.Offset, _burst);
        Constellation.Bpsk.Map(burst.Content.BurstBits(), _means.AsSpan(BurstFormats.Taps - 1, Timing.BurstBits));
        return _estimator.Estimate(_burst, _means, _variances, AnyChannel);
    }
}
