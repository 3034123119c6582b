using SdrBlocks.Blocks;
using SdrBlocks.Core.Blind;
using SdrBlocks.Core.Bursts;
using SdrBlocks.Runtime.Definitions;

namespace SdrBlocks.Satellite;

/// <summary>Finds the frames of a satellite's transmitters in a radio's audio or in I and Q, for the burst receiver.</summary>
/// <remarks>
/// It finds the carrier, the baud rate, the polarity and the radio's filtering by itself. A SatYAML file stands for this block,
/// burst-receiver, satellite-frames and distinct-frames.
/// </remarks>
[Block("satellite-finder")]
public sealed record SatelliteFinderBlock : Block<Complex32, Burst>
{
    /// <summary>The flowgraph that a file with the key 'transmitters' stands for.</summary>
    public const string Flowgraph = """
        summary: Receives a satellite
        parameters:
          { transmitters: {}, transmitter: ~, carrier: ~, max-offset: ~, guesses: 15,
            alternative_names: ~, norad: ~, data: ~, transports: ~, telemetry_servers: ~ }
        chain:
          - input
          - satellite-finder:
              { transmitters: $transmitters, transmitter: $transmitter, carrier: $carrier, max-offset: $max-offset, guesses: $guesses }
          - burst-receiver: { iterations: 24 }
          - distinct-frames
          - satellite-frames
          - output
        """;

    private const int MostTransmitters = 256;

    /// <summary>The transmitters by name, each with the keys of a SatYAML file. Those that cannot be received are skipped.</summary>
    public required IReadOnlyDictionary<string, Transmitter> Transmitters { get; init; }

    /// <summary>Runs only the transmitter of this name.</summary>
    public string? Transmitter { get; init; }

    /// <summary>Where BPSK's carrier lies in audio; by default at 1500 up to 2400 baud, and at 12000 above that.</summary>
    [Unit("Hz")]
    [Limits(1, 1e7)]
    public double? Carrier { get; init; }

    /// <summary>How far off a carrier may be: by default 12.5k in I and Q; in audio 750 up to 2400 baud, and 1500 above that.</summary>
    [Unit("Hz")]
    [Limits(0, 100e3)]
    public double? MaxOffset { get; init; }

    /// <summary>The most words that are tried against AX.25's CRC after the likeliest has failed.</summary>
    [Limits(0, 255)]
    public int Guesses { get; init; } = 15;

    /// <inheritdoc/>
    public override Stage<Complex32, Burst> Bind(StreamFormat input)
    {
        List<string> skipped = [];
        List<(BlindMode Mode, SatelliteFields Fields)> modes = [];
        HashSet<Transmitter> running = [];
        List<Downlink> downlinks = [];
        foreach ((int index, string name, Transmitter transmitter) in Chosen())
        {
            try
            {
                // Transmitters that differ only in their frequency would find the same frames.
                Downlink downlink = Describe(index, name, transmitter, downlinks);
                downlinks.Add(downlink);
                BlindSignal signal = Signal(downlink, input);
                modes.AddRange(running.Add(transmitter with { Frequency = null })
                    ? downlink.Codings.Select(
                        coding => (new BlindMode(signal, coding.Chain), new SatelliteFields(name) { Framing = coding.Framing }))
                    : []);
            }
            catch (NotSupportedException lack)
            {
                skipped.Add($"'{name}' is skipped. {lack.Message}");
            }
        }

        if (modes.Count == 0)
        {
            throw new ParameterException(string.Join(' ', skipped.Prepend("No transmitter can be received.")), nameof(Transmitters));
        }

        var format = new BlindFormat([.. modes.Select(mode => mode.Mode)], input.Rate, input.IsReal) { Guesses = Guesses };
        return new Finding(input, format, [.. modes.Select(mode => mode.Fields)], skipped);
    }

    /// <summary>Each signal filters all of the input, so a wide input is narrowed once before that.</summary>
    protected override Port<Complex32> Prepare(Port<Complex32> input)
    {
        double baud = Chosen().Select(each => each.Transmitter.Baudrate).DefaultIfEmpty().Max();
        double width = (2 * (MaxOffset ?? Downlink.DopplerOffset)) + (4 * Downlink.FmDeviation) + (3 * baud);
        while (!input.Format.IsReal && Math.Min(64, (int)(input.Format.Rate / width / 1.5)) is > 1 and int factor)
        {
            input = input.Then(new DecimatorBlock { Factor = factor, Bandwidth = width });
        }

        return input;
    }

    private static Downlink Describe(int index, string name, Transmitter transmitter, List<Downlink> earlier)
    {
        try
        {
            return Downlink.Of(transmitter, earlier);
        }
        catch (ArgumentException refusal)
        {
            throw new ParameterException(
                $"'{name}': {Names.Kebab(refusal.ParamName ?? "")}: {ParameterException.Reason(refusal)}",
                $"{nameof(Transmitters)}.{index}.{refusal.ParamName}");
        }
    }

    private BlindSignal Signal(Downlink downlink, StreamFormat input)
    {
        BlindSignal signal = downlink.SignalIn(input.IsReal, Carrier, MaxOffset);
        try
        {
            signal.Check(input.Rate, input.IsReal);
            return signal;
        }
        catch (ArgumentException refusal)
        {
            throw new NotSupportedException(refusal.Message, refusal);
        }
    }

    private IEnumerable<(int Index, string Name, Transmitter Transmitter)> Chosen()
    {
        if (Transmitters.Count > MostTransmitters)
        {
            throw new ParameterException($"There can be {MostTransmitters} transmitters.", nameof(Transmitters));
        }

        return Transmitter is null || Transmitters.ContainsKey(Transmitter)
            ? Transmitters.Select((each, index) => (Index: index, Name: each.Key, each.Value))
                .Where(each => each.Name == (Transmitter ?? each.Name))
            : throw new ParameterException(
                $"There is no such transmitter. {Names.Suggest(Transmitter, Transmitters.Keys)}", nameof(Transmitter));
    }

    private sealed class Finding(StreamFormat input, BlindFormat format, SatelliteFields[] fields, List<string> skipped)
        : FinderStage<BlindCandidate>(input, format)
    {
        protected override IFinder<BlindCandidate> Finder { get; } = new BlindFinder(format, usesAllCores: input.IsStored);

        public override void Start() => skipped.ForEach(Warn);

        protected override void Write(BlindCandidate found, Output<Burst> output) =>
            output.Write(new Burst(InputClock.TimeAt(found.Position), found) { Fields = fields[found.Mode] });
    }
}
