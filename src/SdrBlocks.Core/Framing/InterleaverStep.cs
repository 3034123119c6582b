using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Framing;

/// <summary>Pads with zeros to whole blocks, and permutes each.</summary>
/// <param name="interleaver">One block's order.</param>
public sealed class InterleaverStep(Interleaver interleaver) : CodingStep
{
    /// <inheritdoc/>
    public override int OutputLength(int inputBits) => (inputBits + interleaver.Length - 1) / interleaver.Length * interleaver.Length;

    /// <inheritdoc/>
    public override byte[] Encode(ReadOnlySpan<byte> bits, int start = 0)
    {
        byte[] padded = [.. bits, .. new byte[OutputLength(bits.Length) - bits.Length]], permuted = new byte[padded.Length];
        Interleave<byte>(padded, permuted);
        return permuted;
    }

    /// <inheritdoc/>
    public override string ToString()
    {
        int[] order = new int[interleaver.Length];
        interleaver.Interleave<int>([.. Enumerable.Range(0, order.Length)], order);
        return $"interleaver: sends each {order.Length} bits in the order {string.Join(", ", order.Take(8))}"
            + (order.Length > 8 ? ", ..." : "");
    }

    internal override StepDecoder CreateDecoder() => new Deinterleaving(this, interleaver);

    private void Interleave<T>(ReadOnlySpan<T> from, Span<T> to)
    {
        for (int first = 0; first < from.Length; first += interleaver.Length)
        {
            interleaver.Interleave(from.Slice(first, interleaver.Length), to.Slice(first, interleaver.Length));
        }
    }

    private sealed class Deinterleaving(InterleaverStep step, Interleaver interleaver) : StepDecoder
    {
        private float[] _padded = [];

        public override bool Decode(StepFrame frame, Span<float> data)
        {
            Span<float> padded = Scratch.Of(ref _padded, frame.Coded.Length);
            Peek(frame, padded, isAll: true);
            padded[..data.Length].CopyTo(data);
            return true;
        }

        public override void Feed(StepFrame frame, Span<float> extrinsics)
        {
            Span<float> padded = Scratch.Of(ref _padded, extrinsics.Length);
            frame.Priors.CopyTo(padded);
            padded[frame.Priors.Length..].Fill(Llr.Of(0));
            step.Interleave<float>(padded, extrinsics);
        }

        public override int Peek(StepFrame frame, Span<float> data, bool isAll)
        {
            int size = interleaver.Length, first = 0;
            for (; first + size <= frame.Coded.Length; first += size)
            {
                interleaver.Deinterleave<float>(frame.Coded.Slice(first, size), data.Slice(first, size));
            }

            return first;
        }
    }
}
