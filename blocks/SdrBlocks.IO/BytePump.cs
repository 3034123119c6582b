using System.IO.Pipelines;
using System.Runtime.CompilerServices;

namespace SdrBlocks.IO;

/// <summary>
/// Copies a stream into a pipe, on a thread of its own. A read of standard input cannot be cancelled,
/// so the graph waits on the pipe, which can, and a thread that is still blocked is simply left behind.
/// </summary>
internal sealed class BytePump
{
    private const int ReadBytes = 1 << 16;

    /// <summary>Starts the copy, which ends after <paramref name="limit"/> bytes or when the reader is completed.</summary>
    public BytePump(Stream stream, long limit)
    {
        var pipe = new Pipe(new(
            writerScheduler: PipeScheduler.Inline,
            pauseWriterThreshold: 16 * ReadBytes,
            resumeWriterThreshold: 8 * ReadBytes,
            minimumSegmentSize: ReadBytes,
            useSynchronizationContext: false));
        new Thread(() => Copy(stream, limit, pipe.Writer)) { IsBackground = true, Name = "input" }.Start();
        Reader = pipe.Reader;
    }

    public PipeReader Reader { get; }

    /// <summary>Why the pipe ended early. Failing the pipe itself would throw away the good bytes still in it.</summary>
    public Exception? Failure { get; private set; }

    private void Copy(Stream stream, long limit, PipeWriter writer)
    {
        // Blocking through AsTask would allocate for each wait.
        using var room = new SemaphoreSlim(0);
        Action signal = () => room.Release();
        try
        {
            while (limit > 0)
            {
                Span<byte> buffer = writer.GetSpan(ReadBytes / 16);
                int count = stream.Read(buffer[..(int)Math.Min(buffer.Length, limit)]);
                writer.Advance(count);
                limit -= count;
#pragma warning disable CA2012 // The awaiter is consumed once, after it has completed.
                ValueTaskAwaiter<FlushResult> flush = writer.FlushAsync().GetAwaiter();
#pragma warning restore CA2012
                if (!flush.IsCompleted)
                {
                    flush.UnsafeOnCompleted(signal);
                    room.Wait();
                }

                if (flush.GetResult().IsCompleted || count == 0)
                {
                    break;
                }
            }
        }
        catch (Exception failure)
        {
            Failure = failure;
        }

        writer.Complete();
    }
}
