using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Framing;

/// <summary>Puts known bits in front, which later steps then code.</summary>
/// <param name="word">The bits, one byte each.</param>
public sealed class SyncStep(ReadOnlyMemory<byte> word) : CodingStep
{
    /// <inheritdoc/>
    public override int OutputLength(int inputBits) => word.Length + inputBits;

    /// <inheritdoc/>
    public override byte[] Encode(ReadOnlySpan<byte> bits, int start = 0) => [.. word.Span, .. bits];

    /// <inheritdoc/>
    public override string ToString() => $"sync: {string.Concat(word.ToArray())}";

    internal override StepDecoder CreateDecoder() => new Stripping(Array.ConvertAll(word.ToArray(), bit => Llr.Of(bit)));

    private sealed class Stripping(float[] known) : StepDecoder
    {
        public override bool Decode(StepFrame frame, Span<float> data)
        {
            frame.Coded[known.Length..].CopyTo(data);
            return true;
        }

        public override void Feed(StepFrame frame, Span<float> extrinsics)
        {
            known.CopyTo(extrinsics);
            frame.Priors.CopyTo(extrinsics[known.Length..]);
        }

        public override int Peek(StepFrame frame, Span<float> data, bool isAll) => PeekPast(known.Length, frame, data);
    }
}
