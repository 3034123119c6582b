using System.Text.Json;
using SdrBlocks.Blocks;
using SdrBlocks.Cli;
using SdrBlocks.Core.Simulation;
using SdrBlocks.IO;
using SdrBlocks.Runtime.Flowgraphs;

namespace SdrBlocks.Tests.Blocks;

/// <summary>
/// Runs every block on what the blocks before it gave: whole, item by item and in random pieces.
/// Items, marks and times must be the same to the last bit, and no output may come later than the block's declared delay.
/// </summary>
public sealed class JigTests
{
    private const string Bits = "random-payloads: { bytes: 30, count: 12 }, crc-append: { name: CRC-16/ARC }";
    private const string Channel =
        "multipath: { gains: [1, 0.5j] }, noise: { snr: 9 }, fixed-channel: { taps: [0.894, 0.447j], noise-variance: 0.126 }";
    private const string Code = "octal: [23, 35], feedback: 23, puncture: [[1, 1], [1, 0]]";

    private static readonly Dictionary<string, Block[]> Chains = new()
    {
        ["qpsk-link"] = [.. Scripts.Shipped("qpsk-link-transmitter", "frames=12"), new Forget(), .. Scripts.Shipped("qpsk-link")],
        ["gsm-bcch"] =
            [.. Scripts.Shipped("gsm-bcch-transmitter", "frames=10", "first-frame=50"), new Forget(), .. Scripts.Shipped("gsm-bcch")],
        ["gsm-scan"] =
            [.. Scripts.Shipped("gsm-bcch-transmitter", "frames=10", "first-frame=50"), new Forget(), .. Scripts.Shipped("gsm-scan")],
        ["mimo-link"] = [.. Scripts.Shipped("mimo-link-transmitter", "frames=2"), new Forget(), .. Scripts.Shipped("mimo-link")],
        ["cdma-link"] = [.. Scripts.Shipped("cdma-link-transmitter", "frames=4"), new Forget(), .. Scripts.Shipped("cdma-link")],
        ["serial-link"] = [.. Scripts.Shipped("serial-link-transmitter", "frames=2"), new Forget(), .. Scripts.Shipped("serial-link")],
        ["matched"] = Uncoded("matched-filter, detector: { algorithm: bc-mf-dfse, stages: 2 }"),
        ["zero-forced"] = Uncoded("zero-forcing-filter, detector: { algorithm: zf-m-algorithm }"),
        ["shortened"] = Uncoded("shortening-filter, detector: { algorithm: truncated-mlse }"),
        ["fractional"] =
            [
                .. Scripts.Shipped("qpsk-link-transmitter", "frames=12"),
                new Forget(),
                .. Scripts.Shipped("qpsk-link", "detector=fractional-mlse"),
            ],
        ["unknown gain"] = Parse(
            $"{Bits}, ldpc-encoder: {{ code: {{ length: 512 }} }}, symbol-mapper: {{ constellation: qpsk, baud: 1k, differential: true }}, "
            + "fading: { doppler: 10 }, oscillator: { phase-noise: 1, drift: 0.1 }, noise: { snr: 16 }, "
            + "gain-estimator: { constellation: qpsk, differential: true, window: 1000 }, detector: { algorithm: tm-fb }, "
            + "ldpc-decoder: { code: { length: 512 } }, crc-check: { name: CRC-16/ARC }"),
        ["LDPC frames together"] = Parse(
            $"{Bits}, ldpc-encoder: {{ code: {{ length: 512 }} }}, symbol-mapper: {{ constellation: bpsk, baud: 26k }}, "
            + "noise: { snr: 1 }, fixed-channel: { taps: [1], noise-variance: 0.8 }, detector: { constellation: bpsk }, "
            + "ldpc-decoder: { code: { length: 512 } }, crc-check: { name: CRC-16/ARC }"),
        ["satellite FSK"] = Satellite("modulation: FSK, baudrate: 19200, framing: AX.25 G3RUH"),
        ["satellite AFSK"] = Satellite("modulation: AFSK, baudrate: 4800, af_carrier: 3600, deviation: -1200, framing: U482C"),
        ["described QPSK"] = Described("constellation: qpsk, pulse: { rrc: 0.35 }"),
        ["described FSK"] = Described("fsk: { deviation: 300, bt: 0.5 }"),
        ["endless code"] = Parse(
            $"{Bits}, convolutional-encoder: {{ {Code}, end: endless }}, symbol-mapper: {{ constellation: qpsk, baud: 1k }}, {Channel}, "
            + $"detector: {{ algorithm: osa }}, siso-decoder: {{ {Code}, end: endless, lag: 20 }}, crc-check: {{ name: CRC-16/ARC }}"),
        ["tail-biting frames"] = Parse(
            $"{Bits}, convolutional-encoder: {{ {Code}, end: tail-biting }}, interleaver: {{ length: 384, spread: 8 }}, "
            + $"symbol-mapper: {{ constellation: bpsk, baud: 1k }}, {Channel}, whitening-filter, detector: {{ algorithm: mlse }}, "
            + $"deinterleaver: {{ length: 384, spread: 8 }}, viterbi-decoder: {{ {Code}, end: tail-biting }}, "
            + "crc-check: { name: CRC-16/ARC }, merge"),
        ["oversampled"] = Parse(
            $"{Bits}, convolutional-encoder: {{ octal: [7, 5], end: endless }}, symbol-mapper: {{ constellation: 16qam, baud: 1k }}, "
            + "pulse-shaper: { pulse: { rrc: 0.5 }, sample-rate: 19k }, add, select-channel, decimator: { factor: 2 }, "
            + "matched-filter: { pulse: { rrc: 0.5 }, baud: 1k }, fractional-sampler: { samples-per-symbol: 1 }, "
            + "fixed-channel: { taps: 1, noise-variance: 0.01 }, detector: { constellation: 16qam }, "
            + "viterbi-decoder: { octal: [7, 5] }, crc-check: { name: CRC-16/ARC, bytes: 30 }, throttle: { speed: 1M }"),
    };

