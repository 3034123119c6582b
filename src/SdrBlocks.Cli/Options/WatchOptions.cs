using System.CommandLine;

namespace SdrBlocks.Cli.Options;

/// <summary>The options by which people and stations follow a run.</summary>
internal sealed class WatchOptions
{
    private const string MetricsExtension = ".prom";

    private readonly Option<bool> _monitor = new("--monitor") { Description = "Serves a live page on 127.0.0.1, until Ctrl-C." };
    private readonly Option<string> _port = Valued.One("--monitor-port", "PORT", "Serves it on this port, and not on any free one.");
    private readonly Option<string> _log = Valued.One("--log", "text|json|systemd", "Makes standard error a log, one event a line.");
    private readonly Option<string> _level =
        Valued.One("--log-level", "information|debug|warning|error", "The least that is logged; debug adds each frame.");
    private readonly Option<string> _metrics =
        Valued.One("--metrics", $"FILE{MetricsExtension}", "Writes the counts there for Prometheus, every ten seconds.");
    private readonly Option<bool> _noDiagnosis = new("--no-diagnosis") { Description = "Does not look into why no frame passed." };

    public IEnumerable<Option> All => [_monitor, _port, _log, _level, _metrics, _noDiagnosis];

    public bool Diagnoses(ParseResult parsed) => !parsed.GetValue(_noDiagnosis);

    /// <summary>0 for any; null without a monitor.</summary>
    public int? MonitorPort(ParseResult parsed) => parsed.Read(_port, ParsePort) ?? (parsed.GetValue(_monitor) ? 0 : null);

    public (string Format, string Level)? Log(ParseResult parsed) =>
        parsed.Given(_log, _level) is [] ? null : (Choice(parsed, _log), Choice(parsed, _level));

    /// <summary>Its extension is the one that collectors look for.</summary>
    public string? MetricsPath(ParseResult parsed) => parsed.GetValue(_metrics) is not string path ? null
        : Path.GetExtension(path) != MetricsExtension
            ? throw new BadInputException($"--metrics {path}: End its name in {MetricsExtension}.")
        : !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))) || Directory.Exists(path)
            ? throw new BadInputException($"--metrics {path}: Name a file in a folder that exists.")
        : path;

    private static int ParsePort(string text) =>
        ushort.TryParse(text, out ushort port) ? port : throw new FormatException("Write a port from 0 to 65535.");

    /// <summary>One of the words that the option's help lists; by default the first.</summary>
    private static string Choice(ParseResult parsed, Option<string> option)
    {
        string[] choices = option.HelpName!.Split('|');
        string choice = parsed.GetValue(option) ?? choices[0];
        return choices.Contains(choice)
            ? choice
            : throw new BadInputException($"{option.Name} {choice}: Write one of {string.Join(", ", choices)}.");
    }
}
