namespace SdrBlocks.Core.Framing;

/// <summary>Sends each bit, and then its opposite.</summary>
public sealed class ManchesterStep : CodingStep
{
    /// <inheritdoc/>
    public override int OutputLength(int inputBits) => 2 * inputBits;

    /// <inheritdoc/>
    public override byte[] Encode(ReadOnlySpan<byte> bits, int start = 0) =>
        [.. bits.ToArray().SelectMany(bit => (byte[])[bit, (byte)(bit ^ 1)])];

    /// <inheritdoc/>
    public override string ToString() => "manchester: a 0 is sent as 01, and a 1 as 10";

    internal override StepDecoder CreateDecoder() => new Pairing();

    private sealed class Pairing : StepDecoder
    {
        public override bool Decode(StepFrame frame, Span<float> data)
        {
            Peek(frame, data, isAll: true);
            return true;
        }

        public override void Feed(StepFrame frame, Span<float> extrinsics)
        {
            for (int n = 0; n < frame.Priors.Length; n++)
            {
                extrinsics[2 * n] = Clip(frame.Priors[n] - frame.Coded[(2 * n) + 1]);
                extrinsics[(2 * n) + 1] = -Clip(frame.Priors[n] + frame.Coded[2 * n]);
            }
        }

        public override int Peek(StepFrame frame, Span<float> data, bool isAll)
        {
            for (int n = 0; n < frame.Coded.Length / 2; n++)
            {
                data[n] = frame.Coded[2 * n] - frame.Coded[(2 * n) + 1];
            }

            return frame.Coded.Length / 2;
        }
    }
}
