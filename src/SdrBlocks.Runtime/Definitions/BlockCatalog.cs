using System.Reflection;

namespace SdrBlocks.Runtime.Definitions;

/// <summary>The blocks that flowgraph files can name.</summary>
public sealed class BlockCatalog
{
    private readonly SortedDictionary<string, BlockDefinition> _blocks = new(StringComparer.Ordinal);

    /// <summary>Takes every public block with a <see cref="BlockAttribute"/> from these assemblies, and the runtime's own.</summary>
    /// <exception cref="BadInputException">Two have the same name.</exception>
    public BlockCatalog(params IEnumerable<Assembly> assemblies)
    {
        foreach (Type type in assemblies.Append(typeof(Block).Assembly).Distinct().SelectMany(assembly => assembly.GetExportedTypes()))
        {
            if (type.IsSubclassOf(typeof(Block)) && type.IsDefined(typeof(BlockAttribute)) && new BlockDefinition(type) is var block
                && !_blocks.TryAdd(block.Name, block))
            {
                throw new BadInputException($"Both {type} and {_blocks[block.Name].Type} are named '{block.Name}'.");
            }
        }
    }

    /// <summary>The text of each flowgraph that files can name as they name a block.</summary>
    public IReadOnlyDictionary<string, string> Flowgraphs { get; init; } = new Dictionary<string, string>();

    /// <summary>Short forms. A file that has one of these keys stands for that flowgraph, whose parameters its keys set.</summary>
    public IReadOnlyDictionary<string, string> Forms { get; init; } = new Dictionary<string, string>();

    /// <summary>The blocks, by name.</summary>
    public IReadOnlyDictionary<string, BlockDefinition> Blocks => _blocks;
}
