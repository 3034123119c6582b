using System.Text.Json.Nodes;
using SdrBlocks.Benchmarks;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

Dictionary<string, Func<Measurement>> workloads = new()
{
    ["fir"] = FilterWorkloads.Fir,
    ["resample"] = FilterWorkloads.Resample,
    ["viterbi-k7"] = () => new CodeWorkload().Viterbi(),
    ["siso-k7"] = () => new CodeWorkload().Siso(),
    ["mlse-isi16"] = () => new IsiWorkload(Constellation.Bpsk).Decide(DetectorAlgorithm.Mlse),
    ["bcjr-isi16"] = () => new IsiWorkload(Constellation.Bpsk).Bcjr(),
    ["bcjr-isi256"] = () => new IsiWorkload(Constellation.Qpsk).Bcjr(),
    ["ldpc"] = () => new LdpcWorkload().Decode(new() { Semiring = Semiring.MaxLog }),
    ["ldpc-sum-product"] = () => new LdpcWorkload().Decode(new()),
    ["ldpc-float"] = () => new LdpcWorkload().Decode(new() { Precision = Precision.Float }),
    ["turbo"] = () => new TurboWorkload().Run(),
    ["ssa-isi16"] = () => new IsiWorkload(Constellation.Bpsk).Decide(DetectorAlgorithm.Ssa),
    ["osa-isi16"] = () => new IsiWorkload(Constellation.Bpsk).Decide(DetectorAlgorithm.Osa),
    ["rs-bcjr-isi256"] = () => new IsiWorkload(Constellation.Qpsk).Decide(DetectorAlgorithm.RsBcjr, limit: 1e-2),
    ["m-bcjr-mimo"] = () => DetectorWorkloads.Mimo("m-bcjr", 2),
    ["1a-mimo"] = () => DetectorWorkloads.Mimo("fl-m-bcjr-1a", 2),
    ["2b-mimo"] = () => DetectorWorkloads.Mimo("fl-m-bcjr-2b", 2),
    ["2b-mimo4"] = () => DetectorWorkloads.Mimo("fl-m-bcjr-2b", 4),
    ["2b-mimo8"] = () => DetectorWorkloads.Mimo("fl-m-bcjr-2b", 8),
    ["tikhonov"] = () => DetectorWorkloads.PhaseNoise("tikhonov"),
    ["discrete-phase"] = () => DetectorWorkloads.PhaseNoise("discrete-phase"),
    ["costas"] = () => DetectorWorkloads.PhaseNoise("costas"),
    ["tm-fb"] = () => DetectorWorkloads.PhaseNoise("tm-fb"),
    ["simulate"] = () => SimulationWorkload.Run(threads: 1),
    ["simulate-2"] = () => SimulationWorkload.Run(threads: 2),
    ["runtime"] = RuntimeWorkload.Run,
};

// Each detector on one channel; these run only when they are named.
string[] usual = [.. workloads.Keys];
foreach (DetectorAlgorithm algorithm in DetectorAlgorithm.All.Where(algorithm => algorithm.KnowsChannel))
{
    workloads[$"severe-{algorithm}"] = () => DetectorWorkloads.Severe(new() { Algorithm = algorithm });
}

foreach (DetectorAlgorithm algorithm in DetectorAlgorithm.All.Where(algorithm => !algorithm.KnowsChannel))
{
    workloads.TryAdd(algorithm.Name, () => DetectorWorkloads.PhaseNoise(algorithm.Name));
}

// How the cost grows with the states, and with the lag on 16 states.
foreach (int memory in (int[])[2, 4, 6, 8, 10])
{
    workloads[$"float-states-{1 << memory}"] = () => DetectorWorkloads.Decaying(memory, new() { Precision = Precision.Float });
    foreach (string name in (string[])["bcjr", "ssa", "rs-bcjr", "m-bcjr"])
    {
        workloads[$"{name}-states-{1 << memory}"] = () => DetectorWorkloads.Decaying(memory, DetectorOptions.Parse(name));
    }
}

foreach (int lag in (int[])[10, 20, 40, 80])
{
    foreach (string name in (string[])["ssa", "osa", "sova"])
    {
        workloads[$"{name}-lag-{lag}"] = () => DetectorWorkloads.Decaying(4, DetectorOptions.Parse(name) with { Lag = lag });
    }
}

// How a beam's cost grows with its survivors, beside severe-bcjr; and what the phase costs, beside tikhonov.
foreach (int survivors in (int[])[4, 16, 64, 256])
{
    DetectorOptions options = DetectorOptions.Parse("m-bcjr") with { Survivors = survivors };
    workloads[$"m-bcjr-{survivors}"] = () => DetectorWorkloads.Severe(options);
    workloads[$"2b-mimo-{survivors}"] = () => DetectorWorkloads.Mimo("fl-m-bcjr-2b", 2, survivors);
}

workloads["bcjr-known-phase"] = DetectorWorkloads.KnownPhase;

// How the cost grows with a graph's depth, and with a block's length.
foreach (int depth in (int[])[20, 40])
{
    workloads[$"fm-graph-{depth}"] = () => DetectorWorkloads.PhaseNoise(DetectorOptions.Parse("fm-graph") with { Depth = depth });
}

foreach (int window in (int[])[64, 1024])
{
    DetectorOptions options = new() { Algorithm = DetectorAlgorithm.PolynomialHard, Window = window };
    workloads[$"polynomial-hard-{window}"] = () => DetectorWorkloads.PhaseNoise(options, degrees: 0);
}

if (args is ["monitor"])
{
    return await MonitorCost.RunAsync() ? 0 : 1;
}

if (args is not ["throughput", .. string[] names] || !names.All(workloads.ContainsKey))
{
    Console.Error.WriteLine($"Usage: throughput [WORKLOAD...] | monitor\nWorkloads: {string.Join(' ', workloads.Keys)}");
    return 2;
}

bool allRight = true;
foreach (string name in names.Length > 0 ? names : usual)
{
    Measurement result = workloads[name]();
    allRight &= result.Error <= result.Limit;
    Console.WriteLine(new JsonObject
    {
        ["workload"] = name,
        ["peer"] = "sdrblocks",
        ["rate"] = Math.Round(result.Timing.Rate, 3),
        ["unit"] = result.Unit,
        ["cpu_seconds"] = Math.Round(result.Timing.CpuSeconds, 2),
        ["peak_mb"] = Math.Round(System.Diagnostics.Process.GetCurrentProcess().PeakWorkingSet64 / 1e6),
        ["error"] = double.IsFinite(result.Error) ? result.Error : null,
        ["limit"] = result.Limit,
        ["latency"] = result.Latency,
    }.ToJsonString());
}

return allRight ? 0 : 1;
