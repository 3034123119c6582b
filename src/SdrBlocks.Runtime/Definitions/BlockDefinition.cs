using System.Reflection;

namespace SdrBlocks.Runtime.Definitions;

/// <summary>What a block's record says about it.</summary>
public sealed class BlockDefinition
{
    internal BlockDefinition(Type type) => (Type, Name) = (type, NameOf(type));

    /// <summary>Its name in flowgraph files.</summary>
    public string Name { get; }

    /// <summary>Its record.</summary>
    public Type Type { get; }

    /// <summary>What it does, in a sentence.</summary>
    public string Summary => Summaries.Of(Type);

    /// <summary>More about it, or an empty string.</summary>
    public string Remarks => Summaries.Of(Type, "remarks");

    /// <summary>Its parameters.</summary>
    public IReadOnlyList<ParameterDefinition> Parameters => ParameterDefinition.Of(Type);

    /// <summary>What it takes and gives, such as "samples to soft bits"; null where that depends on the input.</summary>
    public string? Signature
    {
        get
        {
            Type? typed = Type;
            while (typed is not null
                && !(typed.IsGenericType && typed.BaseType == typeof(Block) && typed.Assembly == typeof(Block).Assembly))
            {
                typed = typed.BaseType;
            }

            string[] nouns = [.. typed?.GenericTypeArguments.Select(Port.NounFor) ?? []];
            return nouns switch
            {
                [string input, string output] => $"{input} to {output}",
                [string item] => typed!.GetGenericTypeDefinition() == typeof(SourceBlock<>) ? $"gives {item}" : $"takes {item}",
                _ => null,
            };
        }
    }

    internal static string NameOf(Type type) => type.GetCustomAttribute<BlockAttribute>()?.Name ?? Names.Kebab(type.Name);
}
