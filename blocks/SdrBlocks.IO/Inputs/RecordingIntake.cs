using System.Diagnostics;

namespace SdrBlocks.IO;

/// <summary>Feeds a graph from a recording.</summary>
internal sealed class RecordingIntake(Recording recording, InputBlock block) : Intake(recording.Name, recording.Layout)
{
    public override double? Progress => recording.Progress();

    public override void Run(Feed feed)
    {
        using IEnumerator<Piece> pieces = recording.Pieces.GetEnumerator();

        // Reading a pipe, whose length is unknown, is mostly waiting.
        Action<long>? countWork = Progress is null ? null : feed.CountWork;
        for (bool hasMore = true; hasMore;)
        {
            recording.Unwanted = feed.Unwanted;
            long start = Stopwatch.GetTimestamp();
            hasMore = feed.IsWanted && pieces.MoveNext();
            countWork?.Invoke(start);
            while (recording.Warnings.TryDequeue(out string? damage))
            {
                feed.Warn(damage);
            }

            Piece piece = hasMore ? pieces.Current : default;
            feed.Pass(piece.Skipped);
            feed.Write(piece.Values.Span);
            if (piece.Break is Break pause)
            {
                feed.Skip(pause.MissingSamples);
                if (pause.Shift is double shift)
                {
                    feed.Mark(new Retuned(shift));
                }
            }
        }

        if (feed.IsWanted && block.Start > 0 && feed.Time <= block.Start)
        {
            feed.Warn(FormattableString.Invariant($"It ends at {feed.Time:0.###} s, before the start that was asked for."));
        }
    }

    public override void Close() => recording.Dispose();
}
