using System.Runtime.CompilerServices;

namespace SdrBlocks.Core.Codes;

/// <summary>A Reed-Solomon code over GF(256), shortened to any length. The first byte is the highest power.</summary>
public sealed class ReedSolomon
{
    /// <summary>The bytes of a codeword that is not shortened.</summary>
    public const int FullLength = 255;

    private readonly byte[] _powers = new byte[2 * FullLength];
    private readonly int[] _logs = new int[FullLength + 1];
    private readonly byte[] _generator;

    /// <summary>
    /// Defines the code whose generator has the roots α^(<paramref name="rootStep"/> × (<paramref name="firstRoot"/> + i)).
    /// </summary>
    /// <param name="parity">The parity bytes, which correct half as many errors.</param>
    /// <param name="polynomial">The field's polynomial, with its highest term; α is 2.</param>
    /// <param name="firstRoot">The first root's number.</param>
    /// <param name="rootStep">The power of α from one root to the next.</param>
    public ReedSolomon(int parity, int polynomial = 0x11d, int firstRoot = 0, int rootStep = 1)
    {
        Require.InRange(parity, 1, FullLength - 1);
        Require.InRange(firstRoot, 0, FullLength);
        Require.That(rootStep > 0 && rootStep % 3 * (rootStep % 5) * (rootStep % 17) != 0, "The step must share no factor with 255.",
            nameof(rootStep));
        Require.That(polynomial >> 8 == 1, "Write the polynomial with its highest term, as in 0x11d.", nameof(polynomial));
        (Parity, Polynomial, FirstRoot, RootStep) = (parity, polynomial, firstRoot, rootStep % FullLength);
        for (int i = 0, power = 1; i < _powers.Length; i++, power = (power << 1) ^ (power >> 7) * polynomial)
        {
            (_powers[i], _logs[power]) = ((byte)power, i % FullLength);
        }

        Require.That(
            _powers.Distinct().Count() == FullLength && _powers[FullLength] == 1, "The polynomial is not primitive.", nameof(polynomial));
        _generator = [1, .. new byte[parity]];
        for (int root = 0; root < parity; root++)
        {
            AddRoot(_generator, Beta(firstRoot + root));
        }
    }

    /// <summary>The parity bytes.</summary>
    public int Parity { get; }

    /// <summary>The field's polynomial.</summary>
    public int Polynomial { get; }

    /// <summary>The first root's number.</summary>
    public int FirstRoot { get; }

    /// <summary>The power of α from one root to the next.</summary>
    public int RootStep { get; }

    /// <summary>Sets the last <see cref="Parity"/> bytes of a codeword from those before.</summary>
    public void Encode(Span<byte> word)
    {
        Require.InRange(word.Length, Parity, FullLength, "length");
        Span<byte> remainder = word[^Parity..];
        remainder.Clear();
        foreach (byte value in word[..^Parity])
        {
            byte factor = (byte)(value ^ remainder[0]);
            for (int i = 0; i < Parity; i++)
            {
                remainder[i] = (byte)((i + 1 < Parity ? remainder[i + 1] : 0) ^ Times(factor, _generator[i + 1]));
            }
        }
    }

    /// <summary>Corrects a word in place (Berlekamp and Massey; Forney). One that cannot be corrected stays as it is.</summary>
    /// <param name="word">The word.</param>
    /// <param name="erasures">Different places whose bytes count as unknown. Each uses one parity byte, and an error two.</param>
    public bool Decode(Span<byte> word, ReadOnlySpan<int> erasures = default)
    {
        Require.InRange(word.Length, Parity, FullLength, "length");
        Require.InRange(erasures.Length, 0, Parity, "erasures");
        Span<byte> syndromes = stackalloc byte[Parity], locator = stackalloc byte[Parity + 1];
        FindSyndromes(word, syndromes);
        locator[0] = 1;
        foreach (int place in erasures)
        {
            AddRoot(locator, Beta(word.Length - 1 - place));
        }

        int degree = FindLocator(syndromes, locator, erasures.Length);
        return (2 * degree) - erasures.Length <= Parity && Correct(word, syndromes, locator[..(degree + 1)]);
    }

    /// <summary>The chance that a random word of a length is "corrected" to some codeword.</summary>
    public double Chance(int length, int erasures = 0)
    {
        double sphere = Math.Pow(256, erasures - Parity), sum = sphere;
        for (int errors = 1; 2 * errors <= Parity - erasures; errors++)
        {
            sum += sphere *= 255.0 * (length - erasures - errors + 1) / errors;
        }

        return sum;
    }

