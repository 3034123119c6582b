using System.Text.RegularExpressions;
using SdrBlocks.Cluster;
using SdrBlocks.Lab;

namespace SdrBlocks.Tests.Lab;

public sealed class ClusterTests
{
    /// <summary>A curve that ends early, a point of several pieces, and enough points for a workflow to continue as new.</summary>
    private static readonly string Example = $$"""
        stop: { errors: 6000, frame-errors: 5, bits: 3M, ber: 2e-3 }
        parameters: { code: ~ }
        sweep: { ebn0: [{{string.Join(", ", Enumerable.Range(-40, 36))}}] }
        transmitter: { bits: 500, code: $code, interleaver: {} }
        channel: { taps: [0.5, 0.7, 0.5], ebn0: $ebn0 }
        receivers:
          - { name: turbo, set: { code: { octal: [7, 5] } }, iterations: 2, sweep: { ebn0: [0, 2] } }
          - { name: long, detector: { algorithm: m-bcjr, survivors: 16, semiring: log-sum }, sweep: { ebn0: [6, 10.5, 11, 12] } }
          - { name: many, detector: mlse }
        """;

    [Fact]
    public void Threads_shards_and_workers_count_alike_also_when_a_worker_is_killed_and_the_server_restarts()
    {
        using var server = new TemporalServer();
        using var folder = new TemporaryFolder();
        string[] sweep = ["sweep", folder.Write("mine.yaml", Example), "--json"];
        Running[] workers = [server.AddWorker(), server.AddWorker()];
        using var client = new Running(Tool.Executable, [.. sweep, "--temporal", server.Address, "--out", folder["cluster"]]);

        // A worker says what it starts on: here a range of trials in the middle of the long point.
        static bool HoldsRange(Running worker) => Regex.IsMatch(worker.Errors, "-curve-2-.*trials from [1-9]");
        client.Until(() => workers.Any(HoldsRange));
        workers.First(HoldsRange).Process.Kill();
        server.KillAndRestart();
        Assert.False(client.Process.HasExited);
        server.AddWorker();

        string expected = Tool.Run([.. sweep, "--threads", "1", "--out", folder["one"]]).Succeeded().Output;
        Assert.Equal(4 + 2 + 36, expected.Count(letter => letter == '\n'));
        Assert.Equal(expected, Tool.Run([.. sweep, "--threads", "2"]).Succeeded().Output);
        string[] shards = [.. Enumerable.Range(1, 3).Select(shard => folder[$"{shard}"])];
        Assert.All(shards.Index(), shard => Tool.Run([.. sweep, "--shard", $"{shard.Index + 1}/3", "--out", shard.Item]).Succeeded());
        Assert.Equal(expected, Tool.Run(["combine", "--json", .. shards]).Succeeded().Output);

        Assert.Equal(expected, client.Wait().Succeeded().Output);
        Assert.Equal(File.ReadAllText(folder["one/mine.json"]), File.ReadAllText(folder["cluster/mine.json"]));
        Assert.NotEqual(0, server.Count("ContinuedAsNew"));
    }

    [Fact]
    public void Workers_decode_a_folder_as_one_machine_does_and_a_stop_reaches_the_server()
    {
        using var server = new TemporalServer();
        using var folder = new TemporaryFolder();
        string[] run = ["run", "qpsk-link", folder["typo.wav"], ArchiveTests.Fill(folder), "--json"];
        string[] remote = [.. run, "--temporal", server.Address];
        using (var idle = new Running(Tool.Executable, remote))
        {
            idle.Until(() => idle.Errors.Contains("No worker"));
            Assert.Equal(4, server.Count("Running"));
            Assert.Equal(130, idle.Stop().ExitCode);
        }

        Running first = server.AddWorker(), second = server.AddWorker();
        first.Until(() => server.Count("Terminated") == 4);
        (Outcome here, Outcome there) = (Tool.Run(run), Tool.Run(remote));
        Assert.NotEmpty(here.Output);
        Assert.Equal((2, here.Output), (there.ExitCode, there.Output));
        Assert.All(["typo.wav", "broken.wav", "2 of 5"], words => Assert.Contains(words, there.Errors));
        Assert.All([first.Stop(), second.Stop()], worker => Assert.Equal((130, ""), (worker.ExitCode, worker.Output)));
    }

    [Fact]
    public void A_server_that_is_not_there_is_an_error_and_leaves_no_file()
    {
        using var folder = new TemporaryFolder();
        Outcome outcome =
            Tool.Run("sweep", "hafeez-5.2", "--quick", "--temporal", $"127.0.0.1:{Running.FreePort()}", "--out", folder["out"]);
        Assert.Equal((1, ""), (outcome.ExitCode, outcome.Output));
        Assert.Contains("Nothing listens there", outcome.Errors);
        Assert.Empty(folder.Names);
        Assert.Equal(2, Tool.Run("worker", "--temporal", "7233").ExitCode);
    }

    [Theory]
    [InlineData("--dump", "input=x")]
    [InlineData("--kiss", "x")]
    [InlineData("--plugin", "x.dll")]
    public async Task A_worker_takes_no_option_that_writes_or_loads(string option, string value) => Assert.Contains(
        "A worker takes one recording",
        (await Assert.ThrowsAsync<BadInputException>(() => SdrBlocks.Cli.Commands.RunCommand.DecodeAsync(
            new("qpsk-link", [option, value], Fixtures.Qpsk, null, ""), TestContext.Current.CancellationToken))).Message);

    [Theory]
    [InlineData(3000, 1_000_000, 0.2)]
    [InlineData(3000, 1_000_000, 0.9)]
    [InlineData(100_000, 333_333, 0.3)]
    public async Task Pieces_of_a_point_add_up_to_the_counts_of_one_thread(long errors, long bits, double secondsPerBatch)
    {
        var setup = new Setup(new() { Bits = 1000 }, new() { Ebn0 = 5 }, new());
        var stop = new StopRule { Errors = errors, Bits = bits };
        (ErrorCount[] counts, int atOnce, int most) = ([], 0, 0);
        var pieces = new Pieces(stop, (before, trials, cancellation) =>
        {
            long done = before.FirstOrDefault().Trials;
            ErrorCount[] after = [.. new Measurement(setup, stop, 1, before, trials ?? new(done, done + 8)).Run(1, cancellation)];
            most = Math.Max(most, ++atOnce);
            return Task.FromResult(new PieceResult(after, (after[0].Trials - done) / 4.0 * secondsPerBatch));
        });
        for (; counts is [] || !stop.IsMet(counts[0]); atOnce = 0)
        {
            await pieces.AdvanceAsync(counts, grown => counts = grown);
        }

        Assert.Equal(new Measurement(setup, stop, 1).Run(1, TestContext.Current.CancellationToken), counts);
        Assert.InRange(most, 4, 64);
    }
}
