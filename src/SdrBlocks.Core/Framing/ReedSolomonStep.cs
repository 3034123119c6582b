using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Framing;

/// <summary>Appends the parity of interleaved Reed-Solomon codewords: byte n of the result belongs to codeword n mod depth.</summary>
/// <param name="code">The code.</param>
/// <param name="order">How bits become bytes.</param>
/// <param name="depth">The number of codewords.</param>
/// <param name="basis">If bytes are in another basis than the code's, as CCSDS's dual one: what α⁰ to α⁷ are in it.</param>
public sealed class ReedSolomonStep(ReedSolomon code, BitOrder order = BitOrder.MsbFirst, int depth = 1, IReadOnlyList<byte>? basis = null)
    : CodingStep
{
    /// <summary>Erasures weaken the check, so no more are tried than leave it this strong.</summary>
    private const double MostChance = 1e-8;

    private readonly byte[] _toAir = Table(basis), _fromAir = Invert(Table(basis));

    internal override bool Corrects => true;

    /// <inheritdoc/>
    public override int OutputLength(int inputBits) => inputBits + (8 * depth * code.Parity);

    /// <inheritdoc/>
    public override byte[] Encode(ReadOnlySpan<byte> bits, int start = 0)
    {
        byte[] coded = [.. bits, .. new byte[OutputLength(0)]], bytes = Bits.Pack(coded, order);
        for (int first = 0; first < depth; first++)
        {
            byte[] word = [.. bytes.Where((_, place) => place % depth == first).Select(value => _fromAir[value])];
            code.Encode(word);
            for (int i = 0; i < word.Length; i++)
            {
                bytes[first + (i * depth)] = _toAir[word[i]];
            }
        }

        Bits.Unpack(bytes, coded, order);
        return coded;
    }

    /// <inheritdoc/>
    public override string ToString() =>
        $"reed-solomon: {code.Parity} parity bytes{(depth > 1 ? $" for each of {depth} codewords" : "")} in the field of "
        + $"{BinaryPolynomial.Write((uint)code.Polynomial)}, with the roots a^({code.RootStep} i) for i from {code.FirstRoot} "
        + $"to {code.FirstRoot + code.Parity - 1}{(basis is null ? "" : $", in the basis {Convert.ToHexStringLower([.. basis])}")}";

    internal override string? Objection(int inputBits) => inputBits % (8 * depth) != 0
        ? $"It takes a multiple of {8 * depth} bits, but gets {inputBits}."
        : WordLength(inputBits) > ReedSolomon.FullLength ? $"A codeword holds 255 bytes, but would have {WordLength(inputBits)}." : null;

    internal override double? Chance(int inputBits) => Math.Pow(
        Enumerable.Range(0, 1 + (MostErasures(WordLength(inputBits)) / 2)).Sum(pairs => code.Chance(WordLength(inputBits), 2 * pairs)),
        depth);

    internal override StepDecoder CreateDecoder() => new Correcting(this, code, order, depth);

    private static byte[] Table(IReadOnlyList<byte>? basis) => [.. Enumerable.Range(0, 256).Select(
        value => (byte)(basis?.Where((_, bit) => ((value >> bit) & 1) == 1).Aggregate(0, (sum, image) => sum ^ image) ?? value))];

    private static byte[] Invert(byte[] table)
    {
        Require.That(table.Distinct().Count() == table.Length, "A basis has eight independent bytes.", nameof(basis));
        return [.. Enumerable.Range(0, table.Length).Select(value => (byte)Array.IndexOf(table, (byte)value))];
    }

    private int WordLength(int inputBits) => (inputBits / 8 / depth) + code.Parity;

    private int MostErasures(int length)
    {
        int erasures = 0;
        while (erasures + 2 <= code.Parity && code.Chance(length, erasures + 2) <= MostChance)
        {
            erasures += 2;
        }

        return erasures;
    }

    /// <summary>Erases more and more of the least reliable bytes (Forney 1966). A codeword that is found helps its neighbours.</summary>
    internal sealed class Correcting(ReedSolomonStep step, ReedSolomon code, BitOrder order, int depth) : StepDecoder
    {
        private float[] _found = [];
        private bool _hasDecoded;

        /// <summary>
        /// Whether the last codeword ends in zeros. The code is cyclic, so a shorter one with anything behind it is "corrected" to that.
        /// </summary>
        public bool MayBeShorter { get; private set; }

        public override void Reset() => _hasDecoded = false;

        public override bool Decode(StepFrame frame, Span<float> data)
        {
            Scratch.Of(ref _found, frame.Coded.Length).Clear();
            (bool areAllFound, _hasDecoded) = (true, true);
            for (int first = 0; first < depth; first++)
            {
                areAllFound &= Correct(frame.Coded, first);
            }

            for (int i = 0; i < data.Length; i++)
            {
                data[i] = _found[i] != 0 ? _found[i] : frame.Coded[i];
            }

            return areAllFound;
        }

        public override void Feed(StepFrame frame, Span<float> extrinsics)
        {
            for (int i = 0; i < extrinsics.Length; i++)
            {
                extrinsics[i] = _hasDecoded && _found[i] != 0 ? _found[i] : i < frame.Priors.Length ? frame.Priors[i] : 0;
            }
        }

        public override int Peek(StepFrame frame, Span<float> data, bool isAll)
        {
            frame.Coded.CopyTo(data);
            return data.Length;
        }

        private bool Correct(ReadOnlySpan<float> coded, int first)
        {
            int length = coded.Length / 8 / depth;
            Span<byte> word = stackalloc byte[length];
            Span<float> reliabilities = stackalloc float[length];
            Span<int> places = stackalloc int[length];
            for (int i = 0; i < length; i++)
            {
                (places[i], reliabilities[i]) = (i, float.MaxValue);
                for (int bit = 0; bit < 8; bit++)
                {
                    float llr = coded[Place(first, i, bit)];
                    (word[i], reliabilities[i]) = ((byte)(word[i] | ((llr < 0 ? 1 : 0) << bit)), Math.Min(reliabilities[i], Math.Abs(llr)));
                }

                word[i] = step._fromAir[word[i]];
            }

            // Silence decides as zeros, which are a codeword.
            reliabilities.Sort(places);
            byte last = word[^1];
            for (int erasures = 0, most = step.MostErasures(length); erasures <= most && reliabilities[length / 2] > 0; erasures += 2)
            {
                if (code.Decode(word, places[..erasures]))
                {
                    MayBeShorter = word is [.., 0, 0] || (word[^1] == 0 && last != 0);
                    for (int i = 0; i < 8 * length; i++)
                    {
                        _found[Place(first, i / 8, i % 8)] = Llr.Of((step._toAir[word[i / 8]] >> (i % 8)) & 1);
                    }

                    return true;
                }
            }

            return false;
        }

        private int Place(int first, int index, int bit) => (8 * (first + (index * depth))) + (order == BitOrder.LsbFirst ? bit : 7 - bit);
    }
}
