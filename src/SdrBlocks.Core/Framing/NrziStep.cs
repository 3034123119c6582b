using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Framing;

/// <summary>Sends each bit as a change of level, or as none.</summary>
/// <param name="toggle">The bit that changes the level.</param>
public sealed class NrziStep(int toggle = 0) : CodingStep
{
    internal override (int[] Delays, int Added)? Inverse => ([0, 1], 1 - toggle);

    /// <inheritdoc/>
    public override byte[] Encode(ReadOnlySpan<byte> bits, int start = 0)
    {
        byte[] levels = new byte[bits.Length];
        for (int n = 0, level = start & 1; n < bits.Length; n++)
        {
            levels[n] = (byte)(level ^= bits[n] == toggle ? 1 : 0);
        }

        return levels;
    }

    /// <inheritdoc/>
    public override string ToString() => $"nrzi: a {toggle} changes the level";

    internal override StepDecoder CreateDecoder() => new Chain(toggle == 1 ? 1 : -1);

    /// <summary>The levels form a chain, on which one pass each way is exact. The sign turns a bit's LLR into that of a change.</summary>
    private sealed class Chain(float sign) : StepDecoder
    {
        private float[] _fromLeft = [];
        private float[] _fromRight = [];

        public override bool Decode(StepFrame frame, Span<float> data)
        {
            Propagate(frame);
            for (int n = 0; n < data.Length; n++)
            {
                float before = n == 0 ? Llr.Of(frame.Start & 1) : _fromLeft[n - 1] + frame.Coded[n - 1];
                data[n] = sign * Sum(before, frame.Coded[n] + _fromRight[n], frame.IsExact);
            }

            return true;
        }

        public override void Feed(StepFrame frame, Span<float> extrinsics)
        {
            Propagate(frame);
            for (int n = 0; n < extrinsics.Length; n++)
            {
                extrinsics[n] = Clip(_fromLeft[n] + _fromRight[n]);
            }
        }

        private void Propagate(StepFrame frame)
        {
            Span<float> left = Scratch.Of(ref _fromLeft, frame.Coded.Length), right = Scratch.Of(ref _fromRight, frame.Coded.Length);

            // Behind a known first bit, either start gives the same frame.
            float level = left.IsEmpty || Math.Abs(frame.Priors[0]) >= Llr.Certain ? 0 : Llr.Of(frame.Start & 1);
            for (int n = 0; n < left.Length; n++)
            {
                left[n] = Sum(level, sign * frame.Priors[n], frame.IsExact);
                level = left[n] + frame.Coded[n];
            }

            level = 0;
            for (int n = right.Length - 1; n >= 0; n--)
            {
                right[n] = level;
                level = Sum(level + frame.Coded[n], sign * frame.Priors[n], frame.IsExact);
            }
        }
    }
}
