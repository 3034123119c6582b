using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Filters;

/// <summary>
/// A filter on an endless stream, with its delay taken out: output k is the filtered input at position k × <see cref="Step"/>.
/// The stream has silence before and after it. One instance serves one thread.
/// </summary>
public abstract class StreamFilter
{
    private readonly int _before;
    private readonly History<Complex32> _history = new();
    private long _next;

    private protected StreamFilter(double step, int before, int after)
    {
        (Step, _before, Delay) = (step, before, after);
        _history.Reset(before);
    }

    /// <summary>Input samples for each output.</summary>
    public double Step { get; }

    /// <summary>The input samples that must follow an output's position before it is written.</summary>
    public int Delay { get; }

    /// <summary>The samples taken since the stream began.</summary>
    private protected long Taken => _history.End;

    /// <summary>The most outputs that one call with so many samples can give.</summary>
    public int MaxOutput(int samples) => (int)Math.Ceiling((samples + Delay) / Step) + 1;

    /// <summary>Starts a new stream.</summary>
    public virtual void Reset()
    {
        _history.Reset(_before);
        _next = 0;
    }

    /// <summary>Takes more of the stream, and returns the number of outputs written.</summary>
    public int Process(ReadOnlySpan<Complex32> input, Span<Complex32> output)
    {
        _history.Append(input);
        return Drain(output);
    }

    /// <summary>Ends the stream: writes the outputs held back, returns their number, and resets.</summary>
    public int Finish(Span<Complex32> output)
    {
        _history.AppendZeros(Delay);
        int count = Drain(output);
        Reset();
        return count;
    }

    /// <summary>
    /// Writes the outputs from number <paramref name="first"/> on. The input's first sample has position <paramref name="start"/>.
    /// </summary>
    private protected abstract void Filter(ReadOnlySpan<Complex32> input, long start, long first, Span<Complex32> output);

    private int Drain(Span<Complex32> output)
    {
        // The quotient is only a first guess: what counts is the product, as Filter will round it.
        long limit = _history.End - Delay, end = Math.Max(_next, (long)(limit / Step) - 1);
        while (end * Step < limit)
        {
            end++;
        }

        int count = (int)(end - _next);
        Filter(_history.Slice(_history.Start, _history.Count), _history.Start, _next, output[..count]);
        _next = end;
        _history.DiscardBefore((long)(end * Step) - _before);
        return count;
    }
}
