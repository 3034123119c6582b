using System.Globalization;
using System.Numerics;

namespace SdrBlocks.Core.Framing;

/// <summary>A shift register's polynomial over GF(2), of degree 1 to 63.</summary>
public sealed record BinaryPolynomial
{
    private BinaryPolynomial(ulong terms) => Terms = terms;

    /// <summary>Bit k is the term x^k.</summary>
    public ulong Terms { get; }

    /// <summary>The highest power.</summary>
    public int Degree => BitOperations.Log2(Terms);

    /// <summary>Reads a sum such as x^9+x^5+1, in any order.</summary>
    /// <exception cref="FormatException">It is none. A number is refused, since books disagree on what its bits mean.</exception>
    public static BinaryPolynomial Parse(string text)
    {
        ulong terms = 0;
        foreach (string term in text.Replace(" ", "", StringComparison.Ordinal).ToLowerInvariant().Split('+'))
        {
            int power = term switch
            {
                "1" => 0,
                "x" => 1,
                ['x', '^', .. string digits] when byte.TryParse(digits, NumberStyles.None, null, out byte read) && read < 64 => read,
                _ => throw new FormatException("Write every term, up to x^63, as in x^9+x^5+1."),
            };
            terms = (terms >> power & 1) == 0 ? terms | (1UL << power) : throw new FormatException($"It has the term {term} twice.");
        }

        return terms % 2 == 1 && terms > 1 ? new(terms) : throw new FormatException("It needs the term 1, and another.");
    }

    /// <summary>As <see cref="Parse"/> reads it.</summary>
    public override string ToString() => Write(Terms);

    internal static string Write(UInt128 terms) => string.Join('+', Enumerable.Range(0, 128).Reverse()
        .Where(power => (terms >> power & 1) != 0).Select(power => power switch { 0 => "1", 1 => "x", _ => $"x^{power}" }));

    internal ulong RequireSeed(ulong seed)
    {
        Require.That(seed >> Degree == 0, $"The seed has more than the register's {Degree} bits.", nameof(seed));
        return seed;
    }
}
