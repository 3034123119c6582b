namespace SdrBlocks.Runtime;

/// <summary>A stage without an output.</summary>
public abstract class SinkStage<T> : Stage
{
    /// <summary>Takes all of the input, which has no mark inside it.</summary>
    public abstract void Process(ReadOnlySpan<T> input);

    /// <summary>Gets each mark just before its item.</summary>
    public virtual void OnMark(Mark mark)
    {
    }

    /// <summary>Is called after each chunk: passes on what was taken. The graph waits for it.</summary>
    public virtual ValueTask FlushAsync() => default;

    /// <summary>Is called when the input ends, also after a stop or another block's failure.</summary>
    public virtual void Finish()
    {
    }
}
