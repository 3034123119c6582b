using System.CommandLine;
using SdrBlocks.Cli;
using SdrBlocks.Cli.Commands;
using SdrBlocks.Cli.Options;

if (args is ["run", ..])
{
    WarmUp.Start();
}

Option<string[]> plugins = Valued.Many("--plugin", "FILE.dll", "Adds the blocks of this .NET assembly, whose code then runs as you.");
plugins.Recursive = true;
RootCommand root =
    new("Decodes recorded and live signals with near-optimal detectors.\n\nExample:\n  sdrblocks run gsm-bcch capture.cu8 --sample-rate 1M")
{
    new RunCommand(),
    new CheckCommand(),
    new TransmitCommand(),
    new InfoCommand(),
    new ConvertCommand(),
    new DevicesCommand(),
    new BerCommand(),
    new SweepCommand(),
    new CombineCommand(),
    new WorkerCommand(),
    new AnalyzeCommand(),
    new ExitCommand(),
    new BlocksCommand(),
    new DescribeCommand(),
    new SchemaCommand(),
    plugins,
};

try
{
    // Without the replacer, a file named @x would be read as a list of arguments.
    ParseResult parsed = root.Parse(args.Length == 0 ? ["--help"] : args, new() { ResponseFileTokenReplacer = null });
    if (parsed.Errors.Count > 0)
    {
        throw ArgumentErrors.Explain(parsed);
    }

    Library.AddPlugins(parsed.GetValue(plugins) ?? []);
    return await parsed.InvokeAsync(new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
}
catch (Exception failure)
{
    Terminal.Report(failure is BadInputException ? failure.Message : $"sdrblocks failed: {failure.Message}");
    return failure is BadInputException ? ExitCode.BadInput : ExitCode.Failed;
}
