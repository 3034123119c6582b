using System.Globalization;

namespace SdrBlocks.Runtime;

/// <summary>Keeps text from files and from the air from acting on a terminal.</summary>
public static class TerminalText
{
    /// <summary>Writes line breaks, escape codes and invisible formatting characters as \uXXXX.</summary>
    public static string Escape(string text) => string.Concat(text.Select(character =>
        char.GetUnicodeCategory(character)
            is UnicodeCategory.Control or UnicodeCategory.Format or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator
            ? $"\\u{(int)character:x4}"
            : character.ToString()));
}
