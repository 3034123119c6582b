using System.Diagnostics;
using System.Runtime.InteropServices;

namespace SdrBlocks.Cli;

/// <summary>
/// The reasons to end a run early: Ctrl-C, a request to terminate, a hang-up, and a reader of standard output that has gone.
/// </summary>
internal sealed class StopSignals : IDisposable
{
    /// <summary>Only a blocked output or a very slow graph takes longer to drain, and the user is not made to wait for those.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2.4);

    // Never disposed: a watching thread may outlive the run.
    private static readonly CancellationTokenSource Stopping = new();

    private readonly PosixSignalRegistration[] _registrations;
    private readonly Stopwatch _sinceStop = new();
    private int _exitCode;

    public StopSignals(bool usesOutput = true)
    {
        PosixSignal[] signals = [PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP];
        _registrations = [.. signals.Select(signal => PosixSignalRegistration.Create(signal, OnSignal))];
        if (usesOutput && Console.IsOutputRedirected && !OperatingSystem.IsWindows())
        {
            new Thread(WatchOutput) { IsBackground = true, Name = "output watch" }.Start();
        }
    }

    public CancellationToken Token { get; } = Stopping.Token;

    /// <summary>Is called before the process is ended without waiting for the graph.</summary>
    public Action? GivingUp { get; set; }

    /// <summary>The exit code for the first reason that came; <see cref="ExitCode.Done"/> if none did.</summary>
    public int Reason => Volatile.Read(ref _exitCode);

    /// <summary>After a stop: how long work may go on, and still leave time to report it.</summary>
    public TimeSpan? TimeLeft =>
        _sinceStop.IsRunning ? TimeSpan.FromTicks(Math.Max(0, ((0.8 * Patience) - _sinceStop.Elapsed).Ticks)) : null;

    public void Dispose() => Array.ForEach(_registrations, registration => registration.Dispose());

    [DllImport("libc", EntryPoint = "poll")]
    private static extern int Poll(ref PollRequest request, nuint count, int timeout);

    private void OnSignal(PosixSignalContext context)
    {
        context.Cancel = true;
        Stop(ExitCode.Interrupted);
    }

    /// <summary>
    /// The console's stream ignores a closed pipe, and a run that finds no frame never writes; so this waits for the hang-up itself.
    /// </summary>
    private void WatchOutput()
    {
        var request = new PollRequest { Descriptor = 1 };
        while (Poll(ref request, 1, timeout: -1) <= 0)
        {
            // A signal interrupted the wait.
            Thread.Sleep(10);
        }

        Stop(ExitCode.OutputClosed);
    }

    private void Stop(int exitCode)
    {
        if (Interlocked.CompareExchange(ref _exitCode, exitCode, ExitCode.Done) == ExitCode.Done)
        {
            _sinceStop.Start();
            new Thread(() =>
            {
                Thread.Sleep(Patience);

                // Standard error may be blocked too.
                var last = new Thread(() => GivingUp?.Invoke()) { IsBackground = true };
                last.Start();
                last.Join(Patience / 10);
                Environment.Exit(exitCode);
            })
            { IsBackground = true }.Start();
            Stopping.Cancel();
        }
    }

    /// <summary>struct pollfd. With no event asked for, only errors and hang-ups are reported.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private struct PollRequest
    {
        public int Descriptor;
        public short Events;
        public short ReturnedEvents;
    }
}
