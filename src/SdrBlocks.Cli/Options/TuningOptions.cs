using System.CommandLine;
using SdrBlocks.Blocks;
using SdrBlocks.IO;

namespace SdrBlocks.Cli.Options;

/// <summary>The options that put blocks behind an input: the choice of a signal in its band, and its pace.</summary>
internal sealed class TuningOptions
{
    /// <summary>For a radio whose rate is not known before it is open.</summary>
    private const double UsualDetuning = 50e3;

    private readonly Option<string> _frequency = Valued.One("--frequency", "HZ", "Chooses the signal at this radio frequency.");
    private readonly Option<string> _offset = Valued.One("--offset", "HZ", "Chooses the signal so far above the input's centre.");
    private readonly Option<bool> _throttle = new("--throttle") { Description = "Replays a recording in real time." };

    public IEnumerable<Option> All => [_frequency, _offset, _throttle];

    /// <summary>A radio without a centre is tuned beside the signal, since its own leakage lies at the centre.</summary>
    public SignalInputBlock Tune(ParseResult parsed, SignalInputBlock input) =>
        input is RadioInputBlock { CenterFrequency: null } radio && parsed.Number(_frequency) is double frequency
            ? radio with { CenterFrequency = Math.Max(0, frequency - ((radio.SampleRate ?? radio.UsualRate) / 4 ?? UsualDetuning)) }
            : input;

    public Port Pace(ParseResult parsed, Port input) =>
        parsed.GetValue(_throttle) ? input.Then(new ThrottleBlock { Id = Unused("--throttle", input) }) : input;

    /// <param name="parsed">The command line.</param>
    /// <param name="input">The samples.</param>
    /// <param name="isStandIn">The input is only assumed, so its centre may be anywhere.</param>
    public Port Shift(ParseResult parsed, Port input, bool isStandIn = false)
    {
        (double? frequency, double? offset) = (parsed.Number(_frequency), parsed.Number(_offset));
        if (frequency is not null)
        {
            double center = input.Format.CenterFrequency ?? (isStandIn ? frequency.Value : throw new BadInputException(
                "--frequency: The input does not say where its centre is. Give --center-frequency too, or use --offset."));
            offset = offset is null ? frequency - center : throw new BadInputException("--offset: Give either that or --frequency.");
        }

        return offset is null
            ? input
            : input.Then(
                new FrequencyShiftBlock { Offset = offset.Value, Id = Unused(frequency is null ? "--offset" : "--frequency", input) });
    }

    private static string Unused(string name, Port input) => input.Graph.Outputs.ContainsKey(name) ? $"{name} {input.Name}" : name;
}
