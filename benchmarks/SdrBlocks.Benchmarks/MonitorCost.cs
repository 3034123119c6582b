using System.Text.Json;
using System.Text.Json.Nodes;
using SdrBlocks.Blocks;
using SdrBlocks.Gsm;
using SdrBlocks.IO;
using SdrBlocks.Monitor;
using SdrBlocks.Runtime;
using SdrBlocks.Runtime.Definitions;
using SdrBlocks.Runtime.Flowgraphs;

namespace SdrBlocks.Benchmarks;

/// <summary>
/// What the monitor and the diagnosis take from a receiver that runs at full speed. A client in this process asks as the page does,
/// and its time counts too. Each watched run is compared with the plain ones on both sides, since a shared host drifts.
/// </summary>
internal static class MonitorCost
{
    private const int WarmingRuns = 4, Rounds = 21;

    private static readonly TimeSpan Length = TimeSpan.FromSeconds(0.7), PagePause = TimeSpan.FromMilliseconds(200);
    private static readonly BlockCatalog Catalog =
        new([typeof(DetectorBlock).Assembly, typeof(InputBlock).Assembly, typeof(GsmFinderBlock).Assembly]);

    /// <summary>Returns whether every run decoded frames, and the client got them.</summary>
    public static async Task<bool> RunAsync()
    {
        await using MonitorServer server = await MonitorServer.StartAsync();
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = server.Address };
        bool isRight = true;
        foreach ((string name, string rate) in ((string, string)[])[("gsm-bcch", "2.4M"), ("qpsk-link", "120k")])
        {
            (ReadOnlyMemory<Complex32> samples, StreamFormat format) = await TransmitAsync(name, rate);
            Task<Pace> PlainAsync() => MeasureAsync(name, samples, format, _ => Task.FromResult(true));
            Task<Pace> DiagnosedAsync() =>
                MeasureAsync(name, samples, format, graph => Task.FromResult(Diagnosis.Watch(graph) is not null));
            Task<Pace> MonitoredAsync(TimeSpan pause) => MeasureAsync(name, samples, format, graph =>
            {
                server.Watch(graph, name);
                return FollowAsync(client, graph, pause);
            });

            // The code of a page that has been open for a while is compiled in full.
            for (int run = 0; run < WarmingRuns; run++)
            {
                await MonitoredAsync(PagePause / 20);
            }

            List<Pace> runs = [await PlainAsync()];
            for (int round = 0; round < Rounds; round++)
            {
                runs.AddRange(await MonitoredAsync(PagePause), await PlainAsync(), await DiagnosedAsync(), await PlainAsync());
            }

            double Percent(int first, Func<Pace, double> speed) => Math.Round(
                Enumerable.Range(0, Rounds).Select(round => first + (4 * round))
                    .Select(run => 100 * (1 - (2 * speed(runs[run]) / (speed(runs[run - 1]) + speed(runs[run + 1])))))
                    .Order().ElementAt(Rounds / 2),
                1);
            isRight &= runs.All(run => run.IsRight);
            Console.WriteLine(new JsonObject
            {
                ["workload"] = name,
                ["msample_per_s"] = Math.Round(runs[0].ByClock / 1e6, 1),
                ["monitor_percent"] = Percent(1, run => run.ByClock),
                ["monitor_cpu_percent"] = Percent(1, run => run.ByProcessor),
                ["diagnosis_percent"] = Percent(3, run => run.ByClock),
                ["diagnosis_cpu_percent"] = Percent(3, run => run.ByProcessor),
            }.ToJsonString());
        }

        return isRight;
    }

    private static void Build(Graph graph, string name, Dictionary<string, string> settings, Block? input = null)
    {
        using var text = new StreamReader(typeof(MonitorCost).Assembly.GetManifestResourceStream(name)!);
        Flowgraph.Parse(text.ReadToEnd(), name, Catalog, settings).Build(graph, block => block switch
        {
            InputBlock => input!,
            OutputBlock or SigmfOutputBlock => new OutputBlock { Path = OutputBlock.Nowhere },
            _ => block,
        });
    }

    private static async Task<(ReadOnlyMemory<Complex32>, StreamFormat)> TransmitAsync(string name, string rate)
    {
        using var graph = new Graph();
        Build(graph, $"{name}-transmitter", new() { ["sample-rate"] = rate, ["frames"] = "306" });
        Port<Complex32> output = graph.Outputs["gain"]!.As<Complex32>();
        return (await output.RunAsync().ToArrayAsync(), new(output.Format.Rate));
    }

    private static async Task<Pace> MeasureAsync(
        string name, ReadOnlyMemory<Complex32> samples, StreamFormat format, Func<Graph, Task<bool>> watch)
    {
        using var graph = new Graph();
        Build(graph, name, [], new Loop(Enumerable.Repeat(samples, int.MaxValue).ToAsyncEnumerable(), format));
        GC.Collect();
        (TimeSpan before, Task<bool> watching) = (Environment.CpuUsage.TotalTime, watch(graph));
        using var stop = new CancellationTokenSource(Length);
        await graph.RunAsync(stop.Token);
        (double sent, TimeSpan processor) = (graph.Report()[0].Sent, Environment.CpuUsage.TotalTime - before);
        return new(sent / graph.Elapsed.TotalSeconds, sent / processor.TotalSeconds, await watching && graph.Totals.Passed > 0);
    }

    private static async Task<bool> FollowAsync(HttpClient client, Graph graph, TimeSpan pause)
    {
        static long Last(JsonElement list, long otherwise) =>
            list.GetArrayLength() is > 0 and int count ? list[count - 1].GetProperty("serial").GetInt64() : otherwise;

        (long run, long row, long frame) = (0, 0, 0);
        using var pauses = new PeriodicTimer(pause);
        while (await pauses.WaitForNextTickAsync() && !graph.HasEnded)
        {
            using Stream answer = await client.GetStreamAsync($"state?run={run}&row={row}&frame={frame}");
            using JsonDocument state = await JsonDocument.ParseAsync(answer);
            JsonElement shown = state.RootElement.GetProperty("run");
            (run, row) = (shown.GetProperty("serial").GetInt64(), Last(shown.GetProperty("spectrum").GetProperty("rows"), row));
            frame = Last(state.RootElement.GetProperty("frames"), frame);
        }

        return row > 0 && frame > 0;
    }

    /// <summary>Samples for each second of the clock, and of processor time.</summary>
    private sealed record Pace(double ByClock, double ByProcessor, bool IsRight);

    private sealed record Loop(IAsyncEnumerable<ReadOnlyMemory<Complex32>> Pieces, StreamFormat Format) : Block
    {
        protected override Port Connect(Wiring wiring) => wiring.Graph.From(Pieces, Format);
    }
}
