using SdrBlocks.Core.Detectors;

namespace SdrBlocks.Core.Models;

/// <summary>Puts samples on a timeline, with the channel's changes and the frame's edges.</summary>
internal sealed class TimelineWriter(ChannelMetric metric, Timeline timeline)
{
    private readonly FormSize _size = timeline.Size;
    private readonly Complex32[] _before = new Complex32[timeline.Size.Memory * timeline.Size.Senders];
    private readonly Complex32[] _after = new Complex32[timeline.Size.Memory * timeline.Size.Senders];
    private bool _isStale;

    public void SetChannel(ChannelEstimate channel)
    {
        metric.SetChannel(channel);
        _isStale = true;
    }

    public void Reset(FrameEdge start)
    {
        start.CopyLast(_before);
        timeline.Reset(!start.IsKnown);
        metric.Reset();
        _isStale = true;
    }

    /// <inheritdoc cref="ChannelMetric.Prime"/>
    public void Prime(ReadOnlySpan<Complex32> samples) => metric.Prime(samples);

    /// <summary>Says that the steps from <paramref name="step"/> on bring known symbols.</summary>
    public void EndSymbols(long step, FrameEdge end)
    {
        end.CopyFirst(_after);
        timeline.TailStart = step;
    }

    public void Write(ReadOnlySpan<Complex32> samples, ReadOnlySpan<float> priors)
    {
        while (!samples.IsEmpty)
        {
            long step = timeline.End;
            bool atEdge = (!timeline.StartIsOpen && step < _size.Memory) || step >= timeline.TailStart;
            BranchForm[] phases = _isStale || atEdge ? timeline.Change() : [];
            if (phases.Length > 0)
            {
                metric.Fill(phases);
            }

            _isStale = atEdge || metric.Unsettled > 0;
            int count = _isStale ? 1 : (int)Math.Min(samples.Length / _size.Rows, timeline.TailStart - step);
            Span<Complex32> observations = timeline.Extend(count, priors);
            metric.Observe(step, samples[..(count * _size.Rows)], observations);
            if (atEdge)
            {
                SubstituteKnown(step, phases[step % phases.Length], observations);
            }

            Array.ForEach(phases, form => form.Seal());
            samples = samples[(count * _size.Rows)..];
            priors = priors[Math.Min(priors.Length, count * timeline.Alphabet.Bits)..];
        }
    }

    /// <summary>The search's symbols at places outside the frame stay free, and add the same to every path.</summary>
    private void SubstituteKnown(long step, BranchForm form, Span<Complex32> observations)
    {
        for (int column = 0; column < _size.Columns; column++)
        {
            (long sent, int sender) = (step - (column / _size.Senders), column % _size.Senders);
            if (sent >= timeline.TailStart)
            {
                form.Substitute(column, _after[((sent - timeline.TailStart) * _size.Senders) + sender], observations);
                form.EnergyWeight = 0;
            }
            else if (sent < 0 && !timeline.StartIsOpen)
            {
                form.Substitute(column, _before[_before.Length + (sent * _size.Senders) + sender], observations);
            }
        }
    }
}