    private byte Beta(int power) => _powers[(((RootStep * power) % FullLength) + FullLength) % FullLength];

    private byte Times(byte one, byte other) => one == 0 || other == 0 ? (byte)0 : _powers[_logs[one] + _logs[other]];

    private byte Over(byte one, byte other) => one == 0 ? one : _powers[_logs[one] + FullLength - _logs[other]];

    /// <summary>Multiplies by 1 + root × x, with the lowest power first; or by x + root, with the highest first.</summary>
    private void AddRoot(Span<byte> polynomial, byte root)
    {
        for (int i = polynomial.Length - 1; i > 0; i--)
        {
            polynomial[i] ^= Times(polynomial[i - 1], root);
        }
    }

    /// <summary>Σ coefficient[k × stride] × x^k.</summary>
    private byte Evaluate(ReadOnlySpan<byte> coefficients, byte x, int stride = 1)
    {
        byte sum = 0;
        for (int i = (coefficients.Length - 1) / stride * stride; i >= 0 && i < coefficients.Length; i -= stride)
        {
            sum = (byte)(Times(sum, x) ^ coefficients[i]);
        }

        return sum;
    }

    /// <summary>The coefficient of x^power in a product.</summary>
    private byte Product(ReadOnlySpan<byte> locator, ReadOnlySpan<byte> syndromes, int power)
    {
        byte sum = 0;
        for (int i = 0; i <= Math.Min(power, locator.Length - 1); i++)
        {
            sum ^= Times(locator[i], syndromes[power - i]);
        }

        return sum;
    }

    /// <summary>Adds each byte's term to every syndrome. Horner's rule would make each look-up wait for the one before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindSyndromes(ReadOnlySpan<byte> word, Span<byte> syndromes)
    {
        ReadOnlySpan<byte> powers = _powers;
        for (int place = 0; place < word.Length; place++)
        {
            if (word[place] != 0)
            {
                int step = _logs[Beta(word.Length - 1 - place)];
                int log = _logs[Times(word[place], Beta((word.Length - 1 - place) * FirstRoot % FullLength))];
                foreach (ref byte syndrome in syndromes)
                {
                    syndrome ^= powers[log];
                    log += step;
                    log -= ((FullLength - 1 - log) >> 31) & FullLength;
                }
            }
        }
    }

    private int FindLocator(ReadOnlySpan<byte> syndromes, Span<byte> locator, int erasures)
    {
        Span<byte> previous = stackalloc byte[locator.Length];
        locator.CopyTo(previous);
        int degree = erasures;
        for (int step = erasures; step < Parity; step++)
        {
            byte discrepancy = Product(locator, syndromes, step);
            previous[..^1].CopyTo(previous[1..]);
            previous[0] = 0;
            bool grows = discrepancy != 0 && 2 * degree <= step + erasures;
            for (int i = 0; discrepancy != 0 && i < locator.Length; i++)
            {
                (locator[i], previous[i]) = ((byte)(locator[i] ^ Times(discrepancy, previous[i])),
                    grows ? Over(locator[i], discrepancy) : previous[i]);
            }

            degree = grows ? step + 1 + erasures - degree : degree;
        }

        return degree;
    }

    /// <summary>It fails if a root lies outside the word, such as in the part that shortening left out.</summary>
    private bool Correct(Span<byte> word, ReadOnlySpan<byte> syndromes, ReadOnlySpan<byte> locator)
    {
        Span<byte> evaluator = stackalloc byte[locator.Length - 1], errors = stackalloc byte[word.Length];
        for (int power = 0; power < evaluator.Length; power++)
        {
            evaluator[power] = Product(locator, syndromes, power);
        }

        int found = 0;
        for (int power = 0; power < word.Length && found < evaluator.Length; power++)
        {
            byte inverse = Beta(-power);
            if (Evaluate(locator, inverse) == 0 && Evaluate(locator[1..], Times(inverse, inverse), stride: 2) is not 0 and byte slope)
            {
                errors[^(power + 1)] = Times(Over(Evaluate(evaluator, inverse), slope), Beta(power * (1 - FirstRoot) % FullLength));
                found++;
            }
        }

        for (int i = 0; found == evaluator.Length && i < word.Length; i++)
        {
            word[i] ^= errors[i];
        }

        return found == evaluator.Length;
    }
}
