namespace SdrBlocks.IO.Recordings;

/// <summary>A stretch of a file that holds only samples, and what lies between it and the stretch before.</summary>
internal readonly record struct Extent(long Bytes, Break? Break = null)
{
    public static Extent Rest => new(long.MaxValue);
}

/// <summary>Reads samples that are stored as plain numbers, as in most containers.</summary>
internal static class StoredSamples
{
    /// <summary>Makes these bytes the recording's content. Its format and width must be known.</summary>
    /// <param name="recording">The recording.</param>
    /// <param name="bytes">Its file.</param>
    /// <param name="extents">Moves the file to the start of each extent before it gives it. By default the rest is one.</param>
    public static void Attach(Recording recording, ByteReader bytes, IEnumerable<Extent>? extents = null)
    {
        recording.CanSkip = bytes.IsFile || bytes.Peek(1).IsEmpty;
        recording.Pieces = Read(recording, recording.Width, bytes, extents ?? [Extent.Rest]);
    }

    public static IEnumerable<Piece> Read(Recording recording, int width, ByteReader bytes, IEnumerable<Extent> extents)
    {
        var decoder = new SampleDecoder(recording.Format!.Value, width);
        foreach (Extent extent in extents)
        {
            if (extent.Break is not null)
            {
                yield return new(default, Break: extent.Break);
            }

            long start = bytes.Offset;
            while (Math.Min(extent.Bytes - (bytes.Offset - start), bytes.Remaining) is > 0 and long left)
            {
                if (bytes.IsFile && decoder.Held == 0 && Math.Min(recording.Unwanted, left / decoder.SampleBytes) is > 0 and long skipped)
                {
                    bytes.Skip(skipped * decoder.SampleBytes);
                    yield return new(default, skipped);
                }
                else if (bytes.Peek(1).IsEmpty)
                {
                    break;
                }
                else
                {
                    // Ending on a whole sample lets the next turn skip.
                    yield return new(decoder.Decode(bytes.TakeSome(
                        bytes.IsFile && decoder.Held > 0 && recording.Unwanted > 0
                            ? Math.Min(left, decoder.SampleBytes - decoder.Held)
                            : left)));
                }
            }
        }

        if (decoder.Held > 0)
        {
            recording.Warn($"It ends inside a sample; the last {decoder.Held} bytes were left out.");
        }
    }
}
