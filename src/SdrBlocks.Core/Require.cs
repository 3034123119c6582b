using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace SdrBlocks.Core;

/// <summary>Argument checks whose messages can be shown to the author of a flowgraph as they are.</summary>
internal static class Require
{
    public static void That([DoesNotReturnIf(false)] bool condition, string message, string? name = null)
    {
        if (!condition)
        {
            throw new ArgumentException(message, name);
        }
    }

    /// <summary>A refusal that names a setting, where that is a property and not a parameter.</summary>
    public static ArgumentException Refusal(string message, string setting) => new(message, setting);

    public static void InRange(double value, double least, double most, [CallerArgumentExpression(nameof(value))] string name = "")
    {
        if (!(value >= least && value <= most))
        {
            string words = name[(name.LastIndexOf('.') + 1)..];
            throw new ArgumentOutOfRangeException(
                words, FormattableString.Invariant($"{words} is {value}; it must lie between {least} and {most}."));
        }
    }

    public static void Length(int actual, int expected, string name)
    {
        if (actual != expected)
        {
            throw new ArgumentException($"{name} has {actual} values; it must have {expected}.", name);
        }
    }
}
