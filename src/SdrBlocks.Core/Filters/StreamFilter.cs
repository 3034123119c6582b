using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Filters;

/// <summary>
/// A filter on an endless stream, with its delay taken out: output k is the filtered input at position k × <see cref="Step"/>.
/// The stream has silence before and after it. One instance serves one thread.
/// </summary>
public abstract class StreamFilter
{
    private readonly int _before;
    private readonly int _after;
    private readonly int _block;
    private readonly History<Complex32> _history = new();
    private long _next;

    /// <param name="step">Input samples for each output.</param>
    /// <param name="before">The samples that an output needs before its position.</param>
    /// <param name="after">And after it.</param>
    /// <param name="block">The filter takes the positions in blocks of this length, counted from the stream's start.</param>
    private protected StreamFilter(double step, int before, int after, int block = 1)
    {
        (Step, _before, _after, _block) = (step, before, after, block);
        _history.Reset(before);
    }

    /// <summary>Input samples for each output.</summary>
    public double Step { get; }

    /// <summary>The most input samples that must follow an output's position before it is written.</summary>
    public int Delay => _after + _block - 1;

    /// <summary>The samples taken since the stream began.</summary>
    private protected long Taken => _history.End;

    /// <summary>The first sample that the next output needs.</summary>
    private long Needed => ((long)(_next * Step) / _block * _block) - _before;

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
        // Only the samples that meet earlier ones, and those that later ones will meet, are copied.
        (long start, long end) = (Taken, Taken + input.Length);
        long head = ((start + Math.Max(0, _before) + _block - 1) / _block * _block) + _after - start;
        head = head < 0 || head > input.Length - _before - _after || input.Overlaps(output) ? input.Length : head;
        _history.Append(input[..(int)head]);
        int count = Drain(_history.Held, _history.Start, Ready(Taken), output);
        if (head < input.Length)
        {
            count += Drain(input, start, Ready(end), output[count..]);
            _history.Restart(Math.Clamp(Needed, start, end));
            _history.Append(input[(int)(Taken - start)..]);
        }

        _history.DiscardBefore(Needed);
        return count;
    }

    /// <summary>Ends the stream: writes the outputs held back, returns their number, and resets.</summary>
    public int Finish(Span<Complex32> output)
    {
        long limit = Taken;
        _history.AppendZeros(Delay);
        int count = Drain(_history.Held, _history.Start, limit, output);
        Reset();
        return count;
    }

    /// <summary>
    /// Writes the outputs from number <paramref name="first"/> on. The input's first sample has position <paramref name="start"/>.
    /// </summary>
    private protected abstract void Filter(ReadOnlySpan<Complex32> input, long start, long first, Span<Complex32> output);

    /// <summary>The position before which all outputs can be written.</summary>
    private long Ready(long taken) => Math.Max(0, taken - _after) / _block * _block;

    /// <summary>Writes the outputs that lie before a position.</summary>
    private int Drain(ReadOnlySpan<Complex32> input, long start, long limit, Span<Complex32> output)
    {
        // The quotient is only a first guess: what counts is the product, as Filter will round it.
        long end = Math.Max(_next, (long)(limit / Step) - 1);
        while (end * Step < limit)
        {
            end++;
        }

        int count = (int)(end - _next);
        Filter(input, start, _next, output[..count]);
        _next = end;
        return count;
    }
}
