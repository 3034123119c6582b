namespace SdrBlocks.Blocks;

/// <summary>Takes one antenna or audio channel from an input that has several.</summary>
[Block("select-channel")]
public sealed record SelectChannelBlock : Block<Complex32, Complex32>
{
    /// <summary>The channel, counted from 0.</summary>
    [Limits(0, 63)]
    public int Channel { get; init; }

    /// <inheritdoc/>
    protected override bool TakesChannels => true;

    /// <inheritdoc/>
    public override Stage<Complex32, Complex32> Bind(StreamFormat input) => Channel < input.Channels
        ? new Selecting(input with { Rate = input.ChannelRate, Channels = 1 }, Channel, input.Channels)
        : throw new ParameterException($"There is no channel {Channel}: the input has {input.Channels}, counted from 0.", nameof(Channel));

    private sealed class Selecting(StreamFormat format, int channel, int channels) : Stage<Complex32, Complex32>(format)
    {
        public override double Delay => channel;

        public override bool KeepsReal => true;

        public override void Process(ReadOnlySpan<Complex32> input, Output<Complex32> output)
        {
            Span<Complex32> selected = output.GetSpan((input.Length / channels) + 1);
            int count = 0;
            for (int i = (int)((channel + channels - (InputPosition % channels)) % channels); i < input.Length; i += channels)
            {
                selected[count++] = input[i];
            }

            output.Advance(count);
        }
    }
}
