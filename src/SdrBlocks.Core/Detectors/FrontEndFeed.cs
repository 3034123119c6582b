using SdrBlocks.Core.FrontEnds;
using SdrBlocks.Core.Models;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Detectors;

/// <summary>
/// Takes a detector's input to its timeline through a front end of its own, and holds the priors back as long as that takes.
/// </summary>
/// <remarks>
/// An inverse filter reaches beyond the frame's samples. So the known symbols around white ones are taken out of them first,
/// which leaves a frame between two silences, and that passes every filter exactly.
/// </remarks>
internal sealed class FrontEndFeed : Feed
{
    private readonly FrontEndFilter _filter;
    private readonly ChannelShape _shape;
    private readonly bool _removesEdges;
    private readonly int _memory;
    private readonly int _bitsPerSample;
    private readonly Complex32[] _taps;
    private readonly Complex32[] _before;
    private readonly Complex32[] _after;
    private readonly Complex32[] _step;
    private readonly History<float> _priors = new();
    private bool _startIsKnown;
    private long _taken;

    public FrontEndFeed(FrontEndFilter filter, ChannelEstimate channel, Modulation.Constellation constellation)
        : base(filter.Shape, filter.TapCount, constellation)
    {
        (_filter, _shape, _memory) = (filter, channel.Shape, channel.Shape.MemoryOf(channel.Taps.Length));
        (_removesEdges, _bitsPerSample) = (_shape.FrontEnd == FrontEnd.White && filter is InverseFilter, Timeline.Alphabet.Bits);
        _taps = new Complex32[_shape.IndexOf(_memory + 1, 0, 0, 0)];
        (_before, _after) = (new Complex32[_memory * _shape.Senders], new Complex32[_memory * _shape.Senders]);
        _step = new Complex32[_shape.Receivers];
    }

    public override int Delay => _filter.Delay + _filter.Lead;

    public override int TailSteps => _memory + _filter.MemorySteps;

    public override int LeadBits => _startIsKnown ? 0 : _filter.Lead * _filter.Shape.Period * _bitsPerSample;

    public override string? Warning => _filter.Warning;

    public override void SetChannel(ChannelEstimate channel)
    {
        _filter.SetChannel(channel);
        channel.Taps.CopyTo(_taps);
        _taps.AsSpan(channel.Taps.Length).Clear();
    }

    public override void Reset(FrameEdge start)
    {
        Writer.Reset(_removesEdges && start.IsKnown ? FrameEdge.Silence : start);
        _filter.Reset();
        _priors.Reset();
        start.CopyLast(_before);
        (_startIsKnown, _taken) = (start.IsKnown, 0);
    }

    public override void Write(ReadOnlySpan<Complex32> samples, ReadOnlySpan<float> priors)
    {
        _priors.Append(priors);
        _priors.AppendZeros((samples.Length / _step.Length * _shape.Senders * _bitsPerSample) - priors.Length);
        Filter(samples, long.MaxValue);
        Drain(long.MaxValue);
    }

    public override void Finish(ReadOnlySpan<Complex32> tail, FrameEdge end)
    {
        long symbols = (LeadBits + _priors.End) / _bitsPerSample;
        if (end.IsKnown)
        {
            Writer.EndSymbols(symbols, _removesEdges ? FrameEdge.Silence : end);
            end.CopyFirst(_after);
            Filter(tail, _taken);
        }

        _filter.Finish(end.IsKnown ? _filter.MemorySteps : 0);
        Drain(symbols + (end.IsKnown ? _filter.Shape.MemoryOf(_filter.TapCount) : 0));
        Timeline.IsFinished = true;
    }

    private void Filter(ReadOnlySpan<Complex32> samples, long tailStart)
    {
        for (; _removesEdges && !samples.IsEmpty && (_taken < _memory || _taken >= tailStart); samples = samples[_step.Length..], _taken++)
        {
            samples[.._step.Length].CopyTo(_step);
            for (int i = 0, senders = _shape.Senders; i < _taps.Length; i++)
            {
                (long sent, int sender) = (_taken - (i / (senders * _step.Length)), i % senders);
                Complex32 known = sent < 0 ? _before[_before.Length + (sent * senders) + sender]
                    : sent >= tailStart ? _after[((sent - tailStart) * senders) + sender]
                    : 0;
                _step[i / senders % _step.Length] -= _taps[i] * known;
            }

            _filter.Write(_step);
        }

        _filter.Write(samples);
        _taken += samples.Length / _step.Length;
    }

    private void Drain(long lastStep)
    {
        for (int rows = _filter.Shape.Receivers; Timeline.End < lastStep && _filter.TryReadWithLead(out FrontEndOutput output);)
        {
            if (output.IsNewChannel)
            {
                Writer.SetChannel(output.Channel);
            }

            if (output.IsLead && _startIsKnown)
            {
                Writer.Prime(output.Samples);
                continue;
            }

            int steps = (int)Math.Min(output.Samples.Length / rows, lastStep - Timeline.End);
            int priors = output.IsLead ? 0 : Math.Min(_priors.Count, steps * _bitsPerSample);
            Writer.Write(output.Samples[..(steps * rows)], _priors.Held[..priors]);
            _priors.DiscardBefore(_priors.Start + priors);
        }
    }
}
