namespace SdrBlocks.Core.Framing;

/// <summary>
/// Puts bits around the frame that carry nothing, and of which a receiver assumes nothing. Ahead of a step that runs on from frame
/// to frame, such as a self-synchronising scrambler, they stand for its unknown state.
/// </summary>
/// <param name="before">The bits in front.</param>
/// <param name="after">The bits behind.</param>
public sealed class FillerStep(int before, int after = 0) : CodingStep
{
    /// <inheritdoc/>
    public override int OutputLength(int inputBits) => before + inputBits + after;

    /// <inheritdoc/>
    public override byte[] Encode(ReadOnlySpan<byte> bits, int start = 0)
    {
        byte[] filled = [.. Enumerable.Range(0, OutputLength(bits.Length)).Select(place => (byte)((start >> (place % 31)) & 1))];
        bits.CopyTo(filled.AsSpan(before));
        return filled;
    }

    /// <inheritdoc/>
    public override string ToString() => $"filler: {before} bits of any value before, and {after} after";

    internal override StepDecoder CreateDecoder() => new Stripping(before);

    private sealed class Stripping(int before) : StepDecoder
    {
        public override bool Decode(StepFrame frame, Span<float> data)
        {
            frame.Coded.Slice(before, data.Length).CopyTo(data);
            return true;
        }

        public override void Feed(StepFrame frame, Span<float> extrinsics)
        {
            extrinsics.Clear();
            frame.Priors.CopyTo(extrinsics[before..]);
        }

        public override int Peek(StepFrame frame, Span<float> data, bool isAll) => PeekPast(before, frame, data);
    }
}
