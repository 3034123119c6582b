using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using SdrBlocks.Lab.Charts;

namespace SdrBlocks.Lab.Sweeps;

/// <summary>What a sweep measures. It heads a results file, so that the file can be combined and drawn without its experiment.</summary>
internal sealed record SweepPlan
{
    /// <summary>The version of SdrBlocks, on which the defaults and the counts depend.</summary>
    public static string ToolVersion { get; } = typeof(SweepPlan).Assembly.GetName().Version!.ToString(3);

    /// <summary>The version that made the plan.</summary>
    public required string Tool { get; init; }

    /// <summary>The experiment's name.</summary>
    public required string Experiment { get; init; }

    /// <inheritdoc cref="Experiment.Summary"/>
    public required string Summary { get; init; }

    /// <inheritdoc cref="Experiment.Seed"/>
    public required ulong Seed { get; init; }

    /// <inheritdoc cref="Experiment.Target"/>
    public required double? Target { get; init; }

    /// <summary>The rule that was used: the quick one or the full one.</summary>
    public required StopRule Stop { get; init; }

    /// <summary>A digest of all that the counts depend on. Only results with the same one go together.</summary>
    public required string Fingerprint { get; init; }

    /// <inheritdoc cref="Experiment.Describe"/>
    public required JsonObject Setup { get; init; }

    /// <summary>The curves, with all their points, of which the last may never be reached.</summary>
    public required IReadOnlyList<CurvePlan> Curves { get; init; }

    /// <summary>What the plots show besides the counts.</summary>
    public Theory Theory { get; init; } = Theory.None;

    /// <summary>The plan of an experiment with this rule and seed.</summary>
    public static SweepPlan Of(Experiment experiment, StopRule stop, ulong seed) => new()
    {
        Tool = ToolVersion,
        Experiment = experiment.Name,
        Summary = experiment.Summary,
        Seed = seed,
        Target = experiment.Target,
        Stop = stop,
        Fingerprint = FingerprintOf(ToolVersion, experiment, stop, seed),
        Setup = experiment.Describe(),
        Curves = [.. experiment.Curves.Select(curve => new CurvePlan(
            curve.Name, curve.Axis, [.. curve.Points.Select(point => point.Value)], [.. curve.Points.Select(point => point.Setup.Ebn0)]))],
    };

    /// <summary>128 bits of the SHA-256 of some values.</summary>
    public static string Digest(params object[] values) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(JsonSerializer.Serialize(values))).AsSpan(0, 16));

    /// <summary>What first sets another plan's counts apart from this one's, for a message; null if nothing does.</summary>
    public string? DifferenceFrom(SweepPlan other) => Fingerprint == other.Fingerprint ? null
        : Tool != other.Tool ? $"another version of sdrblocks ({Tool}, not {other.Tool})"
        : Seed != other.Seed ? $"another seed ({Seed}, not {other.Seed})"
        : Stop != other.Stop ? "another rule for stopping, as with or without --quick"
        : "other curves, points or settings";

    internal static string FingerprintOf(string tool, Experiment experiment, StopRule stop, ulong seed) => Digest(
        tool, seed, stop.Errors, stop.FrameErrors, stop.Bits, stop.Ber,
        experiment.Curves.Select(curve => new object[]
        {
            curve.Name, curve.Axis, curve.Points.Select(point => point.Value), curve.Points.Select(point => point.Text),
        }));
}

/// <summary>One curve of a plan.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Axis">The parameter that is swept along it.</param>
/// <param name="Values">That parameter's value at each point.</param>
/// <param name="Ebn0Db">Each point's Eb/N₀, if its channel is stated so.</param>
internal sealed record CurvePlan(string Name, string Axis, IReadOnlyList<double> Values, IReadOnlyList<double?> Ebn0Db);
