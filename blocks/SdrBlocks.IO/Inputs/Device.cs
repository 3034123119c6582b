using System.Diagnostics;

namespace SdrBlocks.IO;

/// <summary>A radio or a soundcard. One that fails or falls silent after it was open is opened again, with growing pauses.</summary>
/// <inheritdoc/>
public abstract class Device(string name, SampleLayout layout) : Intake(name, layout)
{
    private const double FirstPause = 0.25, LongestPause = 8, SilentSeconds = 2, WakingSeconds = 5;

    /// <inheritdoc/>
    public sealed override bool IsLive => true;

    /// <inheritdoc/>
    public sealed override void Start() => Open();

    /// <inheritdoc/>
    public sealed override void Run(Feed feed)
    {
        double pause = FirstPause;
        for (bool isOpen = true; feed.IsWanted; isOpen = false)
        {
            long received = feed.Received;
            try
            {
                if (!isOpen)
                {
                    Open();
                }

                ReadUntilSilent(feed);
            }
            catch (IOException failure)
            {
                // A server whose radio is unplugged still accepts connections, so only samples count as a recovery.
                pause = feed.Received > received ? FirstPause : Math.Min(2 * pause, LongestPause);
                Close();
                feed.Lose(failure.Message);
                feed.Pause(pause);
            }
        }
    }

    /// <summary>Opens it with every setting. It is called again after <see cref="Intake.Close"/>.</summary>
    /// <exception cref="IOException">That failed.</exception>
    protected abstract void Open();

    /// <summary>Feeds what has come, and waits for that no longer than a fraction of a second.</summary>
    /// <exception cref="IOException">It is lost.</exception>
    protected abstract void Read(Feed feed);

    private void ReadUntilSilent(Feed feed)
    {
        (long heard, double patience) = (Stopwatch.GetTimestamp(), WakingSeconds);
        while (feed.IsWanted)
        {
            long received = feed.Received;
            Read(feed);
            if (feed.Received > received)
            {
                (heard, patience) = (Stopwatch.GetTimestamp(), SilentSeconds);
            }
            else if (Stopwatch.GetElapsedTime(heard).TotalSeconds > patience)
            {
                throw new IOException($"It has sent no samples for {patience} s, and may be unplugged.");
            }
        }
    }
}
