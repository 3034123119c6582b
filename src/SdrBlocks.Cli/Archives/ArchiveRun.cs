using SdrBlocks.Cluster;
using SdrBlocks.IO;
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
        await TakeUpToAsync(int.MaxValue, null, stop);
        if (!stop.IsCancellationRequested)
        {
            report.Finish();
        }
    }

    /// <summary>A file that is missing, or that a worker could not use, is tried here: the server would keep a refusal.</summary>
    public async Task RunOnAsync(Server server, Func<int, RecordingJob> jobOf, CancellationToken stop)
    {
        int[] open = [.. _left.Where(index => report.Stored(archive.Recordings[index]) is null
            && RecordingList.FilesOf(archive.Recordings[index].Path).Any(file => HeldFiles.SignatureOf(file) is not null))];
        await new ClusterWork(server).DecodeAsync(
            [.. open.Select(index => (jobOf(index), archive.Recordings[index].Stamp))],
            (place, decoded) => TakeUpToAsync(open[place], decoded is { Refusal: null } ? decoded : null, stop),
            stop);
        await RunLocallyAsync(stop);
    }

    /// <summary>Reports the recordings up to one, for which a worker may have sent frames. One that was cut short is not kept.</summary>
    private async Task TakeUpToAsync(int last, Decoded? sent, CancellationToken stop)
    {
        while (!stop.IsCancellationRequested && _left.TryPeek(out int index) && index <= last)
        {
            Entry entry = archive.Recordings[_left.Dequeue()];
            Decoded? stored = report.Stored(entry);
            Decoded decoded = stored ?? (index == last ? sent : null) ?? await decode(index);
            if (!stop.IsCancellationRequested)
            {
                report.Add(entry, decoded, isStored: stored is not null);
            }
        }
    }
}