    public static TheoryData<string> Names => [.. Chains.Keys];

    [Fact]
    public void Every_block_is_in_the_jig_unless_it_is_an_input_or_an_output() => Assert.Equal(
        [typeof(SigmfOutputBlock)],
        Library.Catalog.Blocks.Values.Select(block => block.Type)
            .Where(type => !type.IsSubclassOf(typeof(SignalInputBlock)) && !type.IsSubclassOf(typeof(FrameOutputBlock)))
            .Except(Chains.Values.SelectMany(chain => chain).Select(block => block.GetType())));

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_block_gives_the_same_output_however_its_input_is_cut(string name)
    {
        Recorded input = Recorded.Of([Chains[name][0]]);
        foreach (Block block in Chains[name].Skip(1))
        {
            // A gap and a mark of our own go through each block too.
            Recorded Run(int cutting, bool disturbed) => Recorded.Of([input.Player(cutting, disturbed), block]);
            string whole = Run(0, true).Fingerprint;
            Assert.True(whole == Run(1, true).Fingerprint, $"{block.Id} differs item by item.");
            Assert.True(whole == Run(2, true).Fingerprint, $"{block.Id} differs in random pieces.");
            Recorded output = Run(0, false);
            input.AssertPrompt(block, output);
            input = output;
        }

        Frame[] frames = [.. ((Recorded<Frame>)input).Trace.Items];
        Assert.Equal(
            name switch { "gsm-bcch" or "gsm-scan" => 1, "mimo-link" or "serial-link" => 2, "cdma-link" => 4, _ => 12 },
            frames.Count(frame => frame.Ok));
    }

    [Theory]
    [InlineData("qpsk-link", 120e3)]
    [InlineData("gsm-bcch", 400e3)]
    public void Frames_come_within_the_declared_delay_and_before_the_input_ends(string flowgraph, double rate)
    {
        Complex32[] signal = [.. Scripts.Chain<Complex32>(Scripts.Shipped($"{flowgraph}-transmitter")).Items];
        Frame[] expected = Scripts.Receive(flowgraph, signal, rate);
        using var graph = new Graph();
        var input = System.Threading.Channels.Channel.CreateUnbounded<ReadOnlyMemory<Complex32>>();
        Port<Frame> port = graph.From(input.Reader, new StreamFormat(rate)).Then(Scripts.Shipped(flowgraph)).As<Frame>();
        Assert.InRange(port.Delay, 0, 0.5);
        input.Writer.TryWrite(signal);
        input.Writer.TryWrite(new RandomSource(1).Samples(
            (int)((expected[^1].Time + port.Delay) * rate) - signal.Length is > 0 and int more ? more : 0, 1e-3));
        using var giveUp = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        Assert.Equal(
            expected.Select(Scripts.Hex),
            port.RunAsync(giveUp.Token).ToBlockingEnumerable(CancellationToken.None).Take(expected.Length).Select(Scripts.Hex));
        Assert.False(giveUp.IsCancellationRequested);
    }

    private static Block[] Uncoded(string receiver) => Parse(
        $"{Bits}, symbol-mapper: {{ constellation: bpsk, baud: 1k }}, {Channel.Replace("snr: 9", "snr: 15")}, {receiver}, "
        + "crc-check: { name: CRC-16/ARC }");

