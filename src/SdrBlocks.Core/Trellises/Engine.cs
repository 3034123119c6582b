namespace SdrBlocks.Core.Trellises;

/// <summary>A search on a model. It gives a value for each bit of each step, in the order of the steps.</summary>
internal abstract class Engine
{
    /// <summary>The most steps that it holds back, of those that its model can give.</summary>
    public abstract int Delay { get; }

    /// <summary>True for posterior LLRs; false for decisions, as +1 and −1.</summary>
    public abstract bool IsSoft { get; }

    /// <summary>The steps before its next output that it may still ask its model about.</summary>
    public virtual int LookBack => 0;

    public abstract void Reset();

    /// <summary>Takes all the steps that the model can give, and returns the number read out.</summary>
    public abstract int Run(Span<float> output);

    /// <summary>After the last <see cref="Run"/>: reads out the steps held back, and returns their number.</summary>
    public virtual int Finish(Span<float> output) => 0;
}

/// <summary>Any search of a whole trellis, on any model of its rows.</summary>
internal class RowEngine(TrellisSearch search, IRowModel model) : Engine
{
    private long _step;

    public override int Delay => search.Delay;

    public override bool IsSoft => search.IsSoft;

    protected virtual int MostStepsAtOnce => int.MaxValue;

    public override void Reset()
    {
        model.Reset();
        search.Reset(null);
        _step = 0;
    }

    public override int Run(Span<float> output) => RunTo(model.CatchUp(), output);

    /// <summary>Searches some steps as if no others were there. The model has to be one that can start anywhere.</summary>
    public void RunAlone(long first, long end, Span<float> output)
    {
        Reset();
        _step = first;
        Finish(output[(RunTo(end, output) * search.Labels.Length)..]);
    }

    public override int Finish(Span<float> output) => search.Finish(null, output);

    /// <summary>Called when the search has taken some rows, before the model is asked for more.</summary>
    protected virtual void Advanced()
    {
    }

    private int RunTo(long ready, Span<float> output)
    {
        int written = 0;
        while (_step < ready)
        {
            Span<float> rows = search.NextRows((int)Math.Min(ready - _step, MostStepsAtOnce));
            int count = rows.Length / search.Trellis.Branches;
            model.Fill(_step, rows);
            written += search.Advance(count, output[(written * search.Labels.Length)..]);
            _step += count;
            Advanced();
        }

        return written;
    }
}
