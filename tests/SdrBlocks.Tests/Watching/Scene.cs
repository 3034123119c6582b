using System.Collections.Concurrent;
using SdrBlocks.Blocks;
using SdrBlocks.Cli;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Core.Waveforms;
using SdrBlocks.IO;

namespace SdrBlocks.Tests.Watching;

/// <summary>A receiver with samples that it decodes, and the ways to spoil them.</summary>
internal sealed record Scene(string Receiver, Complex32[] Samples, double Rate)
{
    private static readonly ConcurrentDictionary<string, Lazy<Scene>> Made = [];

    public bool IsReal { get; init; }

    public int Channels { get; init; } = 1;

    public Dictionary<string, string> Settings { get; init; } = [];

    public static Scene Of(string name) => Made.GetOrAdd(name, _ => new(() => name switch
    {
        "gsm-bcch" => Transmit(name, "gsm-bcch-transmitter", new() { ["snr"] = "25", ["sample-rate"] = "1M", ["frames"] = "110" }),
        "qpsk-link" => Transmit(name, "qpsk-link-transmitter", new() { ["snr"] = "25", ["sample-rate"] = "240k", ["frames"] = "40" }),
        "satellite" => Transmit("irazu", "satellite-pass", new() { ["snr"] = "25", ["sample-rate"] = "96k", ["shift"] = "1k" }),
        _ when name.EndsWith("-link", StringComparison.Ordinal) =>
            Read(name, new InputBlock { Path = Paths.InRepository($"recordings/{name}.sigmf-meta") }),
        _ => Describe(Paths.InRepository($"waveforms/{name}.yaml")),
    })).Value;

    public static Scene Read(string receiver, InputBlock input)
    {
        using var graph = new Graph();
        return Collect(receiver, graph.From(input));
    }

    /// <summary>Connects the receiver, with its frames going nowhere.</summary>
    public Graph Build()
    {
        var graph = new Graph();
        Library.Load(Receiver, Settings).Build(graph, block => block switch
        {
            InputBlock => new Given(Samples, new(Rate) { IsReal = IsReal, Channels = Channels }),
            OutputBlock output => output with { Path = OutputBlock.Nowhere },
            _ => block,
        });
        return graph;
    }

    public Scene Map(Func<Complex32, int, Complex32> spoil) => this with { Samples = [.. Samples.Select(spoil)] };

    public Scene Swapped() => Map((sample, _) => new(sample.Imaginary, sample.Real));

    public Scene Shifted(double hertz) => Map((sample, n) => sample * Tone(hertz, n));

    /// <summary>A neighbour 30 dB stronger, which a radio's filter would remove had it not driven the converter into its limits.</summary>
    public Scene Clipped()
    {
        float level = 30 * MathF.Sqrt(Power), limit = level / 4;
        var random = new RandomSource(3);
        Complex32[] keying = [.. Enumerable.Range(0, (Samples.Length / 64) + 2).Select(_ => random.Noise(1))];
        return Map((sample, n) =>
        {
            Complex32 envelope = keying[n / 64] + ((keying[(n / 64) + 1] - keying[n / 64]) * (n % 64 / 64f));
            sample += level * envelope * Tone(Rate / 3, n);
            return new(Math.Clamp(sample.Real, -limit, limit), Math.Clamp(sample.Imaginary, -limit, limit));
        });
    }

    /// <summary>With noise, to this ratio of the mean power and the noise in the width of a baud rate.</summary>
    public Scene Noisy(double snrDb, double baud, ulong seed = 1)
    {
        (var random, double variance) = (new RandomSource(seed), Power * Rate / baud / Math.Pow(10, snrDb / 10));
        return Map((sample, _) => sample + random.Noise(variance));
    }

    public Scene OnlyNoise(ulong seed)
    {
        var random = new RandomSource(seed);
        return Map((_, _) => random.Noise(0.01) is var noise && IsReal ? noise.Real : noise);
    }

    private float Power => Samples.Average(sample => sample.MagnitudeSquared);

    private static Scene Collect(string receiver, Port<Complex32> port)
    {
        var kept = new Keeping();
        port.Tap(kept);
        port.Graph.RunAsync().GetAwaiter().GetResult();
        return new(receiver, [.. kept.Samples], port.Format.Rate) { IsReal = port.Format.IsReal, Channels = port.Format.Channels };
    }

    private static Scene Transmit(string receiver, string transmitter, Dictionary<string, string> settings)
    {
        using var graph = new Graph();
        Library.Load(transmitter, settings).Build(
            graph, block => block is SigmfOutputBlock ? new OutputBlock { Path = OutputBlock.Nowhere } : block);
        return Collect(receiver, graph.Outputs["gain"].As<Complex32>());
    }

    private static Scene Describe(string path)
    {
        const double Rate = 250e3;
        Waveform waveform = Library.Load(path).Blocks.OfType<WaveformFinderBlock>().Single().Waveform.Create();
        (var transmitter, var random) = (new WaveformTransmitter(waveform, Rate, 200), new RandomSource(1));
        Complex32[] samples = [.. Enumerable.Range(0, 12).SelectMany(_ => transmitter.Send(waveform.Coding.RandomPayload(random)).Samples)];
        return new Scene(path, samples, Rate).Noisy(22, waveform.Baud);
    }

    private Complex32 Tone(double hertz, int n) => Complex32.FromPolarCoordinates(1, (float)(2 * Math.PI * (hertz * n / Rate % 1)));

    private sealed class Keeping : SinkStage<Complex32>
    {
        public List<Complex32> Samples { get; } = [];

        public override void Process(ReadOnlySpan<Complex32> input) => Samples.AddRange(input);
    }

    private sealed record Given(Complex32[] Samples, StreamFormat Format) : Block
    {
        protected internal override Port Connect(Wiring wiring) => wiring.Graph.From(Samples, Format);
    }
}
