using System.CommandLine;
using SdrBlocks.Cli.Archives;
using SdrBlocks.Cli.Options;
using SdrBlocks.Cli.Reports;
using SdrBlocks.Lab;
using SdrBlocks.Lab.Sweeps;

namespace SdrBlocks.Cli.Commands;

internal sealed class CombineCommand : Command
{
    private readonly Argument<string[]> _sources = new("DIR")
    {
        Description = "Folders that --out has filled, or their .json files.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string> _out = Valued.One("--out", "DIR", "Writes the whole results and their plots there.");
    private readonly Option<string> _target = Valued.One("--target", "BER", "Says where the curves pass this rate, not the file's.");
    private readonly Option<bool> _partial = new("--partial") { Description = "Takes what there is, though some of it is missing." };
    private readonly Option<bool> _json = Valued.Json();

    public CombineCommand()
        : base("combine", "Joins the results of shards, or shows stored ones again.\n\nExample:\n  sdrblocks combine a b c --out results")
    {
        Arguments.Add(_sources);
        this.AddAll(_out, _target, _partial, _json);
        SetAction(Combine);
    }

    private static bool IsArchive(string file) => Documents.Claims(file, Archive.Format);

    private static string[] FilesOf(string source) => !Directory.Exists(source) ? [source]
        : Directory.GetFiles(source, "*.json").Where(file => Documents.Claims(file, ResultsFile.Format) || IsArchive(file))
            .Order(StringComparer.Ordinal).ToArray() is [_, ..] files ? files
        : throw new BadInputException($"{source}: The folder holds no results. Those come from --out.");

    private static Results Join(IReadOnlyList<(string Path, Results Results)> parts, double? target, bool isPartial)
    {
        var whole = new Results(parts[0].Results.Plan with { Target = target ?? parts[0].Results.Plan.Target }, Shard.Whole);
        foreach ((string path, Results part) in parts)
        {
            SweepReport.Merge(whole, part, path, $"They do not go with {parts[0].Path}.");
        }

        if (whole.Wanted.Where(point => !whole.IsFinished(point)).ToArray() is [PointIndex lacking, ..])
        {
            int count = parts[0].Results.Shard.Count;
            Shard owner = Enumerable.Range(1, count).Select(number => new Shard(number, count))
                .First(shard => shard.Has(lacking.Curve, lacking.Point, whole.Plan.Curves.Count));
            Gaps.Report($"{whole.Plan.Experiment} lacks {SweepReport.Name(whole, lacking)}", owner, isPartial);
        }

        return whole;
    }

    private int Combine(ParseResult parsed)
    {
        string[] sources = parsed.GetRequiredValue(_sources);
        ArgumentErrors.RefuseOptions(this, sources);
        double? target = parsed.Number(_target) is not double rate ? null
            : rate is > 0 and < 1 ? rate : throw new BadInputException("--target: A bit error rate lies between 0 and 1.");
        ILookup<bool, string> files = sources.SelectMany(FilesOf).ToLookup(IsArchive);
        ArchiveJoin[] archives = [.. files[true].Select(path => (Path: path, Archive: Archive.Load(path)))
            .GroupBy(shard => shard.Archive.Flowgraph).Select(shards => new ArchiveJoin([.. shards], parsed.GetValue(_partial)))];
        Results[] sweeps = [.. files[false].Select(path => (Path: path, Results: ResultsFile.Load(path)))
            .GroupBy(part => part.Results.Plan.Experiment).Select(parts => Join([.. parts], target, parsed.GetValue(_partial)))];
        foreach (Results results in sweeps)
        {
            using var report = new SweepReport(results, parsed.GetValue(_json), parsed.GetValue(_out));
            report.Flush();
            report.Draw();
            Terminal.Report($"{results.Plan.Experiment}: {results.Wanted.Count(results.IsFinished)} points");
            report.Summarize(results.Plan.Target);
        }

        Array.ForEach(archives, archive => archive.Report(parsed.GetValue(_json), parsed.GetValue(_out)));
        return ExitCode.Done;
    }
}
