using System.CommandLine;
using SdrBlocks.Cluster;
using SdrBlocks.Lab.Sweeps;

namespace SdrBlocks.Cli.Options;

/// <summary>How sweep and run spread their work over several machines.</summary>
internal sealed class SpreadOptions
{
    private readonly Option<string> _shard = Valued.One("--shard", "I/N", "Does only that share of the work; 'combine' joins the shares.");

    public Option<string> Temporal { get; } =
        Valued.One("--temporal", "HOST:PORT", "Gives the work to the workers of that Temporal server.");

    public Option[] All => [_shard, Temporal];

    /// <summary>Null if the user gave up first.</summary>
    public static async Task<Server?> ConnectAsync(ServerAddress address, CancellationToken cancellation)
    {
        try
        {
            return await Server.ConnectAsync(address, Build(), Terminal.Warn, cancellation);
        }
        catch (OperationCanceledException)
        {
            return null;
        }
    }

    /// <summary>What tells the builds of some types' assemblies apart: of ours, or of the plug-ins among them.</summary>
    public static Guid[] BuildsOf(IEnumerable<Type> types, bool areOurs) => [.. types
        .Where(type => type.Assembly.GetName().Name!.StartsWith("SdrBlocks", StringComparison.OrdinalIgnoreCase) == areOurs)
        .Select(type => type.Module.ModuleVersionId).Distinct().Order()];

    public Shard Shard(ParseResult parsed) => parsed.Read(_shard, Lab.Sweeps.Shard.Parse) ?? Lab.Sweeps.Shard.Whole;

    public ServerAddress? Address(ParseResult parsed) => parsed.Read(Temporal, ServerAddress.Parse);

    private static string Build() => SweepPlan.Digest(BuildsOf(
        [.. Library.Catalog.Blocks.Values.Select(block => block.Type), typeof(Core.Detectors.Detector), typeof(SweepPlan), typeof(Library)],
        areOurs: true))[..8];
}
