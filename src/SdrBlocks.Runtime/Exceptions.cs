using SdrBlocks.Runtime.Definitions;

namespace SdrBlocks.Runtime;

/// <summary>
/// A flowgraph, a parameter or a recording cannot be used. The message names the place and the cause, and is meant for the user.
/// </summary>
public class BadInputException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>What a block throws to refuse one of its parameters. A flowgraph file's error then points at that value.</summary>
/// <param name="message">The cause, for the user.</param>
/// <param name="property">The parameter's property, by <c>nameof</c>.</param>
public sealed class ParameterException(string message, string property) : ArgumentException(message, property)
{
    /// <summary>
    /// A refusal of something inside a group of settings. Its path gets the group's key in front, as in coding.2.polynomial.
    /// </summary>
    public static ParameterException Inside(string key, ArgumentException refusal) =>
        new(Reason(refusal), refusal.ParamName is null ? key : $"{key}.{refusal.ParamName}");

    /// <summary>The message without the C# parameter name that .NET appends.</summary>
    public static string Reason(Exception refusal) => refusal is ArgumentException { ParamName: string name }
        ? refusal.Message.Replace(new ArgumentException("", name).Message, "", StringComparison.Ordinal)
        : refusal.Message;
}

/// <summary>A block refuses its parameters or its input.</summary>
public sealed class BlockRefusedException : BadInputException
{
    internal BlockRefusedException(string block, ArgumentException refusal)
        : base($"{block}: {ParameterException.Reason(refusal)}", refusal) =>
            (Block, Parameter) = (block, refusal.ParamName is string name ? Names.Kebab(name) : null);

    /// <summary>The block's name.</summary>
    public string Block { get; }

    /// <summary>The key of the parameter at fault, if one is.</summary>
    public string? Parameter { get; }
}

/// <summary>A block failed while the graph ran.</summary>
public sealed class BlockFailedException : Exception
{
    internal BlockFailedException(string block, Exception cause)
        : base($"{block} failed: {cause.Message}", cause) => Block = block;

    /// <summary>The block's name.</summary>
    public string Block { get; }
}
