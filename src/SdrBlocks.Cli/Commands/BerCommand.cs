using System.CommandLine;
using System.Diagnostics;
using SdrBlocks.Cli.Options;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Lab;
using SdrBlocks.Lab.Sweeps;

namespace SdrBlocks.Cli.Commands;

internal sealed class BerCommand : Command
{
    /// <summary>The interval comes from the spread between frames, so even a short run has this many.</summary>
    private const int LeastFrames = 50;

    private readonly Option<string> _taps =
        Valued.One("--taps", "A,B,...", "The channel, such as 0.8,0.3+0.4j; it is scaled to unit energy.");
    private readonly Option<string> _modulation = Valued.One("--modulation", "NAME", "bpsk (the default), qpsk, 8psk, 16qam or 64qam.");
    private readonly Option<string> _detector = Valued.One("--detector", "ID", "The detector; by default bcjr. See 'describe detector'.");
    private readonly Option<string[]> _set = Valued.Many("--set", "NAME=VALUE", "Gives the detector a setting.");
    private readonly Option<string> _ebn0 = Valued.One("--ebn0", "DB", "Eb/N0.");
    private readonly Option<string> _bits = Valued.One("--bits", "COUNT", "The bits to count; by default 1M.");
    private readonly Option<string> _fading =
        Valued.One("--fading", "FDT", "A Rayleigh gain with this Doppler spread, in cycles a symbol.");
    private readonly Option<string> _phaseNoise = Valued.One("--phase-noise", "DEGREES", "An unknown phase with steps of this deviation.");
    private readonly Option<string> _pilots = Valued.One("--pilots", "COUNT", "Sends a known symbol before every so many others.");
    private readonly Option<bool> _differential = new("--differential") { Description = "Encodes the symbols differentially." };
    private readonly MeasuringOptions _measuring = new();

    public BerCommand()
        : base("ber", "Measures a detector's bit error rate.\n\nExample:\n"
            + "  sdrblocks ber --taps 0.407,0.815,0.407 --modulation qpsk --detector dfse --set memory=1 --ebn0 10")
    {
        _ebn0.Required = true;
        Option[] own = [_taps, _modulation, _detector, _set, _ebn0, _bits, _differential, _pilots, _fading, _phaseNoise];
        foreach (Option option in own.Concat(_measuring.All))
        {
            Options.Add(option);
        }

        SetAction(Measure);
    }

    /// <summary>A list needs no brackets here.</summary>
    private static string Listed(string text) => text.Contains(',') && text is not ['[' or '{', ..] ? $"[{text}]" : text;

    private static (string, string, string)[] Given(ParseResult parsed, Option<string> option, string key) =>
        parsed.GetValue(option) is string text ? [(key, key is "taps" or "constellation" ? Listed(text) : text, option.Name)] : [];

    private int Measure(ParseResult parsed)
    {
        StopRule stop =
            Experiment.ReadSettings<StopRule>("ber", [("bits", "1M", ""), .. Given(parsed, _bits, "bits")]) with { Errors = long.MaxValue };
        TransmitterSettings sending = Experiment.ReadSettings<TransmitterSettings>(
            "ber", [.. Given(parsed, _modulation, "constellation"), .. Given(parsed, _pilots, "pilots")]);
        (string, string, string)[] set = [.. parsed.Pairs(_set).Select(pair => (pair.Name, Listed(pair.Value), $"--set {pair.Name}"))];
        DetectorOptions detector = Experiment.ReadSettings<DetectorOptions>("detector", [.. Given(parsed, _detector, "algorithm"), .. set]);
        int frameBits = (int)Math.Clamp(stop.Bits / LeastFrames, 1, sending.Bits);
        var setup = new Setup(
            sending with { Bits = frameBits, Differential = parsed.GetValue(_differential) },
            Experiment.ReadSettings<ChannelSettings>(
                "ber", new[] { _taps, _ebn0, _fading, _phaseNoise }.SelectMany(option => Given(parsed, option, option.Name[2..]))),
            new() { Detector = detector });

        using var signals = new StopSignals();
        long start = Stopwatch.GetTimestamp();
        ErrorCount count;
        try
        {
            var measurement = new Measurement(setup, stop, _measuring.Seed(parsed) ?? 1);
            if (measurement.Warning is string warning)
            {
                Terminal.Report($"warning: {warning}");
            }

            using var status = new StatusLine(() => StatusLine.Bar(measurement.Progress, Stopwatch.GetElapsedTime(start)));
            count = measurement.Run(_measuring.Threads(parsed), signals.Token)[0];
        }
        catch (ArgumentException refusal)
        {
            throw new BadInputException($"sdrblocks ber: {Experiment.Reason(refusal)}", refusal);
        }

        if (parsed.GetValue(_measuring.Json))
        {
            Terminal.Print(Result.Describe(setup.Channel.Ebn0, count));
        }
        else
        {
            Terminal.Print($"BER {MeasuringOptions.Rate(count.OfBits)}: {count.Errors} errors in {count.Bits} bits");
        }

        return signals.Reason;
    }
}
