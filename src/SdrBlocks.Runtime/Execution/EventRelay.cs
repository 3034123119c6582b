namespace SdrBlocks.Runtime.Execution;

/// <summary>
/// Carries marks and times across a stage. Output k belongs to input k / ratio whatever the stage's delay,
/// so an event is pinned to its output at once, and waits there until that is written.
/// </summary>
/// <param name="stage">The stage.</param>
/// <param name="output">Its output.</param>
/// <param name="ratio">Outputs for each input; 0 where the two are not tied.</param>
internal sealed class EventRelay<TOut>(ProcessingStage<TOut> stage, Output<TOut> output, double ratio)
{
    private long _firstOutput;

    /// <summary>Relays the events that come before the input's next item.</summary>
    public void Relay<TIn>(ChunkCursor<TIn> input)
    {
        while (input.TryTakeEvent(out Mark? mark))
        {
            Relay(input, mark);
        }

        stage.Locate(input.Position, input.Clock);
    }

    /// <summary>Relays one mark, or with null the input's clock.</summary>
    public void Relay<TIn>(ChunkCursor<TIn> input, Mark? mark)
    {
        if (mark is Gap)
        {
            stage.Locate(input.Position, input.Clock);
            Flush();
            input.Restart();
            _firstOutput = output.Count;
            output.Mark(mark);
        }

        stage.Locate(input.Position, input.Clock);
        long position = (long)Math.Round(input.Position * ratio);
        if (mark is not (null or Gap))
        {
            output.MarkPosition = _firstOutput + position;
            stage.OnMark(mark, output);
        }
        else if (ratio > 0)
        {
            position = Math.Max(position, output.Count - _firstOutput);
            output.Pin(new(_firstOutput + position, null, input.Clock.TimeAt(position / ratio), input.Clock.Step / ratio));
        }
    }

    public void Flush()
    {
        stage.Flush(output);
        output.ReleaseEvents();
    }
}
