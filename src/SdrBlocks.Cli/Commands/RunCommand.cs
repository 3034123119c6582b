using System.CommandLine;
using SdrBlocks.Cli.Options;
using SdrBlocks.Cli.Watching;
using SdrBlocks.Gsm;
using SdrBlocks.IO;
using SdrBlocks.Runtime.Definitions;
using SdrBlocks.Runtime.Flowgraphs;

namespace SdrBlocks.Cli.Commands;

internal sealed partial class RunCommand : FlowgraphCommand
{
    private readonly Option<bool> _failed = new("--failed") { Description = "Also prints frames that failed their check." };
    private readonly Option<string[]> _dump = Valued.Many("--dump", "BLOCK=FILE", "Records that block's output as SigMF.");
    private readonly Option<string> _record =
        Valued.One("--record", "FILE", "Records the input; as SigMF, with the frames as annotations.");
    private readonly Option<bool> _annotate = new("--annotate") { Description = "Adds the frames to the SigMF input's metadata." };
    private readonly OutputOptions _outputs = new();
    private readonly WatchOptions _watching = new();

    public RunCommand()
        : base(
            "run",
            "Runs a flowgraph.\n\nExample:\n  sdrblocks run gsm-bcch capture.cu8 --sample-rate 1M --json\n"
            + "  sdrblocks run gsm-bcch rtltcp://localhost --frequency 941.8M --gain 30")
    {
        _deciding = [.. Options.Except([Json]), _failed];
        foreach (Option option in (Option[])[_failed, _dump, _record, _annotate, .. _outputs.All, .. _watching.All, _out, .. _spread.All])
        {
            Options.Add(option);
        }

        SetAction((parsed, _) => RunAsync(parsed));
    }

    private static bool IsAbout(BadInputException refusal, string? path) =>
        refusal.Message.StartsWith($"{path}:", StringComparison.Ordinal);

    private async Task<int> RunAsync(ParseResult parsed)
    {
        using var stop = new StopSignals();
        await using Station station = await Station.OpenAsync(parsed, _watching);
        (Flowgraph flowgraph, IReadOnlyList<Job> jobs) = Load(parsed);
        if (parsed.Given(_out, _spread.Temporal) is [Option keeping, ..])
        {
            return await RunArchiveAsync(parsed, flowgraph, jobs, keeping.Name, stop);
        }

        int exitCode = await RunAsync(parsed, flowgraph, parsed.Given(_spread.All) is [] ? jobs : ShardOf(parsed, jobs), station, stop);
        if (exitCode is ExitCode.Done or ExitCode.Interrupted)
        {
            await station.ConcludeAsync(stop);
        }

        return exitCode;
    }

    private async Task<int> RunAsync(ParseResult parsed, Flowgraph flowgraph, IReadOnlyList<Job> jobs, Station station, StopSignals stop)
    {
        string[] batched = [.. jobs.Select(job => job.Name).OfType<string>()];
        if (batched.Length > 0 && parsed.Given(_dump, _record) is [Option single, ..])
        {
            throw new BadInputException($"{single.Name}: That takes one input, not a batch of them.");
        }

        IEnumerable<string?> written = flowgraph.Blocks.Concat(_outputs.Blocks(parsed))
            .Select(block => (block as OutputBlock)?.Path ?? (block as KissOutputBlock)?.Path ?? (block as PcapOutputBlock)?.Path);
        using var held = new HeldFiles(
            [FlowgraphName(parsed), .. flowgraph.IncludedFiles,
                .. HeldFiles.Resembling(batched.SelectMany(RecordingList.FilesOf), written)]);
        using var batch = new Batch();
        (int exitCode, int refused) = (ExitCode.Done, 0);
        for (int i = 0; i < jobs.Count && exitCode == ExitCode.Done && stop.Reason == ExitCode.Done; i++)
        {
            try
            {
                string? place = jobs[i].Name is null ? null : $"{i + 1}/{jobs.Count}";
                exitCode = await RunAsync(parsed, flowgraph, jobs[i], place, batch, station, stop);
            }
            catch (BadInputException refusal) when (jobs[i].Name is string name && !written.Any(path => IsAbout(refusal, path)))
            {
                // One bad file must not cost the frames of the others.
                Terminal.Report(IsAbout(refusal, name) ? refusal.Message : $"{name}: {refusal.Message}");
                refused++;
            }
        }

        if (exitCode != ExitCode.Failed && refused < jobs.Count)
        {
            batch.Finish();
        }

        return refused > 0 && exitCode == ExitCode.Done
            ? throw new BadInputException($"{refused} of {jobs.Count} recordings could not be used.")
            : exitCode == ExitCode.Done ? stop.Reason : exitCode;
    }

