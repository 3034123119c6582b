using System.Text.Json.Nodes;

namespace SdrBlocks.Cli;

/// <summary>All of the tool's own text passes here, since names and messages may quote a user's file.</summary>
internal static class Terminal
{
    /// <summary>A result, on standard output.</summary>
    public static void Print(string line = "") => Console.Out.WriteLine(TerminalText.Escape(line));

    /// <summary>A result as one line of JSON.</summary>
    public static void Print(JsonObject line) => Console.Out.WriteLine(line.ToJsonString());

    /// <summary>An error, a warning or the summary, on standard error.</summary>
    public static void Report(string line)
    {
        try
        {
            Console.Error.WriteLine(TerminalText.Escape(line));
        }
        catch (IOException)
        {
            // There is nowhere left to complain, and the results may still be wanted.
        }
    }

    /// <summary>Trouble that the run survives, on standard error.</summary>
    public static void Warn(string trouble) => Report($"warning: {trouble}");

    /// <summary>Two columns, with the second aligned.</summary>
    public static IEnumerable<string> Table(IEnumerable<(string Name, string Text)> rows)
    {
        (string Name, string Text)[] all = [.. rows];
        int width = all.Select(row => row.Name.Length).DefaultIfEmpty().Max();
        return all.Select(row => $"  {row.Name.PadRight(width)}  {row.Text}".TrimEnd());
    }

    public static void PrintTable(string heading, IEnumerable<(string Name, string Text)> rows)
    {
        string[] lines = [.. Table(rows)];
        foreach (string line in lines.Length > 0 ? lines.Prepend(heading) : [])
        {
            Print(line);
        }
    }
}
