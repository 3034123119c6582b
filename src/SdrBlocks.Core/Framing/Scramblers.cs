using System.Numerics;
using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Framing;

/// <summary>Adds a shift register's sequence s, in which the terms x^k of the polynomial make the s[n+k] sum to 0.</summary>
public sealed class AdditiveScrambler : CodingStep
{
    private readonly BinaryPolynomial _polynomial;
    private readonly ulong _seed;
    private readonly bool _reversesBytes;
    private readonly int _skip;

    /// <param name="polynomial">The recursion.</param>
    /// <param name="seed">The first bits of the sequence, the first one highest.</param>
    /// <param name="reversesBytes">Reverses the sequence in groups of eight.</param>
    /// <param name="skip">The first bytes, which it leaves as they are.</param>
    public AdditiveScrambler(BinaryPolynomial polynomial, ulong seed, bool reversesBytes = false, int skip = 0)
    {
        Require.That(seed != 0, "From a seed of 0 the sequence stays 0.", nameof(seed));
        (_polynomial, _seed, _reversesBytes, _skip) = (polynomial, polynomial.RequireSeed(seed), reversesBytes, skip);
    }

    /// <inheritdoc/>
    public override byte[] Encode(ReadOnlySpan<byte> bits, int start = 0)
    {
        byte[] scrambled = Mask(bits.Length)[..bits.Length];
        for (int i = 0; i < bits.Length; i++)
        {
            scrambled[i] ^= bits[i];
        }

        return scrambled;
    }

    /// <inheritdoc/>
    public override string ToString() =>
        $"scrambler: adds the sequence of {_polynomial} from 0x{_seed:x}{(_reversesBytes ? ", reversed in each byte" : "")}"
        + $"{(_skip > 0 ? $", from byte {_skip} on" : "")}; in the order sent, it starts "
        + Convert.ToHexStringLower(Bits.Pack(Mask((8 * _skip) + 32).AsSpan(8 * _skip, 32)));

    internal override StepDecoder CreateDecoder() => new Unmasking(this);

    /// <summary>What is added to at least so many bits.</summary>
    private byte[] Mask(int length)
    {
        byte[] mask = new byte[Math.Max(8 * _skip, (length + 7) & ~7)];
        int degree = _polynomial.Degree;

        // Bit k of the register is s[n+k].
        ulong register = Enumerable.Range(0, degree).Aggregate(0UL, (reversed, bit) => (reversed << 1) | ((_seed >> bit) & 1));
        for (int n = 8 * _skip; n < mask.Length; n++)
        {
            mask[_reversesBytes ? n ^ 7 : n] = (byte)(register & 1);
            register = (register >> 1) | ((ulong)(BitOperations.PopCount(register & _polynomial.Terms) & 1) << (degree - 1));
        }

        return mask;
    }

    private sealed class Unmasking(AdditiveScrambler step) : StepDecoder
    {
        private float[] _signs = [];

        public override bool Decode(StepFrame frame, Span<float> data)
        {
            Flip(frame.Coded, data);
            return true;
        }

        public override void Feed(StepFrame frame, Span<float> extrinsics) => Flip(frame.Priors, extrinsics);

        private void Flip(ReadOnlySpan<float> from, Span<float> to)
        {
            _signs = _signs.Length < from.Length ? Array.ConvertAll(step.Mask(2 * from.Length), bit => 1f - (2 * bit)) : _signs;
            FloatSpan.Multiply(from, _signs.AsSpan(0, from.Length), to);
        }
    }
}

/// <summary>A self-synchronising scrambler: out[n] is in[n] plus out[n−k] for each term x^k above 1.</summary>
/// <param name="polynomial">The taps.</param>
/// <param name="seed">Bit k−1 is out[−k].</param>
public sealed class MultiplicativeScrambler(BinaryPolynomial polynomial, ulong seed = 0) : CodingStep
{
    private readonly ulong _seed = polynomial.RequireSeed(seed);
    private readonly int[] _delays = [.. Enumerable.Range(1, polynomial.Degree).Where(delay => (polynomial.Terms >> delay & 1) != 0)];

    internal override (int[] Delays, int Added)? Inverse => ([0, .. _delays], 0);

    /// <inheritdoc/>
    public override byte[] Encode(ReadOnlySpan<byte> bits, int start = 0)
    {
        byte[] scrambled = new byte[bits.Length];
        ulong recent = _seed;
        for (int n = 0; n < bits.Length; n++)
        {
            scrambled[n] = (byte)((bits[n] + BitOperations.PopCount(recent & (polynomial.Terms >> 1))) & 1);
            recent = (recent << 1) | scrambled[n];
        }

        return scrambled;
    }

    /// <inheritdoc/>
    public override string ToString() =>
        $"scrambler: {polynomial}, so out[n] = in[n]{string.Concat(_delays.Select(delay => $" ^ out[n-{delay}]"))}, from 0x{_seed:x}";

    internal override StepDecoder CreateDecoder() => new Descrambling(this);

    private sealed class Descrambling(MultiplicativeScrambler step) : StepDecoder
    {
        public override bool Decode(StepFrame frame, Span<float> data)
        {
            for (int n = 0; n < data.Length; n++)
            {
                float sum = frame.Coded[n];
                foreach (int delay in step._delays)
                {
                    sum = Sum(sum, n >= delay ? frame.Coded[n - delay] : Llr.Of((int)(step._seed >> (delay - n - 1)) & 1));
                }

                data[n] = sum;
            }

            return true;
        }

        /// <summary>Each input bit is a parity check on some outputs, and tells each of them what the others make of it.</summary>
        public override void Feed(StepFrame frame, Span<float> extrinsics)
        {
            extrinsics.Clear();
            Span<int> places = stackalloc int[step._delays.Length + 1];
            for (int n = step._delays[^1]; n < extrinsics.Length; n++)
            {
                if (frame.Priors[n] == 0)
                {
                    continue;
                }

                places[^1] = n;
                for (int i = 0; i < step._delays.Length; i++)
                {
                    places[i] = n - step._delays[i];
                }

                foreach (int told in places)
                {
                    float sum = frame.Priors[n];
                    foreach (int other in places)
                    {
                        sum = other == told ? sum : Sum(sum, frame.Coded[other]);
                    }

                    extrinsics[told] += sum;
                }
            }
        }
    }
}
