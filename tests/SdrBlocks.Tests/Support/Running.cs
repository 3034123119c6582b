using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using System.Text;

namespace SdrBlocks.Tests.Support;

/// <summary>A program in the background, whose text can be read while it runs.</summary>
internal sealed class Running : IDisposable
{
    private static int _lastPort = 20_000 + (Environment.ProcessId % 100 * 100);

    private readonly StringBuilder _output = new(), _errors = new();
    private readonly Task _reading;

    public Running(string program, string[] arguments, params (string Name, string Value)[] environment)
    {
        Process = Tool.Start(program, arguments, null, environment);
        _reading = Task.WhenAll(Collect(Process.StandardOutput, _output), Collect(Process.StandardError, _errors));
    }

    public Process Process { get; }

    public string Output => TextOf(_output);

    public string Errors => TextOf(_errors);

    public int Lines => Output.Count(letter => letter == '\n');

    /// <summary>A port below those that the system hands out, so that nothing takes it before the test does.</summary>
    public static int FreePort()
    {
        while (true)
        {
            try
            {
                using var probe = new TcpListener(IPAddress.Loopback, Interlocked.Increment(ref _lastPort));
                probe.Start();
                return ((IPEndPoint)probe.LocalEndpoint).Port;
            }
            catch (SocketException)
            {
            }
        }
    }

    /// <summary>Waits without connecting, since a connection would count as a client.</summary>
    public void UntilListening(int port)
    {
        var system = System.Net.NetworkInformation.IPGlobalProperties.GetIPGlobalProperties();
        Until(() => system.GetActiveTcpListeners().Concat(system.GetActiveUdpListeners()).Any(address => address.Port == port));
    }

    public void Until(Func<bool> condition)
    {
        for (long start = Stopwatch.GetTimestamp(); !condition(); Thread.Sleep(20))
        {
            bool isOver = _reading.IsCompleted || Stopwatch.GetElapsedTime(start) > Tool.Patience / 2;
            Assert.True(!isOver || condition(), $"It never came to that. {Errors}{Output}");
        }
    }

    /// <summary>Asks it to end, as Ctrl-C does. A job in the background of a script would ignore SIGINT.</summary>
    public Outcome Stop()
    {
        Assert.Equal(0, Kill(Process.Id, 15));
        return Wait();
    }

    public Outcome Wait()
    {
        int exitCode = Tool.Wait(Process);
        _reading.Wait();
        return new(exitCode, Output, Errors);
    }

    public void Dispose()
    {
        Process.Kill(entireProcessTree: true);
        Process.WaitForExit();
        _reading.Wait();
        Process.Dispose();
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Kill(int process, int signal);

    private static string TextOf(StringBuilder text)
    {
        lock (text)
        {
            return text.ToString();
        }
    }

    private static Task Collect(StreamReader from, StringBuilder to) => Task.Factory.StartNew(
        () =>
        {
            char[] letters = new char[4096];
            for (int count; (count = from.Read(letters)) > 0;)
            {
                lock (to)
                {
                    to.Append(letters, 0, count);
                }
            }
        },
        TaskCreationOptions.LongRunning);
}
