using System.CommandLine;
using SdrBlocks.Lab.Sweeps;

namespace SdrBlocks.Cli.Options;

/// <summary>How sweep and run spread their work over several machines.</summary>
internal sealed class SpreadOptions
{
    private readonly Option<string> _shard = Valued.One("--shard", "I/N", "Does only that share of the work; 'combine' joins the shares.");

    public Option[] All => [_shard];

    public Shard Shard(ParseResult parsed) => parsed.Read(_shard, Lab.Sweeps.Shard.Parse) ?? Lab.Sweeps.Shard.Whole;
}