    private static Block[] Described(string modulation) => Parse(
        "random-payloads: { bytes: 30, count: 12 }, waveform-transmitter: { sample-rate: 5k, waveform: &sent { payload: { bytes: 30 }, "
        + $"coding: [crc: CRC-16/ARC], layout: [known: 0x719fa315_03a10932, data], modulation: {{ baud: 1k, {modulation} }} }} }}, "
        + "waveform-finder: { waveform: *sent, receiver: { max-offset: 600 } }, burst-receiver, distinct-frames");

    private static Block[] Satellite(string keys) => Parse(
        $"random-payloads: {{ bytes: 20, count: 12 }}, satellite-transmitter: {{ transmitter: &sent {{ {keys} }}, gap: 0.01 }}, "
        + "orbit: { closest: 20 }, noise: { snr: 25 }, satellite-finder: { transmitters: { sent: *sent } }, burst-receiver, "
        + "distinct-frames, satellite-frames");

    private static Block[] Parse(string chain) => [.. Flowgraph.Parse($"chain: [{chain}]", "jig.yaml", Library.Catalog).Blocks];

    /// <summary>The air: the receiver learns nothing of the transmitter's format but its rate.</summary>
    private sealed record Forget : Block<Complex32, Complex32>
    {
        public override Stage<Complex32, Complex32> Bind(StreamFormat input) =>
            new SampleMap(new(input.Rate) { Channels = input.Channels }, (from, to) => from.CopyTo(to));

        protected internal override bool TakesChannels => true;
    }

    private abstract class Recorded
    {
        public abstract string Fingerprint { get; }

        public abstract Port Port { get; }

        public abstract List<double> Times { get; }

        public static Recorded Of(Block[] blocks, Action<Recorded> starting = null)
        {
            using var graph = new Graph();
            Port port = graph.Connect(blocks[0]).Then(blocks.Skip(1));
            var recorded = (Recorded)Activator.CreateInstance(typeof(Recorded<>).MakeGenericType(port.ItemType), port);
            starting?.Invoke(recorded);
            graph.Run();
            return recorded;
        }

        public abstract Block Player(int cutting, bool disturbed);

        public abstract void AssertPrompt(Block block, Recorded output);
    }

    private sealed class Recorded<T>(Port<T> port) : Recorded
    {
        public Trace<T> Trace { get; } = port.Listen();

        public override Port Port => port;

        public override List<double> Times => Trace.Times;

        public override string Fingerprint => JsonSerializer.Serialize(new[]
        {
            Bytes(Trace.Times.ToArray()),
            Trace.Items.ToArray() switch
            {
                Complex32[] samples => Bytes(samples),
                Burst[] bursts =>
                    string.Concat(
                        bursts.Select(burst =>
                            $"{Bytes(burst.Content.ToArray())} {burst.Fields} "
                            + $"{(burst.Signal as SdrBlocks.Core.Bursts.BurstSignal?)?.NoiseVariance}")),
                Frame[] frames => string.Concat(frames.Select(frame => $"{frame.Hex()} {frame}")),
                _ => JsonSerializer.Serialize(Trace.Items),
            },
            string.Concat(Trace.Marks.Select(entry => $"{entry} {Bytes((entry.Mark as ChannelMark)?.Taps.ToArray() ?? [])}")),
        });

        public override Block Player(int cutting, bool disturbed)
        {
            (int, Mark)[] extra = disturbed && port.Format.Rate > 0
                ? [(Trace.Items.Count / 3, new Note("note")), (Trace.Items.Count * 7 / 8, new Gap())]
                : [];
            return new Play<T>([.. Trace.Items], port.Format, cutting, [.. Trace.Marks, .. extra]);
        }

        /// <summary>While the input stays open, all that lies more than the declared delay before its end must come out.</summary>
        public override void AssertPrompt(Block block, Recorded output)
        {
            // The mapper gives bits their time, so its input's and its output's cannot be compared.
            bool comparable = port.Format.Rate > 0 && block is not (SymbolMapperBlock or ClockErrorBlock);
            int due = comparable ? output.Times.Count(time => time < (Trace.Items.Count / port.Format.Rate) - output.Port.Delay) : 0;
            (Recorded live, long giveUp) = (null, Environment.TickCount64 + 60_000);
            Of([(Play<T>)Player(0, false) with { Until = () => live.Times.Count >= due || Environment.TickCount64 > giveUp }, block],
                started => live = started);
            Assert.True(Environment.TickCount64 <= giveUp, $"{block.Id} holds back more than it declares.");
        }

        private static string Bytes<TValue>(TValue[] values)
            where TValue : struct => Convert.ToBase64String(System.Runtime.InteropServices.MemoryMarshal.AsBytes(values.AsSpan()));
    }
}
