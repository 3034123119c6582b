using System.CommandLine;
using SdrBlocks.Lab;

namespace SdrBlocks.Cli.Options;

/// <summary>What the commands that simulate share.</summary>
internal sealed class MeasuringOptions
{
    private readonly Option<string> _seed = Valued.One("--seed", "N", "Draws other bits and noise.");

    public Option<string> ThreadCount { get; } = Valued.One("--threads", "N", "By default one for each core. The result is the same.");

    public Option<bool> Json { get; } = Valued.Json();

    public Option[] All => [_seed, ThreadCount, Json];

    /// <summary>A rate and its 95 % interval.</summary>
    public static string Rate(Tally tally) =>
        tally.Interval() is var (low, high) ? FormattableString.Invariant($"{tally.Rate:0.00e-0} ({low:0.00e-0} to {high:0.00e-0})") : "";

    public ulong? Seed(ParseResult parsed) => Read(parsed, _seed).Seed;

    public int Threads(ParseResult parsed) => Read(parsed, ThreadCount).Threads;

    private static Values Read(ParseResult parsed, Option<string> option) =>
        SettingsReader.Read<Values>("sdrblocks", parsed.GetValue(option) is string text ? [(option.Name[2..], text, option.Name)] : []);

    private sealed record Values
    {
        public ulong? Seed { get; init; }

        [Limits(1, 1024)]
        public int Threads { get; init; } = Environment.ProcessorCount;
    }
}
