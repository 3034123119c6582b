using System.CommandLine;
using System.Diagnostics;
using SdrBlocks.Cli.Options;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Lab;
using SdrBlocks.Lab.Sweeps;
using static SdrBlocks.Cli.Options.ChannelOptions;

namespace SdrBlocks.Cli.Commands;

internal sealed class BerCommand : Command
{
    /// <summary>The interval comes from the spread between frames, so even a short run has this many.</summary>
    private const int LeastFrames = 50;

    private readonly ChannelOptions _channel = new();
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
        Option[] own =
            [_channel.Taps, _channel.Modulation, _detector, _set, _ebn0, _bits, _differential, _pilots, _fading, _phaseNoise];
        this.AddAll([.. own, .. _measuring.All]);
        SetAction(Measure);
    }

    private int Measure(ParseResult parsed)
    {
        StopRule stop =
            SettingsReader.Read<StopRule>("ber", [("bits", "1M", ""), .. Given(parsed, _bits, "bits")]) with { Errors = long.MaxValue };
        TransmitterSettings sending = SettingsReader.Read<TransmitterSettings>(
            "ber", [.. Given(parsed, _channel.Modulation, "constellation"), .. Given(parsed, _pilots, "pilots")]);
        DetectorOptions detector =
            SettingsReader.Read<DetectorOptions>("detector", [.. Given(parsed, _detector, "algorithm"), .. Settings(parsed, _set)]);
        int frameBits = (int)Math.Clamp(stop.Bits / LeastFrames, 1, sending.Bits);
        var setup = new Setup(
            sending with { Bits = frameBits, Differential = parsed.GetValue(_differential) },
            SettingsReader.Read<ChannelSettings>(
                "ber",
                new[] { _channel.Taps, _ebn0, _fading, _phaseNoise }.SelectMany(option => Given(parsed, option, option.Name[2..]))),
            new() { Detector = detector });

        using var signals = new StopSignals();
        long start = Stopwatch.GetTimestamp();
        ErrorCount count;
        try
        {
            var measurement = new Measurement(setup, stop, _measuring.Seed(parsed) ?? 1);
            if (measurement.Warning is string warning)
            {
                Terminal.Warn(warning);
            }

            using var status = new StatusLine(() => StatusLine.Bar(measurement.Progress, Stopwatch.GetElapsedTime(start)));
            count = measurement.Run(_measuring.Threads(parsed), signals.Token)[0];
        }
        catch (ArgumentException refusal)
        {
            throw new BadInputException($"sdrblocks ber: {ParameterException.Reason(refusal)}", refusal);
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
