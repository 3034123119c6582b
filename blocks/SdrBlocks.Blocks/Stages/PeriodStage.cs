namespace SdrBlocks.Blocks;

/// <summary>A stage that works on whole periods. What is left of one at a gap or at the end is dropped.</summary>
internal abstract class PeriodStage<TIn, TOut>(StreamFormat format, int length) : Stage<TIn, TOut>(format)
{
    private readonly TIn[] _period = new TIn[length];
    private int _filled;

    public override double Delay => length;

    /// <summary>The input time of the period's first item.</summary>
    protected double PeriodTime { get; private set; }

    public sealed override void Process(ReadOnlySpan<TIn> input, Output<TOut> output)
    {
        for (int done = 0; done < input.Length;)
        {
            PeriodTime = _filled == 0 ? InputClock.TimeAt(InputPosition + done) : PeriodTime;
            int count = Math.Min(length - _filled, input.Length - done);
            input.Slice(done, count).CopyTo(_period.AsSpan(_filled));
            done += count;
            _filled = (_filled + count) % length;
            if (_filled == 0)
            {
                ProcessPeriod(_period, output);
            }
        }
    }

    public override void Flush(Output<TOut> output) => _filled = 0;

    protected abstract void ProcessPeriod(ReadOnlySpan<TIn> period, Output<TOut> output);
}

/// <summary>Turns each period into one of another length, by a function that fills its second argument.</summary>
internal sealed class PeriodMap<TIn, TOut>(StreamFormat input, int inputLength, int outputLength, Action<ReadOnlySpan<TIn>, Span<TOut>> map)
    : PeriodStage<TIn, TOut>(input.Derive(input.Rate * outputLength / inputLength).With(new Periodic(outputLength)), inputLength)
{
    protected override void ProcessPeriod(ReadOnlySpan<TIn> period, Output<TOut> output)
    {
        map(period, output.GetSpan(outputLength)[..outputLength]);
        output.Advance(outputLength);
    }
}
