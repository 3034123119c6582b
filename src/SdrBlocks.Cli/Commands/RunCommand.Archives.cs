using System.CommandLine;
using SdrBlocks.Cli.Archives;
using SdrBlocks.Cli.Options;
using SdrBlocks.Cluster;
using SdrBlocks.IO;
using SdrBlocks.Lab.Sweeps;
using SdrBlocks.Runtime.Flowgraphs;

namespace SdrBlocks.Cli.Commands;

/// <summary>Runs in which each recording is a piece of work of its own, which a shard or a worker can do and a folder can keep.</summary>
internal sealed partial class RunCommand
{
    private readonly Option<string> _out = Valued.One("--out", "DIR", "Keeps each recording's frames there, and resumes from them.");
    private readonly SpreadOptions _spread = new();

    /// <summary>The options on which a recording's frames depend. A worker takes no others.</summary>
    private readonly Option[] _deciding;

    /// <summary>Decodes a recording for a client.</summary>
    /// <exception cref="BadInputException">This machine does not have the client's flowgraph, or its recording.</exception>
    public static Task<Decoded> DecodeAsync(RecordingJob work, CancellationToken cancellation)
    {
        var command = new RunCommand();
        ParseResult parsed = command.Parse([.. work.Options, "--", work.Flowgraph, work.Path], new() { ResponseFileTokenReplacer = null });
        if (parsed.Errors.Count > 0 || parsed.Given(command.Options.Except(command._deciding)) is [_, ..]
            || command.Arguments.Sum(argument => parsed.GetResult(argument)?.Tokens.Count) != 2 || !Path.IsPathFullyQualified(work.Path))
        {
            throw new BadInputException("A worker takes one recording by its full path, and no option that writes or sends anything.");
        }

        if (!RecordingList.FilesOf(work.Path).Any(File.Exists))
        {
            throw new BadInputException($"{work.Path}: This worker has no such file. All workers need the recordings at the same path.");
        }

        (Flowgraph flowgraph, IReadOnlyList<Job> jobs) = command.Load(parsed);
        return command.ArchiveOf(parsed, flowgraph, jobs, "--temporal").Fingerprint == work.Fingerprint
            ? command.CaptureAsync(parsed, flowgraph, jobs[0] with { Name = work.Name }, cancellation)
            : throw new BadInputException($"{work.Flowgraph}: This worker's file differs from the one that the run was started with.");
    }

    private static string PathOf(Job job, string option) =>
        job.Inputs.Values.ToArray() is [InputBlock { Path: string path and not "-" }]
            ? path
            : throw new BadInputException($"{option}: That takes recordings, and a flowgraph with one input.");

    private Job[] ShardOf(ParseResult parsed, IReadOnlyList<Job> jobs)
    {
        PathOf(jobs[0], "--shard");
        return [.. jobs.Index().Where(job => _spread.Shard(parsed).Has(job.Index)).Select(job => job.Item)];
    }

    private async Task<int> RunArchiveAsync(
        ParseResult parsed, Flowgraph flowgraph, IReadOnlyList<Job> jobs, string option, StopSignals stop)
    {
        if (parsed.Given(Options.Except([.. _deciding, .. _spread.All, _out, Json])) is [Option other, ..])
        {
            throw new BadInputException($"{other.Name}: That does not go with {option}, which only prints and keeps frames.");
        }

        Archive archive = ArchiveOf(parsed, flowgraph, jobs, option);
        if (jobs is [{ Name: null } only] && !RecordingList.FilesOf(PathOf(only, option)).Any(File.Exists))
        {
            throw new BadInputException($"{PathOf(only, option)}: There is no such file.");
        }

        Server? server = _spread.Address(parsed) is ServerAddress address ? await SpreadOptions.ConnectAsync(address, stop.Token) : null;
        using var report = new ArchiveReport(archive, parsed.GetValue(Json), parsed.GetValue(_out));
        var run = new ArchiveRun(archive, report, index => CaptureAsync(parsed, flowgraph, jobs[index], stop.Token));
        string name = Library.ShippedName(FlowgraphName(parsed)) ?? Path.GetFullPath(FlowgraphName(parsed));
        RecordingJob JobOf(int index) =>
            new(name, archive.Options, Path.GetFullPath(archive.Recordings[index].Path), jobs[index].Name, archive.Fingerprint);
        await (server is null ? run.RunLocallyAsync(stop.Token) : run.RunOnAsync(server, JobOf, stop.Token));
        return stop.Reason;
    }

