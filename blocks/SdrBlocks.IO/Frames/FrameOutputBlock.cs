namespace SdrBlocks.IO;

/// <summary>A block at which frames leave the graph. Those of several inputs are merged in time order.</summary>
public abstract record FrameOutputBlock : Block
{
    /// <summary>The batch that keeps its writer, and the name of the input at hand.</summary>
    internal (Batch Batch, string? Input)? Member { get; init; }

    /// <summary>Whether frames that failed their check are written too.</summary>
    protected virtual bool TakesFailedFrames => false;

    /// <summary>What the summary says was done with the frames.</summary>
    protected virtual string Verb => "written";

    /// <summary>Checks the parameters, and makes the writer.</summary>
    protected abstract FrameWriter CreateWriter();

    /// <summary>Connects an input that is not frames. By default that is refused.</summary>
    protected virtual void ConnectStream(Wiring wiring, Port input) => input.As<Frame>();

    /// <inheritdoc/>
    protected sealed override Port? Connect(Wiring wiring)
    {
        Port input = wiring.Inputs.Count > 1 ? wiring.Graph.Merge(wiring.AllInputs<Frame>()) : wiring.Input();
        if (input is Port<Frame> frames)
        {
            Batch batch = Member?.Batch ?? new();
            wiring.Add(frames, new Sink(this, frames.Format, batch, batch.WriterOf(Id ?? "", CreateWriter)));
        }
        else
        {
            ConnectStream(
                wiring,
                Member?.Input is null
                    ? input
                    : throw new ArgumentException(
                        $"Only frames can be collected from several inputs, not {Port.NounFor(input.ItemType)}."));
        }

        return null;
    }

    private sealed class Sink : SinkStage<Frame>, IDisposable
    {
        private readonly FrameOutputBlock _block;
        private readonly FrameOrigin _origin;
        private readonly Batch _batch;
        private readonly FrameWriter _writer;
        private readonly Counter _written;

        public Sink(FrameOutputBlock block, StreamFormat format, Batch batch, FrameWriter writer) =>
            (_block, _origin, _batch, _writer, _written) =
                (block, new(format, block.Member?.Input), batch, writer, AddCounter($"frames {block.Verb}"));

        public override void Start()
        {
            (_writer.Stopping, _writer.Warning) = (Stopping, Warn);
            _batch.Start(_writer);
        }

        public override void Process(ReadOnlySpan<Frame> input)
        {
            foreach (Frame frame in input)
            {
                if ((frame.Ok || _block.TakesFailedFrames) && _writer.Write(frame, _origin))
                {
                    _written.Add();
                }
            }
        }

        public override void Finish()
        {
            // The graph's own token is also set when it simply ends, and a batch finishes the writer after that.
            _writer.Stopping = new(Stopping.IsCancellationRequested);
            if (_block.Member is null)
            {
                _batch.Finish();
            }
        }

        public void Dispose()
        {
            if (_block.Member is null)
            {
                _batch.Dispose();
            }
        }
    }
}
