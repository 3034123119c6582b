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

    public void Relay<TIn>(ChunkCursor<TIn> input)
    {
        while (input.TryTakeEvent(out Mark? mark))
        {
            stage.Locate(input.Position, input.Clock);
            if (mark is Gap)
            {
                Flush();
                input.Restart();
                _firstOutput = output.Count;
                output.Mark(mark);
            }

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

        stage.Locate(input.Position, input.Clock);
    }

    public void Flush()
    {
        stage.Flush(output);
        output.ReleaseEvents();
    }
}
