using System.CommandLine;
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
        foreach (Option option in (Option[])[_out, _target, _partial, _json])
        {
            Options.Add(option);
        }

        SetAction(Combine);
    }

    private static string[] FilesOf(string source) => !Directory.Exists(source) ? [source]
        : Directory.GetFiles(source, "*.json").Where(file => Documents.Claims(file, ResultsFile.Format))
            .Order(StringComparer.Ordinal).ToArray() is [_, ..] files ? files
        : throw new BadInputException($"{source}: The folder holds no results. Those come from --out.");

    private static Results Join(IReadOnlyList<(string Path, Results Results)> parts, bool isPartial)
    {
        var whole = new Results(parts[0].Results.Plan, Shard.Whole);
        foreach ((string path, Results part) in parts)
        {
            SweepReport.Merge(whole, part, path, $"They do not go with {parts[0].Path}.");
        }

        if (whole.Wanted.Where(point => !whole.IsFinished(point)).ToArray() is [PointIndex lacking, ..])
        {
            int count = parts[0].Results.Shard.Count;
            int owner = Enumerable.Range(1, count)
                .First(number => new Shard(number, count).Has(lacking.Curve, lacking.Point, whole.Plan.Curves.Count));
            string gap = $"{whole.Plan.Experiment} lacks {SweepReport.Name(whole, lacking)}: "
                + $"{(count > 1 ? $"shard {owner}/{count} is missing or" : "the sweep is")} unfinished.";
            Terminal.Report(isPartial ? $"warning: {gap}" : throw new BadInputException($"{gap} With --partial, the rest is used."));
        }

        return whole;
    }

    private int Combine(ParseResult parsed)
    {
        string[] sources = parsed.GetRequiredValue(_sources);
        ArgumentErrors.RefuseOptions(this, sources);
        double? target = parsed.Number(_target) is not double rate ? null
            : rate is > 0 and < 1 ? rate : throw new BadInputException("--target: A bit error rate lies between 0 and 1.");
        Results[] sweeps = [.. sources.SelectMany(FilesOf).Select(path => (Path: path, Results: ResultsFile.Load(path)))
            .GroupBy(part => part.Results.Plan.Experiment).Select(parts => Join([.. parts], parsed.GetValue(_partial)))];
        foreach (Results results in sweeps)
        {
            using var report = new SweepReport(results, parsed.GetValue(_json), parsed.GetValue(_out));
            report.Flush();
            Terminal.Report($"{results.Plan.Experiment}: {results.Wanted.Count(results.IsFinished)} points");
            report.Summarize(target ?? results.Plan.Target);
        }

        return ExitCode.Done;
    }
}
