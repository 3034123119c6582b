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
            return await Server.ConnectAsync(address, warning => Terminal.Report($"warning: {warning}"), cancellation);
        }
        catch (OperationCanceledException)
        {
            return null;
        }
    }

    /// <summary>A digest of the code that does the work, with any plug-ins.</summary>
    public static string Build() => SweepPlan.Digest(Library.Catalog.Blocks.Values.Select(block => block.Type)
        .Concat([typeof(Core.Detectors.Detector), typeof(SweepPlan), typeof(SpreadOptions)])
        .Select(type => type.Module.ModuleVersionId).Distinct().Order());

    public Shard Shard(ParseResult parsed) => parsed.Read(_shard, Lab.Sweeps.Shard.Parse) ?? Lab.Sweeps.Shard.Whole;

    public ServerAddress? Address(ParseResult parsed) => parsed.Read(Temporal, ServerAddress.Parse);
}
