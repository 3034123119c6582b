using System.CommandLine;
using System.Numerics.Tensors;
using System.Text.Json.Nodes;
using SdrBlocks.Cli.Options;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Core.Waveforms;
using SdrBlocks.IO;
using SdrBlocks.Runtime.Flowgraphs;

namespace SdrBlocks.Cli.Commands;

internal sealed class TransmitCommand : Command
{
    /// <summary>Leaves room for any constellation's peaks in an integer format.</summary>
    private const float Level = 0.25f;

    private const int PayloadMebibytes = 64;

    private readonly Argument<string> _waveform = new("WAVEFORM") { Description = "A file that describes a waveform." };
    private readonly Argument<string> _output = new("OUTPUT") { Description = "A recording, as for convert." };
    private readonly Option<string> _sampleRate = Valued.One("--sample-rate", "RATE", "The recording's samples a second.");
    private readonly Option<string> _count = Valued.One("--count", "N", "Sends so many random payloads; by default one.");
    private readonly Option<string> _payloads = Valued.One("--payloads", "FILE", "Sends these payloads instead: one a line, in hex.");
    private readonly Option<string> _seed = Valued.One("--seed", "N", "Draws the random payloads.");
    private readonly Option<string> _gap = Valued.One("--gap", "SYMBOLS", "The silence between bursts; by default 100.");
    private readonly Option<string> _format = Valued.One("--output-format", "cs16|cs8|...", "How to store the samples.");
    private readonly Option<string[]> _set = Valued.Many("--set", "NAME=VALUE", "Changes a key, such as waveform.modulation.baud.");
    private readonly Option<bool> _json = new("--json") { Description = "Prints one JSON object a burst." };

    public TransmitCommand()
        : base(
            "transmit",
            "Makes a recording of a described waveform, and prints each burst's time and payload.\n\n"
            + "Example:\n  sdrblocks transmit packet.yaml bursts.sigmf-meta --sample-rate 250k --count 10")
    {
        Arguments.Add(_waveform);
        Arguments.Add(_output);
        this.AddAll(_sampleRate, _count, _payloads, _seed, _gap, _format, _set, _json);
        SetAction((parsed, _) => TransmitAsync(parsed));
    }

    private static long Whole(ParseResult parsed, Option<string> option, long usual) => (parsed.Number(option) ?? usual) is var value
        && double.IsInteger(value) && value is >= 0 and <= int.MaxValue
        ? (long)value
        : throw new BadInputException($"{option.Name} {parsed.GetValue(option)}: Write a whole number from 0 to {int.MaxValue}.");

    /// <summary>All lines are checked before the first is sent.</summary>
    private static List<byte[]> ReadPayloads(string path, Waveform waveform)
    {
        List<byte[]> payloads = [];
        foreach ((int index, string line) in TextFile.Read(path, "a list of payloads", PayloadMebibytes).ReplaceLineEndings("\n")
            .Split('\n').Index())
        {
            string digits = string.Concat(line.Split('#')[0].Replace("0x", "", StringComparison.OrdinalIgnoreCase)
                .Where(letter => !char.IsWhiteSpace(letter) && letter is not (':' or ',' or '_')));
            try
            {
                if (digits.Length > 0)
                {
                    payloads.Add(Convert.FromHexString(digits));
                    waveform.Coding.Check(payloads[^1]);
                }
            }
            catch (Exception failure) when (failure is FormatException or ArgumentException)
            {
                throw new BadInputException(
                    $"{path}:{index + 1}:1: {(failure is FormatException ? "Write pairs of hex digits." : failure.Message)}");
            }
        }

        return payloads.Count > 0 ? payloads : throw new BadInputException($"{path}: It has no payload.");
    }

    private async Task<int> TransmitAsync(ParseResult parsed)
    {
        (string name, string path) = (parsed.GetRequiredValue(_waveform), parsed.GetRequiredValue(_output));
        ArgumentErrors.RefuseOptions(this, [name, path]);
        Waveform waveform = Descriptions.Read(Library.Load(name, parsed.Settings(_set)), finder => finder.Waveform.Create());
        double rate = parsed.Number(_sampleRate) ?? throw new BadInputException("--sample-rate: The recording needs a rate.");
        WaveformTransmitter transmitter;
        try
        {
            transmitter = new(waveform, rate, (int)Whole(parsed, _gap, 100));
        }
        catch (ArgumentException refusal)
        {
            throw new BadInputException($"--sample-rate {parsed.GetValue(_sampleRate)}: {ParameterException.Reason(refusal)}", refusal);
        }

        var random = new RandomSource((ulong)Whole(parsed, _seed, 1));
        IEnumerable<byte[]> payloads = parsed.GetValue(_payloads) is not string listed
            ? Enumerable.Range(0, (int)Whole(parsed, _count, 1)).Select(_ => waveform.Coding.RandomPayload(random))
            : parsed.GetValue(_count) is null ? ReadPayloads(listed, waveform)
            : throw new BadInputException("--count: Give either that or --payloads.");
        var output = new OutputBlock { Path = path };

        using var stop = new StopSignals(usesOutput: path == "-");
        using var held = new HeldFiles([name, parsed.GetValue(_payloads) ?? name]);
        using var graph = new Graph();
        graph.From(payloads.Select(payload => Send(parsed, transmitter, payload)).ToAsyncEnumerable(), new StreamFormat(rate))
            .To(parsed.GetValue(_format) is string format ? output.With("format", format, $"{_format.Name} {format}") : output);
        return await new GraphRun(graph, path).RunAsync(stop);
    }

    private ReadOnlyMemory<Complex32> Send(ParseResult parsed, WaveformTransmitter transmitter, byte[] payload)
    {
        (Complex32[] samples, double time) = transmitter.Send(payload);
        Span<float> parts = ComplexSpan.Floats(samples.AsSpan());
        TensorPrimitives.Multiply(parts, Level, parts);
        string hex = Convert.ToHexStringLower(payload);
        Action<string> print = parsed.GetValue(_output) == "-" ? Terminal.Report : Terminal.Print;
        print(parsed.GetValue(_json)
            ? new JsonObject { ["time"] = Math.Round(time, 10), ["hex"] = hex }.ToJsonString()
            : FormattableString.Invariant($"{time,10:F5} s  hex={hex}"));
        return samples;
    }
}
