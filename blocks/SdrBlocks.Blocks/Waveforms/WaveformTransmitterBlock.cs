using SdrBlocks.Core.Waveforms;

namespace SdrBlocks.Blocks;

/// <summary>Sends each frame as a burst of a described waveform, at unit power, with silence between them.</summary>
[Block("waveform-transmitter")]
public sealed record WaveformTransmitterBlock : Block<Frame, Complex32>
{
    /// <summary>The description.</summary>
    public required WaveformSettings Waveform { get; init; }

    /// <summary>The output's rate.</summary>
    [Unit("Hz")]
    [Limits(1e-3, StreamFormat.MaxRate)]
    public required double SampleRate { get; init; }

    /// <summary>The silence between two bursts.</summary>
    [Unit("symbols")]
    [Limits(0, 1e7)]
    public int Gap { get; init; } = 100;

    /// <inheritdoc/>
    public override Stage<Frame,
    Complex32> Bind(StreamFormat input) => new Sending(input.Derive(SampleRate), new(Waveform.Create(), SampleRate, Gap));

    private sealed class Sending(StreamFormat format, WaveformTransmitter transmitter) : Stage<Frame, Complex32>(format)
    {
        public override bool KeepsOwnTime => true;

        public override void Process(ReadOnlySpan<Frame> input, Output<Complex32> output)
        {
            foreach (Frame frame in input)
            {
                output.Write(transmitter.Send(frame.Content.Span).Samples);
            }
        }
    }
}
