using SdrBlocks.Core.Models;
using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Core.Detectors;

/// <summary>Takes a detector's input to its timeline, as it comes.</summary>
internal class Feed
{
    public Feed(ChannelShape shape, int taps, Constellation constellation)
    {
        var metric = ChannelMetric.Create(shape, taps);
        Timeline = new(new(constellation, shape.Senders), metric.Size, shape.Period);
        Writer = new(metric, Timeline);
    }

    public Timeline Timeline { get; }

    /// <summary>The steps of the input that are held back, or put in front of it.</summary>
    public virtual int Delay => 0;

    /// <summary>The most steps of the input that a known end adds.</summary>
    public virtual int TailSteps => Timeline.Size.Memory;

    /// <summary>The bits at the start of the timeline that belong to symbols before the input's first.</summary>
    public virtual int LeadBits => 0;

    public virtual string? Warning => null;

    protected TimelineWriter Writer { get; }

    public virtual void SetChannel(ChannelEstimate channel) => Writer.SetChannel(channel);

    public virtual void Reset(FrameEdge start) => Writer.Reset(start);

    public virtual void Write(ReadOnlySpan<Complex32> samples, ReadOnlySpan<float> priors) => Writer.Write(samples, priors);

    public virtual void Finish(ReadOnlySpan<Complex32> tail, FrameEdge end)
    {
        Writer.EndSymbols(Timeline.End, end);
        Writer.Write(tail, []);
        Timeline.IsFinished = true;
    }
}
