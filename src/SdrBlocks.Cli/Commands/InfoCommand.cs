using System.CommandLine;
using System.Text.Json.Nodes;
using SdrBlocks.Cli.Options;
using SdrBlocks.Cli.Reports;
using SdrBlocks.IO;

namespace SdrBlocks.Cli.Commands;

internal sealed class InfoCommand : Command
{
    private readonly Argument<string[]> _inputs = new("INPUT")
    {
        Description = "Recordings or folders, or - for standard input.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<bool> _verify =
        new("--verify") { Description = "Reads everything: counts compressed samples, and checks a checksum." };
    private readonly Option<bool> _json = new("--json") { Description = "Prints one JSON object a recording." };
    private readonly Option<string> _plot = Valued.One("--plot", "FILE.png", "Draws the recording's spectrogram.");
    private readonly InputOptions _input = new();

    public InfoCommand()
        : base(
            "info",
            "Says what a recording is, and where each value came from.\n\nExample:\n  sdrblocks info pass.wav --plot pass.png")
    {
        Arguments.Add(_inputs);
        foreach (Option option in (Option[])[.. _input.Describing, _verify, _plot, _json])
        {
            Options.Add(option);
        }

        SetAction((parsed, _) => DescribeAsync(parsed));
    }

    private static JsonObject ToJson(RecordingInfo info)
    {
        JsonObject line = new() { ["file"] = info.Name, ["container"] = info.Kind };
        JsonObject sources = [];
        (string Key, JsonNode? Value, string? Source)[] facts =
        [
            ("format", info.Format?.Value.ToString(), info.Format?.Source),
            ("sample_rate", info.SampleRate.Value, info.SampleRate.Source),
            ("center_frequency", info.CenterFrequency?.Value, info.CenterFrequency?.Source),
            ("start_time", info.StartTime is null ? null : UnixTime.Format(info.StartTime.Value), info.StartTime?.Source),
            ("complex", info.IsComplex.Value, info.IsComplex.Source),
            ("channels", info.Channels, null),
            ("sample_count", info.SampleCount, null),
            ("duration", info.SampleCount / info.SampleRate.Value, null),
            ("gaps", info.Gaps, null),
            ("checksum_ok", info.MatchesChecksum, null),
        ];
        foreach ((string key, JsonNode? value, string? source) in facts)
        {
            line[key] = value;
            if (source is not null)
            {
                sources[key] = source;
            }
        }

        line["sources"] = sources;
        return line;
    }

    private static IEnumerable<(string, string)> Rows(RecordingInfo info)
    {
        static string Known<T>(Fact<T>? fact, Func<T, string> text) => fact is null ? "unknown" : $"{text(fact.Value)}, from {fact.Source}";
        yield return ("format", info.Format is null ? "coded" : Known(info.Format, format => format.ToString()));
        yield return ("samples", Known(info.IsComplex, isComplex => isComplex ? "complex" : "real"));
        yield return ("channels", $"{info.Channels}");
        yield return ("sample rate", Known(info.SampleRate, rate => $"{Numbers.Format(rate)} a second"));
        yield return ("centre",
            Known(info.CenterFrequency, frequency => FormattableString.Invariant($"{frequency / 1e6:0.#########} MHz")));
        yield return ("start", Known(info.StartTime, UnixTime.Format));
        yield return ("length", info.SampleCount is long count
            ? FormattableString.Invariant(
                $"{count} samples, {count / info.SampleRate.Value:0.###} s{(info.Gaps > 0 ? $", {info.Gaps} gaps" : "")}")
            : "not counted; --verify does that");
        if (info.MatchesChecksum is bool matches)
        {
            yield return ("checksum", matches ? "right" : "wrong");
        }
    }

    private async Task<int> DescribeAsync(ParseResult parsed)
    {
        ArgumentErrors.RefuseOptions(this, parsed.GetRequiredValue(_inputs));
        int exitCode = ExitCode.Done;
        string[] paths = [.. RecordingList.Of(parsed.GetRequiredValue(_inputs))];
        string? plot = PlotPath(parsed, paths);
        foreach (string path in paths)
        {
            try
            {
                InputBlock input = _input.Resolve(parsed, path, new InputBlock()) as InputBlock
                    ?? throw new BadInputException($"{path}: This is a live input, not a recording. 'sdrblocks devices' lists those.");
                var info = RecordingInfo.Of(input, parsed.GetValue(_verify));
                Print(parsed, info);
                if (plot is not null)
                {
                    await SpectrogramFile.WriteAsync(input, info, plot);
                }
            }
            catch (BadInputException refusal)
            {
                Terminal.Report(refusal.Message);
                exitCode = ExitCode.BadInput;
            }
        }

        return exitCode;
    }

    private string? PlotPath(ParseResult parsed, string[] recordings) => parsed.GetValue(_plot) is not string path ? null
        : !path.EndsWith(".png", StringComparison.OrdinalIgnoreCase) ? throw new BadInputException($"--plot {path}: End its name in .png.")
        : recordings is not [not "-"] ? throw new BadInputException("--plot: That takes one recording, in a file.")
        : path;

    private void Print(ParseResult parsed, RecordingInfo info)
    {
        foreach (string warning in info.Warnings.Concat(
            info.MatchesChecksum is false ? [$"{info.Name}: Its samples do not match core:sha512."] : []))
        {
            Terminal.Warn(warning);
        }

        if (parsed.GetValue(_json))
        {
            Terminal.Print(ToJson(info));
        }
        else
        {
            Terminal.PrintTable($"{info.Name}: {info.Kind}", Rows(info));
        }
    }
}