    private Archive ArchiveOf(ParseResult parsed, Flowgraph flowgraph, IReadOnlyList<Job> jobs, string option)
    {
        if (flowgraph.Blocks.Where(block => block is FrameOutputBlock or SigmfOutputBlock).ToArray()
            is not [OutputBlock { Path: null or "-" }])
        {
            throw new BadInputException($"{option}: That takes a flowgraph with one 'output', which prints frames, and no other.");
        }

        string[] options = [.. parsed.Given(_deciding).SelectMany(given => given is Option<bool> flag
            ? parsed.GetValue(flag) ? [given.Name] : []
            : parsed.GetResult(given)!.Tokens.SelectMany(value => new[] { given.Name, value.Value }))];
        string[] own = Library.ShippedName(FlowgraphName(parsed)) is null ? [FlowgraphName(parsed)] : [];
        IEnumerable<string> texts = own.Concat(flowgraph.IncludedFiles).Where(File.Exists).Select(File.ReadAllText);
        Guid[] plugins = SpreadOptions.BuildsOf(flowgraph.Blocks.Select(block => block.GetType()), areOurs: false);
        return new(
            SweepPlan.ToolVersion,
            flowgraph.Name,
            options,
            SweepPlan.Digest(SweepPlan.ToolVersion, flowgraph.Name, options, texts, plugins),
            _spread.Shard(parsed).ToString(),
            [.. jobs.Select(job => Entry.Of(PathOf(job, option), isNamed: job.Name is not null))]);
    }

    /// <summary>Runs one recording, with its frames going to a file of its own, so that they are the lines that --json prints.</summary>
    private async Task<Decoded> CaptureAsync(ParseResult parsed, Flowgraph flowgraph, Job job, CancellationToken cancellation)
    {
        (string lines, var warnings) = (Path.GetTempFileName(), new System.Collections.Concurrent.ConcurrentQueue<string>());
        Block Capture(Block block) => block is OutputBlock output
            ? output with { Path = lines, Json = true, Failed = output.Failed || parsed.GetValue(_failed) }
            : block;
        try
        {
            using (var batch = new Batch())
            using (var graph = new Graph())
            {
                IReadOnlyDictionary<string, Port> ports =
                    Build(parsed, flowgraph, job, graph, block => batch.Enlist(Capture(block), job.Name));
                if (flowgraph.Blocks.OfType<OutputBlock>().SelectMany(output => flowgraph.InputsOf(output.Id!))
                    .Any(id => ports[id] is not Port<Frame>))
                {
                    throw new BadInputException($"Only frames can be kept or sent, and {flowgraph.Name} gives none.");
                }

                graph.Warning += warnings.Enqueue;
                await graph.RunAsync(cancellation);
                batch.Finish();
            }

            return new(File.ReadAllLines(lines), [.. warnings], null);
        }
        catch (Exception failure) when ((failure is BlockFailedException ? failure.InnerException : failure) is BadInputException refusal)
        {
            string path = PathOf(job, ""), cause = IsAbout(refusal, path) ? refusal.Message[path.Length..] : $": {refusal.Message}";
            return new(File.ReadAllLines(lines), [.. warnings], (job.Name ?? path) + cause);
        }
        finally
        {
            File.Delete(lines);
        }
    }
}
