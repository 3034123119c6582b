using System.Text.Json.Nodes;

namespace SdrBlocks.Cli;

/// <summary>The log's levels of these names, without the log's assembly.</summary>
internal enum Severity
{
    Information,
    Warning,
    Error,
}

/// <summary>All of the tool's own text passes here, since names and messages may quote a user's file.</summary>
internal static class Terminal
{
    /// <summary>If it is set, it gets what would go to standard error.</summary>
    public static Action<Severity, string>? Log { get; set; }

    /// <summary>A result, on standard output.</summary>
    public static void Print(string line = "") => Console.Out.WriteLine(TerminalText.Escape(line));

    /// <summary>A result as one line of JSON.</summary>
    public static void Print(JsonObject line) => Console.Out.WriteLine(line.ToJsonString());

    /// <summary>An error, on standard error.</summary>
    public static void Report(string line) => Say(Severity.Error, line);

    /// <summary>Damage that the run survives, on standard error.</summary>
    public static void Warn(string message) => Say(Severity.Warning, Log is null ? $"warning: {message}" : message);

    /// <summary>Progress or a summary, on standard error.</summary>
    public static void Inform(string line) => Say(Severity.Information, line);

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

    private static void Say(Severity severity, string line)
    {
        try
        {
            if (Log is null)
            {
                Console.Error.WriteLine(TerminalText.Escape(line));
            }
            else
            {
                Log(severity, TerminalText.Escape(line));
            }
        }
        catch (IOException)
        {
            // There is nowhere left to complain, and the results may still be wanted.
        }
    }
}
