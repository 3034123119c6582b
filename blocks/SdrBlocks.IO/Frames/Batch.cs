namespace SdrBlocks.IO;

/// <summary>Keeps frame outputs open over several graphs, so that the frames of many recordings go to one file or socket.</summary>
internal sealed class Batch : IDisposable
{
    private readonly Dictionary<string, FrameWriter> _writers = [];
    private readonly List<FrameWriter> _started = [];

    /// <summary>
    /// Makes a block write through this batch. Blocks of one id share a writer; others than frame outputs stay as they are.
    /// </summary>
    /// <param name="block">The block.</param>
    /// <param name="input">The recording's name, to be printed with its frames.</param>
    public Block Enlist(Block block, string? input) => block switch
    {
        FrameOutputBlock output => output with { Member = (this, input) },
        SigmfOutputBlock when input is not null => throw new BadInputException($"{block.Id}: Each recording would replace the last one's."),
        _ => block,
    };

    /// <summary>Ends the outputs, after the last graph.</summary>
    public void Finish() => _started.ForEach(writer => writer.Finish());

    /// <inheritdoc/>
    public void Dispose()
    {
        foreach (FrameWriter writer in _writers.Values)
        {
            writer.Dispose();
        }
    }

    internal FrameWriter WriterOf(string id, Func<FrameWriter> create) => _writers.GetValueOrDefault(id) ?? (_writers[id] = create());

    internal void Start(FrameWriter writer)
    {
        if (!_started.Contains(writer))
        {
            writer.Start();
            _started.Add(writer);
        }
    }
}
