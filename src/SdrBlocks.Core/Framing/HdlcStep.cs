using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Framing;

/// <summary>Inserts a 0 after five 1s, and puts flags around the result. It adds no CRC.</summary>
public sealed class HdlcStep : CodingStep
{
    private const int FlagBits = 8, MostOnes = 5;

    private static readonly byte[] Flag = [0, 1, 1, 1, 1, 1, 1, 0];

    private readonly int _opening;
    private readonly int _closing;

    /// <param name="opening">The flags before the content.</param>
    /// <param name="closing">The flags after it.</param>
    public HdlcStep(int opening = 1, int closing = 1)
    {
        Require.InRange(opening, 0, 1000);
        Require.That(closing is >= 1 and <= 1000, "Without a closing flag, a receiver cannot tell where the frame ends.", nameof(closing));
        (_opening, _closing) = (opening, closing);
    }

    /// <inheritdoc/>
    public override int OutputLength(int inputBits) => inputBits + (inputBits / MostOnes) + (FlagBits * (_opening + _closing));

    /// <inheritdoc/>
    public override byte[] Encode(ReadOnlySpan<byte> bits, int start = 0)
    {
        List<byte> framed = [.. Enumerable.Repeat(Flag, _opening).SelectMany(flag => flag)];
        int ones = 0;
        foreach (byte bit in bits)
        {
            framed.Add(bit);
            ones = bit * (ones + 1);
            if (ones == MostOnes)
            {
                framed.Add(0);
                ones = 0;
            }
        }

        return [.. framed, .. Enumerable.Repeat(Flag, _closing).SelectMany(flag => flag)];
    }

    /// <inheritdoc/>
    public override string ToString() => $"hdlc: a 0 after five 1s; the flag 01111110, {_opening} before and {_closing} after";

    internal override StepDecoder CreateDecoder() => new Unstuffing(this);

    /// <summary>The stuffed bits are found from decisions; the others keep their LLRs.</summary>
    internal sealed class Unstuffing(HdlcStep step) : StepDecoder
    {
        private readonly List<int> _places = [];

        /// <summary>After a <see cref="Peek"/> that found the closing flag: the bits of the frame, with its flags.</summary>
        public int? FramedBits { get; private set; }

        /// <summary>The bits of the opening flags beyond those described.</summary>
        public int ExtraBits { get; private set; }

        public override void Reset() => _places.Clear();

        public override bool Decode(StepFrame frame, Span<float> data)
        {
            Unstuff(frame.Coded[..^(FlagBits * step._closing)], stopsAtFlag: false);
            data.Clear();
            CopyContent(frame, data);
            return _places.Count == data.Length;
        }

        public override void Feed(StepFrame frame, Span<float> extrinsics)
        {
            extrinsics.Clear();
            for (int i = 0; _places.Count == frame.Priors.Length && i < _places.Count; i++)
            {
                extrinsics[_places[i]] = frame.Priors[i];
            }

            for (int i = 0; i < FlagBits * step._opening; i++)
            {
                extrinsics[i] = Llr.Of(Flag[i % FlagBits]);
            }

            // A transmitter may send fewer closing flags than are described, but not none.
            for (int i = 0; i < FlagBits; i++)
            {
                extrinsics[^((FlagBits * step._closing) - i)] = Llr.Of(Flag[i]);
            }
        }

        public override int Peek(StepFrame frame, Span<float> data, bool isAll)
        {
            FramedBits = Unstuff(frame.Coded, stopsAtFlag: true) + (FlagBits * step._closing);
            CopyContent(frame, data);
            return _places.Count;
        }

        private static bool IsFlag(ReadOnlySpan<float> llrs) => llrs is [>= 0, < 0, < 0, < 0, < 0, < 0, < 0, >= 0, ..];

        private void CopyContent(StepFrame frame, Span<float> data)
        {
            for (int i = 0; i < Math.Min(data.Length, _places.Count); i++)
            {
                data[i] = frame.Coded[_places[i]];
            }
        }

        /// <summary>Lists the places of the content, after any further opening flags, and returns that of the flag that ends it.</summary>
        private int? Unstuff(ReadOnlySpan<float> coded, bool stopsAtFlag)
        {
            _places.Clear();
            int n = FlagBits * step._opening;
            while (n < coded.Length && IsFlag(coded[n..]))
            {
                n += FlagBits;
            }

            ExtraBits = n - (FlagBits * step._opening);
            for (int ones = 0; n < coded.Length; n++)
            {
                if (stopsAtFlag && IsFlag(coded[n..]))
                {
                    return n;
                }

                if (ones != MostOnes)
                {
                    _places.Add(n);
                }

                ones = ones != MostOnes && coded[n] < 0 ? ones + 1 : 0;
            }

            return null;
        }
    }
}
