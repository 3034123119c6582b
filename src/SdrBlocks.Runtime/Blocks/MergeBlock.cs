namespace SdrBlocks.Runtime;

/// <summary>Puts the frames of several branches in time order.</summary>
[Block("merge")]
public sealed record MergeBlock : Block
{
    /// <inheritdoc/>
    protected internal override Port Connect(Wiring wiring) => wiring.AddMerge(wiring.AllInputs<Frame>());
}
