using System.Text.Json.Nodes;
using SdrBlocks.Benchmarks;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;

Dictionary<string, Func<Measurement>> workloads = new()
{
    ["fir"] = FilterWorkloads.Fir,
    ["resample"] = FilterWorkloads.Resample,
    ["viterbi-k7"] = () => new CodeWorkload().Viterbi(),
    ["siso-k7"] = () => new CodeWorkload().Siso(),
    ["mlse-isi16"] = () => new IsiWorkload(Constellation.Bpsk).Decide(DetectorAlgorithm.Mlse),
    ["bcjr-isi16"] = () => new IsiWorkload(Constellation.Bpsk).Bcjr(),
    ["bcjr-isi256"] = () => new IsiWorkload(Constellation.Qpsk).Bcjr(),
    ["ssa-isi16"] = () => new IsiWorkload(Constellation.Bpsk).Decide(DetectorAlgorithm.Ssa),
    ["osa-isi16"] = () => new IsiWorkload(Constellation.Bpsk).Decide(DetectorAlgorithm.Osa),
    ["runtime"] = RuntimeWorkload.Run,
};

if (args is not ["throughput", .. string[] names] || !names.All(workloads.ContainsKey))
{
    Console.Error.WriteLine($"Usage: throughput [WORKLOAD...]\nWorkloads: {string.Join(' ', workloads.Keys)}");
    return 2;
}

bool allRight = true;
foreach (string name in names.Length > 0 ? names : [.. workloads.Keys])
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
        ["error"] = double.IsFinite(result.Error) ? result.Error : null,
        ["limit"] = result.Limit,
        ["latency"] = result.Latency,
    }.ToJsonString());
}

return allRight ? 0 : 1;
