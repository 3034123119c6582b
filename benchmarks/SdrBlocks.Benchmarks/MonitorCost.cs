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
/// and its time counts too. The kinds of run take turns, and each round compares neighbours, since a shared host drifts.
/// </summary>
internal static class MonitorCost
{
    private const int Rounds = 5;

    private static readonly TimeSpan Length = TimeSpan.FromSeconds(1.5), PagePause = TimeSpan.FromMilliseconds(200);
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
            List<(Pace Plain, Pace Monitor, Pace Diagnosis)> rounds = [];
            for (int round = -1; round < Rounds; round++)
            {
                Pace monitor = await MeasureAsync(name, samples, format, graph =>
                {
                    server.Watch(graph, name);
                    return FollowAsync(client, graph);
                });
                Pace plain = await MeasureAsync(name, samples, format, _ => Task.FromResult(true));
                Pace diagnosis = await MeasureAsync(name, samples, format, graph => Task.FromResult(Diagnosis.Watch(graph) is not null));
                isRight &= monitor.IsRight && plain.IsRight && diagnosis.IsRight;

                // The first round only warms the code up.
                rounds.AddRange(round < 0 ? [] : [(plain, monitor, diagnosis)]);
            }

            double Median(Func<(Pace Plain, Pace Monitor, Pace Diagnosis), double> value) =>
                Math.Round(rounds.Select(value).Order().ElementAt(Rounds / 2), 1);
            Console.WriteLine(new JsonObject
            {
                ["workload"] = name,
                ["msample_per_s"] = Median(round => round.Plain.ByClock / 1e6),
                ["monitor_percent"] = Median(round => 100 * (1 - (round.Monitor.ByClock / round.Plain.ByClock))),
                ["monitor_cpu_percent"] = Median(round => 100 * (1 - (round.Monitor.ByProcessor / round.Plain.ByProcessor))),
                ["diagnosis_percent"] = Median(round => 100 * (1 - (round.Diagnosis.ByClock / round.Plain.ByClock))),
                ["diagnosis_cpu_percent"] = Median(round => 100 * (1 - (round.Diagnosis.ByProcessor / round.Plain.ByProcessor))),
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

    private static async Task<bool> FollowAsync(HttpClient client, Graph graph)
    {
        static long Last(JsonElement list, long otherwise) =>
            list.GetArrayLength() is > 0 and int count ? list[count - 1].GetProperty("serial").GetInt64() : otherwise;

        (long run, long row, long frame) = (0, 0, 0);
        using var pauses = new PeriodicTimer(PagePause);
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
