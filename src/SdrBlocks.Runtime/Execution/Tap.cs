namespace SdrBlocks.Runtime.Execution;

/// <summary>Shows a sink each chunk as it is sent, with no link between them. A sink that fails is left alone from then on.</summary>
internal sealed class Tap<T>(SinkStage<T> sink, Action<Exception> report)
{
    private readonly ChunkCursor<T> _input = new();
    private bool _hasFailed;

    /// <summary>Takes one share of the chunk.</summary>
    public void Show(Chunk<T> chunk)
    {
        if (_hasFailed)
        {
            chunk.Release();
            return;
        }

        try
        {
            _input.Deliver(chunk, sink);
        }
        catch (Exception failure)
        {
            _hasFailed = true;
            report(failure);
        }
    }
}
