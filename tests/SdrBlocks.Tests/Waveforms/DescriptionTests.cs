using System.Text.Json;
using SdrBlocks.Blocks;
using SdrBlocks.Cli;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Core.Waveforms;
using SdrBlocks.Runtime.Flowgraphs;

namespace SdrBlocks.Tests.Waveforms;

public sealed class DescriptionTests : IDisposable
{
    private const string Packet = """
        waveform:
          payload: { bytes: [2, 61], length: { at: 0, plus: 1 } }
          coding:
            - crc: CRC-16/CMS
            - scrambler: { kind: additive, polynomial: x^9+x^5+1, seed: 0x1ff }
          layout: [{ known: 0xaaaaaaaa_d391d391 }, data]
          modulation: { baud: 10k, fsk: { deviation: 5k, bt: 0.5 } }
        receiver: { max-offset: 1k }
        """;

    private const string Fsk = "fsk: { deviation: 5k, bt: 0.5 }", Crc = "- crc: CRC-16/CMS";

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(", length: { at: 0, plus: 1 }", "", 2, "a range needs 'length', or an hdlc step")]
    [InlineData("[2, 61]", "[2, 300]", 2, "can state only 1 to 256 bytes")]
    [InlineData("[2, 61]", "[61, 2]", 2, "the least first")]
    [InlineData("at: 0", "at: 2", 2, "needs 3 bytes, but the shortest payload has 2")]
    [InlineData("CMS", "CSM", 4, "Did you mean 'CRC-16/CMS'?")]
    [InlineData("CRC-16/CMS", "{ width: 8, polynomial: 0x107 }", 4, "without its highest term")]
    [InlineData("CRC-16/CMS", "{ name: CRC-16/CMS, init: 0 }", 4, "either 'name', or 'width'")]
    [InlineData(Crc, "- crc", 4, "needs its keys")]
    [InlineData(Crc, "- nrz", 4, "Did you mean 'nrzi'?")]
    [InlineData(Crc, "- nrzi:", 4, "needs a crc step or a reed-solomon step")]
    [InlineData(Crc, "- hdlc\n    - crc: CRC-16/CMS", 5, "After hdlc, the number of bits varies")]
    [InlineData(Crc, "- sync: 0b101\n    - crc: CRC-16/CMS", 5, "whole bytes, but gets 491 bits")]
    [InlineData(Crc, "- reed-solomon: { parity: 240 }", 4, "holds 255 bytes, but would have 301")]
    [InlineData(Crc, "- reed-solomon: { parity: 8, polynomial: 0x11b }", 4, "not primitive")]
    [InlineData(Crc, "- convolutional: { octal: [7, 8] }", 4, "octal")]
    [InlineData(Crc, "- convolutional: { octal: [7, 5], puncture: [[1, 0], [0, 0]] }", 4, "keeps fewer bits than come in")]
    [InlineData(Crc, "- interleaver: { order: [0, 0, 1] }", 4, "once")]
    [InlineData(Crc, "- hdlc: { closing: 0 }", 4, "where the frame ends")]
    [InlineData("x^9+x^5+1", "0x221", 5, "Write every term")]
    [InlineData("0x1ff", "0x3ff", 5, "more than the register's 9 bits")]
    [InlineData("0x1ff", "0", 5, "stays 0")]
    [InlineData("{ known: 0xaaaaaaaa_d391d391 }, ", "", 6, "too few to find it by")]
    [InlineData(", data]", "]", 6, "needs the part 'data'")]
    [InlineData(", data]", ", data, data: 4]", 6, "has taken all the rest")]
    [InlineData("0xaaaaaaaa_d391d391", "[1, -1]", 6, "as bits, not as points")]
    [InlineData(Fsk, "constellation: 8psk, pulse: { rrc: 0.3 }", 6, "64 bits do not fill whole symbols of 3 bits")]
    [InlineData(Fsk, "constellation: qpsk", 7, "either 'fsk', or 'constellation' and 'pulse'")]
    [InlineData(Fsk, "constellation: 16qam, differential: true, pulse: { rrc: 0.3 }", 7, "of one size")]
    [InlineData(Fsk, "constellation: [1, 1], pulse: { rrc: 0.3 }", 7, "the same point")]
    [InlineData("5k", "5", 7, "between 0.05 and 50 times")]
    [InlineData("max-offset: 1k", "detector: mmse", 8, "mmse does not search one")]
    [InlineData("max-offset: 1k", "max-offset: 1G", 8, "32 times the baud rate")]
    [InlineData("receiver:", "reciever:", 8, "Did you mean 'receiver'?")]
    public void A_description_that_is_impossible_or_ambiguous_is_refused_at_its_line(
        string original, string replacement, int line, string cause)
    {
        string message = Assert.Throws<BadInputException>(() => Receive(Packet.Replace(original, replacement), [])).Message;
        Assert.StartsWith($"a.yaml:{line}:", message);
        Assert.Contains(cause, message);
    }

    [Theory]
    [InlineData(Fsk)]
    [InlineData("constellation: qpsk, pulse: { rrc: 0.35 }")]
    public void A_corrupt_length_field_costs_only_its_own_frame(string modulation)
    {
        string text = Packet.Replace(Fsk, modulation);
        var transmitter = new WaveformTransmitter(WaveformOf(text.Replace("[2, 61], length: { at: 0, plus: 1 }", "5")), 50e3, gap: 10);
        Complex32[] samples = [.. new byte[] { 4, 60, 4, 255, 4, 0, 4 }.SelectMany((length, index) =>
            transmitter.Send([length, (byte)index, 0, 0, 0]).Samples)];
        new RandomSource(1).AddNoise(samples, 0.05);
        Assert.Equal([0, 2, 4, 6], Receive(text, samples).Where(frame => frame.Ok).Select(frame => frame.Content.Span[1]));
    }

    [Theory]
    [InlineData(Fsk, "0xd391")]
    [InlineData("constellation: bpsk, pulse: { rrc: 0.35 }", "0xd391")]
    [InlineData("constellation: qpsk, pulse: { rrc: 0.35 }", "0xd391d391")]
    public void Noise_is_given_no_check_even_with_a_short_sync_word_and_a_weak_CRC_and_a_burst_still_is(string modulation, string known)
    {
        string text = Packet.Replace(Fsk, modulation).Replace("0xaaaaaaaa_d391d391", known).Replace("CRC-16/CMS", "CRC-8/SMBUS");
        byte[] payload = [19, .. Signals.Make(19, index => (byte)(index * 37))];
        Complex32[] samples = [.. new Complex32[2_000_000], .. new WaveformTransmitter(WaveformOf(text), 50e3).Send(payload).Samples];
        new RandomSource(1).AddNoise(samples, 0.15);
        using var graph = new Graph();
        Trace<Frame> frames = graph.From(samples, new StreamFormat(50e3)).Then(Blocks(text)).As<Frame>().Listen();
        graph.Run();
        Assert.Equal(payload, Assert.Single(frames.Items, frame => frame.Ok).Content.ToArray());
        Assert.Equal(1, graph.Report().SelectMany(block => block.Counters).Single(counter => counter.Name == "checks").Value);
    }

    [Theory]
    [InlineData("constellation: qpsk, pulse: { rrc: 0.35 }", "[{ known: 0x719fa315_03a10932 }, data]", 100e-6)]
    [InlineData("constellation: qpsk, pulse: { rrc: 0.35 }", "[data]\n  pilots: { every: 19, known: 0x719fa315_03a10932 }", 100e-6)]
    [InlineData(Fsk, "[{ known: 0xaaaaaaaa_d391d391 }, data]", 0.01)]
    public void A_long_burst_is_followed_through_a_clock_error_a_drift_and_phase_noise(string modulation, string layout, double clockError)
    {
        string text = Packet.Replace(Fsk, modulation).Replace("[2, 61], length: { at: 0, plus: 1 }", "4000")
            .Replace("[{ known: 0xaaaaaaaa_d391d391 }, data]", layout);
        var random = new RandomSource(1);
        byte[] payload = WaveformOf(text).Coding.RandomPayload(random);
        Complex32[] samples = new WaveformTransmitter(WaveformOf(text), 50e3 / (1 + clockError)).Send(payload).Samples;
        for ((int n, double cycles) = (0, 0); n < samples.Length; n++,
            cycles += (0.002 * (random.Uniform() - 0.5)) + ((700 + (n * 1e-3)) / 50e3))
        {
            samples[n] = (samples[n] * Mixer.Phasor(cycles)) + random.Noise(0.1);
        }

        Assert.Equal(payload, Assert.Single(Receive(text, samples), frame => frame.Ok).Content.ToArray());
    }

    [Theory]
    [InlineData("fsk: { deviation: 2500, bt: 0.4 }", "0xaaaaaaaa_d391d391")]
    [InlineData("fsk: { deviation: 1500, bt: 0.5 }", "0xaaaaaaaa_d391d391")]
    [InlineData("constellation: qpsk, pulse: { rrc: 0.35 }", "0x2dd4")]
    [InlineData("constellation: bpsk, pulse: { rrc: 0.35 }", "0b1111100110101")]
    [InlineData("constellation: 16qam, pulse: { rrc: 0.35 }", "0x1acffc1d")]
    public void Strong_bursts_are_received_at_every_offset(string modulation, string known)
    {
        string text = Packet.Replace(Fsk, modulation).Replace("0xaaaaaaaa_d391d391", known).Replace("[2, 61]", "[20, 61]");
        (Waveform waveform, RandomSource random) = (WaveformOf(text), new(1));
        var transmitter = new WaveformTransmitter(waveform, 50e3);
        Complex32[][] bursts = Signals.Make(21, _ => transmitter.Send(waveform.Coding.RandomPayload(random)).Samples);
        for (int i = 0; i < bursts.Length; i++)
        {
            Mixer.Rotate(bursts[i], random.Uniform(), (i - 10) * 100 / 50e3);
            random.AddNoise(bursts[i], 0.005);
        }

        Assert.Equal(bursts.Length, Receive(text, [.. bursts.SelectMany(burst => burst)]).Count(frame => frame.Ok));
    }

    [Fact]
    public void A_bare_carrier_is_no_burst_even_where_the_known_symbols_are_alike()
    {
        string text = Packet.Replace(Fsk, "constellation: bpsk, pulse: { rrc: 0.35 }").Replace("0xaaaaaaaa_d391d391", "0x00000001")
            .Replace("[2, 61], length: { at: 0, plus: 1 }", "12").Replace("CMS", "XMODEM");
        var random = new RandomSource(1);
        Assert.Empty(Receive(text, Signals.Make(50_000, index => Mixer.Phasor(index * 0.003) + random.Noise(0.05))));
    }

    [Fact]
    public void More_flags_than_described_give_each_frame_once()
    {
        string text = File.ReadAllText(Paths.InRepository("waveforms/gmsk-hdlc.yaml")).Replace("- hdlc", "- hdlc: { opening: 4 }")
            .Replace("- sync: 0x555555", "");
        var transmitter = new WaveformTransmitter(WaveformOf(text.Replace("opening: 4", "opening: 30, closing: 3")), 50e3, gap: 0);
        (Complex32[] Samples, double Time)[] bursts = Signals.Make(3, _ => transmitter.Send(new byte[12]));
        Complex32[] samples = [.. bursts.SelectMany(burst => burst.Samples)];
        new RandomSource(1).AddNoise(samples, 0.1);
        Assert.Equal(
            bursts.Select(burst => (burst.Time * 9600) + (8 * 26)),
            Receive(text, samples).Where(frame => frame.Ok).Select(frame => frame.Time * 9600),
            (sent, received) => Math.Abs(sent - received) < 1);
    }

    [Fact]
    public void Transmit_and_run_agree_at_any_rate_and_with_a_setting()
    {
        string path = _folder.Write("a.yaml", Packet), listed = _folder.Write("list.txt", "\ufeff# two\r\n0x02 AB cd\r\n\r\n01:ff\r\n");
        string[] slower = ["--set", "waveform.modulation.baud=8k", "--json"];
        JsonElement[] sent = Tool.Run(["transmit", path, _folder["a.wav"], "--sample-rate", "2.4M", "--payloads", listed, .. slower])
            .Succeeded().Json;
        Outcome received = Tool.Run(["run", path, _folder["a.wav"], .. slower]).Succeeded();
        Assert.Equal(["02abcd", "01ff"], received.Hexes());
        Assert.All(sent.Zip(received.Json), pair => Assert.Equal(pair.First.Number("time"), pair.Second.Number("time"), 0.1 / 8e3));

        Outcome refused = Tool.Run(
            "transmit", path, _folder["b.wav"], "--sample-rate", "50k", "--payloads", _folder.Write("bad.txt", "01ff\n05ff"));
        Assert.Contains("bad.txt:2:1: The payload has 2 bytes, but its length field states 6.", refused.Errors);
        Assert.Equal((2, false), (refused.ExitCode, File.Exists(_folder["b.wav"])));
    }

    [Fact]
    public void Describe_writes_each_polynomial_out_and_works_an_example()
    {
        string described = Tool.Run("describe", Paths.InRepository("waveforms/bpsk-concatenated.yaml")).Succeeded().Output;
        Assert.Contains("x^8+x^7+x^2+x+1", described);
        Assert.Contains("it starts ff480ec0", described);
        Assert.Contains("u[n] ^ u[n-1] ^ u[n-2] ^ u[n-3] ^ u[n-6], then 1 ^ u[n] ^ u[n-2] ^ u[n-3] ^ u[n-5] ^ u[n-6]", described);
        Assert.Matches("scrambler +fe4a0dc4", described);
    }

    [Fact]
    public void A_description_serves_an_experiment()
    {
        File.Copy(Paths.InRepository("waveforms/qpsk-multipath.yaml"), _folder["link.yaml"]);
        string experiment = _folder.Write("a.yaml", """
            waveform: link.yaml
            sweep: { ebn0: [2, 5.5, 9] }
            channel: { ebn0: $ebn0, gains: [0.5, 0.7, 0.5], delays: [0, 1.1, 2], offset: -1500, ppm: 60 }
            receivers: [{ name: once, iterations: 1 }, { name: turbo }]
            stop: { bits: 49600, errors: 1M }
            """);
        double[] rates = [.. Tool.Run("sweep", experiment, "--json").Succeeded().Json.Select(point => point.Number("fer"))];
        Assert.Equal([1, 0, 1, 0], [Math.Round(rates[0]), rates[2], Math.Round(rates[3]), rates[5]]);
        Assert.InRange(rates[4], 0, 0.7 * rates[1]);
    }

    private static Block[] Blocks(string text) => Flowgraph.Parse(text, "a.yaml", Library.Catalog).Blocks.ToArray()[1..^1];

    private static Waveform WaveformOf(string text) => ((WaveformFinderBlock)Blocks(text)[0]).Waveform.Create();

    private static List<Frame> Receive(string text, Complex32[] samples)
    {
        var trace = new Trace<Frame>();
        using var graph = new Graph();
        Flowgraph.Parse(text, "a.yaml", Library.Catalog).Build(
            graph, block =>
                block.Id == "input" ? new Play<Complex32>(samples, new(50e3)) : block.Id == "output" ? new Listen<Frame>(trace) : block);
        graph.Run();
        return trace.Items;
    }
}
