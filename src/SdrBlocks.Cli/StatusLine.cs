using System.Text;

namespace SdrBlocks.Cli;

/// <summary>
/// One line on standard error that is redrawn until it is disposed, and only on a terminal without a log.
/// Whatever else is written to the console meanwhile wipes it first.
/// </summary>
internal sealed class StatusLine : IDisposable
{
    private const int BarWidth = 20, UsualWidth = 80;

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(0.2);

    private readonly TextWriter _output = Console.Out, _errors = Console.Error;
    private readonly Timer? _timer;
    private int _shown;
    private bool _isClosed;

    /// <param name="text">Gives the line; it is called from another thread.</param>
    public StatusLine(Func<string> text)
    {
        if (!Console.IsErrorRedirected && Terminal.Log is null)
        {
            Console.SetError(new Wiping(this, _errors));
            Console.SetOut(Console.IsOutputRedirected ? _output : new Wiping(this, _output));
            _timer = new(_ => Draw(text()), null, Interval, Interval);
        }
    }

    /// <summary>A bar, the percentage, and the time left if the pace holds.</summary>
    public static string Bar(double fraction, TimeSpan elapsed)
    {
        fraction = Math.Clamp(fraction, 0, 1);
        string left = fraction >= 0.01 ? $", {Clock(elapsed.TotalSeconds * (1 - fraction) / fraction)} left" : "";
        return $"[{new string('#', (int)(fraction * BarWidth)).PadRight(BarWidth, '-')}] {(int)(100 * fraction),3} %{left}";
    }

    /// <summary>Hours, minutes and seconds.</summary>
    public static string Clock(double seconds) => $"{(long)seconds / 3600}:{(long)seconds / 60 % 60:00}:{(long)seconds % 60:00}";

    public void Dispose()
    {
        if (_timer is not null)
        {
            _timer.Dispose();
            _isClosed = true;
            Draw("");
            Console.SetOut(_output);
            Console.SetError(_errors);
        }
    }

    private void Draw(string text)
    {
        // On Unix every write to the console takes this lock, so a second one could deadlock.
        lock (Console.Out)
        {
            Replace(_isClosed ? "" : TerminalText.Escape(text));
        }
    }

    private void Replace(string line)
    {
        try
        {
            if (line.Length > 0 || _shown > 0)
            {
                line = line[..Math.Min(line.Length, (Console.WindowWidth > 1 ? Console.WindowWidth : UsualWidth) - 1)];
                _errors.Write($"\r{line.PadRight(_shown)}\r");
                _shown = line.Length;
            }
        }
        catch (IOException)
        {
            // The terminal has gone, but the results may go elsewhere.
        }
    }

    private sealed class Wiping(StatusLine status, TextWriter inner) : TextWriter
    {
        public override Encoding Encoding => inner.Encoding;

        public override void Write(char value) => Write(value.ToString());

        public override void WriteLine(string? value) => Write(value + NewLine);

        public override void Write(string? value)
        {
            lock (Console.Out)
            {
                status.Replace("");
                inner.Write(value);
            }
        }
    }
}
