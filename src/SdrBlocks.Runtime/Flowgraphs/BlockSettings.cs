using SdrBlocks.Runtime.Definitions;

namespace SdrBlocks.Runtime.Flowgraphs;

/// <summary>Sets a block's parameters from text, by the rules of flowgraph files.</summary>
internal static class BlockSettings
{
    /// <summary>The keys of a block's parameters.</summary>
    public static IEnumerable<string> Keys(this Block block) => ParameterDefinition.Of(block.GetType()).Select(parameter => parameter.Name);

    /// <summary>A copy of a block with one parameter set.</summary>
    /// <param name="block">The block.</param>
    /// <param name="key">The parameter's key.</param>
    /// <param name="text">Its value.</param>
    /// <param name="source">What the user wrote; an error starts with that.</param>
    /// <exception cref="BadInputException">There is no such parameter, or it cannot have that value.</exception>
    public static TBlock With<TBlock>(this TBlock block, string key, string text, string source)
        where TBlock : Block
    {
        var place = new Place(source, 0, 0);
        string owner = BlockDefinition.NameOf(block.GetType());
        ParameterDefinition parameter = ParameterDefinition.Of(block.GetType()).FirstOrDefault(known => known.Name == key)
            ?? throw place.Error($"{owner} has no parameter '{key}'. {Names.Suggest(key, block.Keys())}");
        TBlock copy = block with { };
        try
        {
            ValueBinder.Set(copy, parameter, new YamlScalar(place, text), owner);
            return copy;
        }
        catch (BadInputException error) when (error.InnerException is Exception cause)
        {
            throw place.Error(ParameterException.Reason(cause), cause);
        }
    }

    /// <summary>A copy of a block with every value that another, of any type, has under the same key.</summary>
    public static TBlock WithValuesOf<TBlock>(this TBlock block, Block other)
        where TBlock : Block
    {
        TBlock copy = block with { };
        foreach (ParameterDefinition from in ParameterDefinition.Of(other.GetType()))
        {
            if (from.Property.GetValue(other) is object value)
            {
                ParameterDefinition.Of(block.GetType()).FirstOrDefault(to => to.Name == from.Name && to.Type == from.Type)
                    ?.Property.SetValue(copy, value);
            }
        }

        return copy;
    }
}
