using System.CommandLine;
using SdrBlocks.Cli.Options;
using SdrBlocks.IO;
using SdrBlocks.Runtime.Flowgraphs;

namespace SdrBlocks.Cli.Commands;

internal sealed class ConvertCommand : Command
{
    private readonly Argument<string> _from = new("INPUT") { Description = $"One of: {InputOptions.Forms}." };

    private readonly Argument<string> _to = new("OUTPUT")
    {
        Description = "A file that ends in .sigmf-meta, .wav or a raw format such as .cf32; - for standard output; or zmq://HOST:PORT.",
    };

    private readonly Option<string> _format =
        Valued.One("--output-format", "cs16|cu8|s16|...", "How to store the samples; by default as the extension says, or as floats.");

    private readonly InputOptions _input = new();
    private readonly TuningOptions _tuning = new();

    public ConvertCommand()
        : base(
            "convert",
            "Converts a recording, or records a live input.\n\nExample:\n  sdrblocks convert pass.ogg pass.wav\n"
            + "  sdrblocks convert rtltcp://localhost cell.sigmf-meta --center-frequency 941.8M --duration 10 --output-format cu8")
    {
        Arguments.Add(_from);
        Arguments.Add(_to);
        this.AddAll([_format, .. _input.All, .. _tuning.All]);
        SetAction((parsed, _) => ConvertAsync(parsed));
    }

    private async Task<int> ConvertAsync(ParseResult parsed)
    {
        (string from, string to) = (parsed.GetRequiredValue(_from), parsed.GetRequiredValue(_to));
        ArgumentErrors.RefuseOptions(this, [from, to]);
        Block output = to.StartsWith(OutputOptions.ZmqScheme, StringComparison.OrdinalIgnoreCase) ? OutputOptions.Zmq(to, to)
            : to == "-" && !Console.IsOutputRedirected
                ? throw new BadInputException("-: Samples are not for a terminal. Name a file, or redirect them.")
            : new OutputBlock { Path = to };
        output = parsed.GetValue(_format) is string format ? output.With("format", format, $"{_format.Name} {format}") : output;

        using var stop = new StopSignals(usesOutput: to is "-" or "/dev/stdout");
        using var graph = new Graph();
        Port samples = graph.From(_tuning.Tune(parsed, _input.Resolve(parsed, from, new InputBlock())));
        _tuning.Shift(parsed, _tuning.Pace(parsed, samples)).To(output);
        return await new GraphRun(graph, to).RunAsync(stop);
    }
}
