using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.FrontEnds;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Tests.Support;

/// <summary>What the detectors' tests share.</summary>
internal static class Setups
{
    /// <summary>Example 4.1 of Hafeez's thesis, which is minimum phase, and one of its mixed-phase forms.</summary>
    public static readonly Complex32[] Severe = [0.6335f, 0.5456f, 0.4479f, 0.3167f], Mixed = [0.407f, 0.3693f, 0.6745f, 0.493f];

    public static readonly Complex32[] Complex = [new(0.35f, 0.28f), new(-0.52f, 0.55f), new(0.18f, -0.44f)];

    public static IEnumerable<string> ForKnownChannels =>
        DetectorAlgorithm.All.Where(algorithm => algorithm.KnowsChannel).Select(algorithm => algorithm.Name);

    /// <summary>The reduced forms of the BCJR, each with room for every state and transition.</summary>
    public static IEnumerable<DetectorOptions> KeepingEverything(int symbolBits, int memory)
    {
        int states = 1 << (symbolBits * Math.Max(1, memory));
        return
        [
            .. Enum.GetValues<SurvivorMap>().Select(map => DetectorOptions.Parse("rs-bcjr") with { Memory = 99, SurvivorMap = map }),
            DetectorOptions.Parse("m-bcjr") with { Survivors = states },
            DetectorOptions.Parse("t-bcjr") with { Survivors = states, Threshold = 1e9 },
            DetectorOptions.Parse("fl-m-bcjr-1a") with { Survivors = states },
            DetectorOptions.Parse("fl-m-bcjr-2a") with { Survivors = states },
            DetectorOptions.Parse("fl-m-bcjr-2a") with { Survivors = states, Lookahead = LookaheadKind.Exact },
            DetectorOptions.Parse("fl-m-bcjr-2b") with { Survivors = states, Transitions = 1 << symbolBits },
            DetectorOptions.Parse("fl-m-bcjr-2b") with { Survivors = states, Transitions = 1 << symbolBits,
                Lookahead = LookaheadKind.Exact },
        ];
    }

    /// <summary>A front end's outputs for a whole stream, and the taps that each has.</summary>
    public static (Complex32[] Samples, Complex32[][] Taps) Run(FrontEndFilter filter, Complex32[] input)
    {
        (List<Complex32> samples, List<Complex32[]> taps) = ([], []);
        filter.Write(input);
        filter.Finish();
        while (filter.TryRead(out FrontEndOutput output))
        {
            samples.AddRange(output.Samples);
            taps.AddRange(Enumerable.Repeat(output.IsNewChannel ? output.Channel.Taps.ToArray() : taps[^1], output.Samples.Length));
        }

        filter.Reset();
        return ([.. samples], [.. taps]);
    }

    public static int Errors(byte[] bits, float[] llrs) => bits.Zip(llrs).Count(pair => pair.First == 1 != pair.Second < 0);
}

/// <summary>A frame between two silences, through fixed taps and white noise.</summary>
internal sealed class Transmission
{
    public Transmission(Constellation constellation, Complex32[] taps, float noiseVariance, int symbols, ulong seed = 1)
    {
        var random = new RandomSource(seed);
        (Constellation, Taps, NoiseVariance, Bits) =
            (constellation, taps, noiseVariance, random.Bits(symbols * constellation.BitsPerSymbol));
        Samples = Signals.Convolve(constellation.Map(Bits), taps).Plus(random.Samples(symbols + taps.Length - 1, noiseVariance));
    }

    public Constellation Constellation { get; }

    public Complex32[] Taps { get; }

    public float NoiseVariance { get; }

    public byte[] Bits { get; }

    public Complex32[] Samples { get; }

    public float[] Detect(DetectorOptions options, float[] priors = null, int lanes = 8)
    {
        float[] output = new float[Bits.Length];
        new Detector(Constellation, new(Taps, NoiseVariance), options, lanes).Detect(
            Samples, priors, output, FrameEdge.Silence, FrameEdge.Silence);
        return output;
    }

    public int Errors(DetectorOptions options) => Setups.Errors(Bits, Detect(options));
}
