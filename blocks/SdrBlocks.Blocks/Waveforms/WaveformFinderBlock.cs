using SdrBlocks.Core.Bursts;
using SdrBlocks.Core.Waveforms;

namespace SdrBlocks.Blocks;

/// <summary>Finds the bursts of a described waveform by their known symbols, for the burst receiver.</summary>
/// <remarks>It takes any sample rate. A file with the key 'waveform' stands for this block, burst-receiver and distinct-frames.</remarks>
[Block("waveform-finder")]
public sealed record WaveformFinderBlock : Block<Complex32, Burst>
{
    /// <summary>The flowgraph that a file with the keys 'waveform' and 'receiver' stands for.</summary>
    public const string Flowgraph = """
        summary: Receives a described waveform
        parameters: { waveform: {}, receiver: {} }
        chain: [input, waveform-finder: { waveform: $waveform, receiver: $receiver }, burst-receiver, distinct-frames, output]
        """;

    /// <summary>The description.</summary>
    public required WaveformSettings Waveform { get; init; }

    /// <summary>Hints. Timing, phase, level, channel and noise need none.</summary>
    public ReceiverHints Receiver { get; init; } = new();

    /// <summary>The waveform as its receiver sees it.</summary>
    /// <exception cref="ArgumentException">It cannot be received. The parameter's name is the path to the cause.</exception>
    public WaveformFormat CreateFormat() => new(Waveform.Create(), Receiver);

    /// <inheritdoc/>
    public override Stage<Complex32, Burst> Bind(StreamFormat input)
    {
        WaveformFormat format = CreateFormat();

        // Here a detector that does not suit can still be blamed on its place in the description.
        _ = WaveformSettings.Within("receiver.detector", () => new BurstReceiver(format));
        return new Finding(input, format);
    }

    /// <summary>Each band of the search filters all of the input, so a wide input is narrowed once before that.</summary>
    protected override Port<Complex32> Prepare(Port<Complex32> input)
    {
        double width = 2 * CreateFormat().BandwidthHz;
        while (Math.Min(64, (int)(input.Format.Rate / width / 2)) is > 2 and int factor)
        {
            input = input.Then(new DecimatorBlock { Factor = factor, Bandwidth = 1.3 * width });
        }

        return input;
    }

    private sealed class Finding(StreamFormat input, WaveformFormat format) : FinderStage<WaveformCandidate>(input, format)
    {
        protected override IFinder<WaveformCandidate> Finder { get; } = new WaveformFinder(format, input.Rate);

        protected override void Write(WaveformCandidate found, Output<Burst> output) =>
            output.Write(new Burst(InputClock.TimeAt(found.Position), found));
    }
}
