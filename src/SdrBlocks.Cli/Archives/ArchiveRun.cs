using SdrBlocks.Cli.Options;
using SdrBlocks.Cluster;
using SdrBlocks.Lab.Sweeps;

namespace SdrBlocks.Cli.Archives;

/// <summary>Decodes the recordings that are not stored yet, here or on a cluster, and reports all in their order.</summary>
/// <param name="archive">The recordings.</param>
/// <param name="report">Takes their frames.</param>
/// <param name="decode">Decodes the one at an index, here.</param>
internal sealed class ArchiveRun(Archive archive, ArchiveReport report, Func<int, Task<Decoded>> decode)
{
    private readonly Queue<int> _left = new(Enumerable.Range(0, archive.Recordings.Count).Where(Shard.Parse(archive.Shard).Has));

    public async Task RunLocallyAsync(CancellationToken stop)
    {
        foreach (int index in Open().TakeWhile(_ => !stop.IsCancellationRequested))
        {
            await TakeAsync(index, null, stop);
        }

        Finish(stop);
    }

    public async Task RunOnAsync(Server server, Func<int, RecordingJob> jobOf, CancellationToken stop)
    {
        int[] open = Open();
        await new ClusterWork(server, SpreadOptions.Build()).DecodeAsync(
            [.. open.Select(index => (jobOf(index), archive.Recordings[index].Stamp))],
            (place, decoded) => TakeAsync(open[place], decoded, stop),
            stop);
        Finish(stop);
    }

    private int[] Open() => [.. _left.Where(index => report.Stored(archive.Recordings[index]) is null)];

    /// <summary>Without frames from a worker, it decodes the recording here. One that was cut short is not kept.</summary>
    private async Task TakeAsync(int index, Decoded? decoded, CancellationToken stop)
    {
        ReportStoredBefore(index, stop);
        decoded ??= await decode(index);
        if (!stop.IsCancellationRequested)
        {
            report.Add(archive.Recordings[_left.Dequeue()], decoded);
        }
    }

    private void ReportStoredBefore(int end, CancellationToken stop)
    {
        while (!stop.IsCancellationRequested && _left.TryPeek(out int index) && index < end)
        {
            Entry entry = archive.Recordings[_left.Dequeue()];
            report.Add(
                entry, report.Stored(entry) ?? throw new IOException($"The stored frames of {entry.Path} have gone."), isStored: true);
        }
    }

    private void Finish(CancellationToken stop)
    {
        ReportStoredBefore(int.MaxValue, stop);
        if (!stop.IsCancellationRequested)
        {
            report.Finish();
        }
    }
}
