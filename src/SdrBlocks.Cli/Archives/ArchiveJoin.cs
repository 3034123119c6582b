using SdrBlocks.Cli.Reports;
using SdrBlocks.Cluster;
using SdrBlocks.Lab.Sweeps;

namespace SdrBlocks.Cli.Archives;

/// <summary>The shards of one run over recordings, checked to belong together.</summary>
internal sealed class ArchiveJoin
{
    private readonly IReadOnlyList<(string Path, Archive Archive)> _shards;
    private readonly Archive _whole;

    /// <exception cref="BadInputException">They do not, or a recording is in none of them.</exception>
    public ArchiveJoin(IReadOnlyList<(string Path, Archive Archive)> shards, bool isPartial)
    {
        (_shards, _whole) = (shards, shards[0].Archive with { Shard = Shard.Whole.ToString() });
        foreach ((string path, Archive shard) in shards)
        {
            ArchiveReport.RequireAlike(shard, _whole, path, $"They do not go with {shards[0].Path}.");
            if (!shard.Recordings.Select(entry => entry.Path).SequenceEqual(_whole.Recordings.Select(entry => entry.Path)))
            {
                throw new BadInputException($"{path}: That run was given other recordings than {shards[0].Path}.");
            }
        }

        int count = Shard.Parse(shards[0].Archive.Shard).Count;
        if (Enumerable.Range(0, _whole.Recordings.Count).FirstOrDefault(index => Find(index) is null, -1) is >= 0 and int lacking)
        {
            Gaps.Report($"{_whole.Flowgraph} lacks {_whole.Recordings[lacking].Path}", new((lacking % count) + 1, count), isPartial);
        }
    }

    public void Report(bool json, string? folder)
    {
        using var report = new ArchiveReport(_whole, json, folder);
        foreach ((int index, Entry entry) in _whole.Recordings.Index())
        {
            if (Find(index) is Decoded decoded)
            {
                report.Add(entry, decoded);
            }
        }

        report.Finish();
    }

    private Decoded? Find(int index) => _shards.Where(shard => Shard.Parse(shard.Archive.Shard).Has(index))
        .Select(shard => shard.Archive.LoadPart(
            Archive.PartPath(shard.Path, OutputFolder.StemOf(_whole.Flowgraph), _whole.Recordings[index]), shard.Archive.Recordings[index]))
        .FirstOrDefault(decoded => decoded is not null);
}
