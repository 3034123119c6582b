using System.Numerics;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Framing;

/// <summary>
/// Puts a word in front that tells how many bytes follow: a plain length, a Golay codeword, or any other table.
/// A receiver weighs every word of the table, so it gets all the protection that the table has.
/// </summary>
public sealed class HeaderStep : CodingStep
{
    private readonly int _bits;
    private readonly (ulong Word, int Bytes)[] _table;
    private readonly ILookup<int, ulong> _wordsByBits;

    /// <param name="bits">The bits of a word, which is sent from its highest on.</param>
    /// <param name="table">The words. Where several stand for one size, the first is sent.</param>
    public HeaderStep(int bits, IEnumerable<(ulong Word, int Bytes)> table)
    {
        Require.InRange(bits, 1, 64);
        (_bits, _table) = (bits, [.. table]);
        _wordsByBits = _table.ToLookup(entry => 8 * entry.Bytes, entry => entry.Word);
    }

    /// <summary>Whether the table has so few of all words that errors seldom lead from one to another.</summary>
    internal bool IsProtected => _bits >= Math.Log2(_table.Length) + 8;

    /// <inheritdoc/>
    public override int OutputLength(int inputBits) => _bits + inputBits;

    /// <inheritdoc/>
    public override byte[] Encode(ReadOnlySpan<byte> bits, int start = 0)
    {
        ulong word = _wordsByBits[bits.Length].First();
        return [.. Enumerable.Range(1, _bits).Select(place => (byte)((word >> (_bits - place)) & 1)), .. bits];
    }

    /// <inheritdoc/>
    public override string ToString() => $"header: {_bits} bits that tell one of {_wordsByBits.Count} sizes";

    internal override string? Objection(int inputBits) => _wordsByBits.Contains(inputBits) ? null : $"It has no word for {inputBits} bits.";

    internal override StepDecoder CreateDecoder() => new Reading(this);

    internal sealed class Reading(HeaderStep step) : StepDecoder
    {
        /// <summary>For each size whose word is near enough: the bits that would follow, and the nats by which it is unlikely.</summary>
        public List<(int Bits, float Cost)> Readings { get; } = [];

        public override bool Decode(StepFrame frame, Span<float> data)
        {
            frame.Coded[step._bits..].CopyTo(data);
            return true;
        }

        public override void Feed(StepFrame frame, Span<float> extrinsics)
        {
            IEnumerable<ulong> words = step._wordsByBits[frame.Priors.Length];
            ulong first = words.First(), open = words.Aggregate(0UL, (differing, word) => differing | (word ^ first));
            for (int place = 0, bit = step._bits - 1; bit >= 0; place++, bit--)
            {
                extrinsics[place] = ((open >> bit) & 1) == 1 ? 0 : Llr.Of((int)(first >> bit) & 1);
            }

            frame.Priors.CopyTo(extrinsics[step._bits..]);
        }

        public override int Peek(StepFrame frame, Span<float> data, bool isAll)
        {
            Readings.Clear();
            if (frame.Coded.Length >= step._bits)
            {
                Read(frame.Coded[..step._bits]);
            }

            return PeekPast(step._bits, frame, data);
        }

        /// <summary>A word is near if it takes no more than an eighth of all that the LLRs say.</summary>
        private void Read(ReadOnlySpan<float> llrs)
        {
            (ulong decided, float most) = (0, FloatSpan.SumOfMagnitudes(llrs) / 8);
            foreach (float llr in llrs)
            {
                decided = (decided << 1) | (llr < 0 ? 1UL : 0);
            }

            foreach ((ulong word, int bytes) in step._table)
            {
                float cost = 0;
                for (ulong wrong = word ^ decided; wrong != 0 && cost < most; wrong &= wrong - 1)
                {
                    cost += Math.Abs(llrs[^(1 + BitOperations.TrailingZeroCount(wrong))]);
                }

                if (cost < most)
                {
                    Readings.Add((8 * bytes, cost));
                }
            }
        }
    }
}