    private async Task<int> RunAsync(
        ParseResult parsed, Flowgraph flowgraph, Job job, string? place, Batch batch, Station station, StopSignals stop)
    {
        // Annotations are added when the graph has ended, and with it any recording that they belong to.
        using var annotations = new Batch();
        using var graph = new Graph();
        IReadOnlyDictionary<string, Port> ports = Build(
            parsed, flowgraph, job, graph,
            block => batch.Enlist(block is OutputBlock output ? Adapt(parsed, flowgraph, graph, output) : block, job.Name));
        IEnumerable<string> printed = flowgraph.Blocks.OfType<FrameOutputBlock>().SelectMany(output => flowgraph.InputsOf(output.Id!));
        Port[] results = [.. printed.Distinct().Select(id => ports[id])];
        Port[] frames = [.. results.OfType<Port<Frame>>()];
        void Attach(Block block, Batch owner) => graph.Connect(
            owner.Enlist(block, job.Name),
            frames.Length > 0 ? frames
                : results.Length > 0 ? results[..1]
                : throw new BadInputException($"{block.Id}: {flowgraph.Name} has no block 'output'."));

        foreach (Block block in _outputs.Blocks(parsed))
        {
            Attach(block, batch);
        }

        foreach (Block block in Record(parsed, job, graph, frames.Length > 0).Concat(Annotate(parsed, job)))
        {
            Attach(block, annotations);
        }

        Dump(parsed, graph);

        // A batch's summary has one line for each recording, and many of those may hold no frame.
        bool diagnoses = place is null && _watching.Diagnoses(parsed);
        station.Watch(graph, flowgraph.Name, job.Name ?? InputNames(parsed).FirstOrDefault(), diagnoses);
        int exitCode = await new GraphRun(graph, job.Name ?? flowgraph.Name, place).RunAsync(stop);
        if (exitCode != ExitCode.Failed)
        {
            annotations.Finish();
        }

        return exitCode;
    }

    private OutputBlock Adapt(ParseResult parsed, Flowgraph flowgraph, Graph graph, OutputBlock output)
    {
        Type? item = flowgraph.InputsOf(output.Id!).Select(id => graph.Outputs[id]?.ItemType).FirstOrDefault();
        if (parsed.GetValue(Json) && item == typeof(Frame) && _outputs.Diverts(parsed, item))
        {
            throw new BadInputException("--json: Standard output is taken by a binary output. Give that a file.");
        }

        return output with
        {
            Json = output.Json || parsed.GetValue(Json),
            Failed = output.Failed || parsed.GetValue(_failed),
            Path = output.Path ?? (_outputs.Diverts(parsed, item) ? OutputBlock.Nowhere : null),
        };
    }

    /// <summary>Connects the recorder, and returns the block that annotates its recording, if that can be done.</summary>
    private Block[] Record(ParseResult parsed, Job job, Graph graph, bool hasFrames)
    {
        if (parsed.GetValue(_record) is not string path)
        {
            return [];
        }

        (string id, SignalInputBlock input) = job.Inputs.ToArray() is [{ Value.Items: not InputItems.Frames } only]
            ? only
            : throw new BadInputException("--record: That needs a flowgraph with one input, of samples or bits. Use --dump.");

        // A dongle's bytes are kept as they are, which takes a quarter of the room.
        var recorder = new OutputBlock { Id = _record.Name, Path = path };
        graph.Outputs[id]!.To(recorder with { Format = recorder.IsSigmf && input is RtltcpInputBlock ? SampleFormat.Cu8 : null });
        return hasFrames && recorder.IsSigmf
            ? [new SigmfAnnotationsBlock { Id = "--record annotations", Path = path, Start = input.Start ?? 0 }]
            : [];
    }

    private Block[] Annotate(ParseResult parsed, Job job) => !parsed.GetValue(_annotate) ? []
        : job.Inputs.Values.ToArray() is [InputBlock { Path: string path } input] && RecordingList.MetadataOf(path) is string metadata
            ? [new SigmfAnnotationsBlock { Id = _annotate.Name, Path = metadata, SampleRate = input.SampleRate }]
        : throw new BadInputException(
            "--annotate: That needs one input that is a SigMF pair. --record NAME.sigmf-meta makes one from any.");

    private void Dump(ParseResult parsed, Graph graph)
    {
        foreach ((string block, string path) in parsed.Pairs(_dump))
        {
            IEnumerable<string> names = graph.Outputs.Where(output => output.Value is not null).Select(output => output.Key);
            Port port = graph.Outputs.GetValueOrDefault(block)
                ?? throw new BadInputException($"--dump {block}: No block of that name has an output. {Names.Suggest(block, names)}");
            port.To(new SigmfOutputBlock { Path = path, Id = $"--dump {block}" });
        }
    }
}
