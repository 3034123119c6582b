using System.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Codes;

/// <summary>How a convolutionally coded frame ends.</summary>
public enum Termination
{
    /// <summary>The encoder starts at zero, and extra steps return it there.</summary>
    ZeroTail,

    /// <summary>The encoder starts at zero and stops with the last data bit.</summary>
    Truncated,

    /// <summary>The encoder starts in the state in which it ends.</summary>
    TailBiting,
}

/// <summary>A convolutional code of rate k/n, recursive or not, perhaps punctured. One description serves encoder and decoders.</summary>
public sealed class ConvolutionalCode
{
    /// <summary>The most coded bits of one step.</summary>
    public const int MaxOutputs = 16;

    internal const double HighestSettlingRate = 0.9;

    private readonly bool[] _puncture;

    /// <summary>A code with one input.</summary>
    /// <param name="generators">A polynomial for each output. The top bit of the longest one taps the newest input.</param>
    /// <param name="feedback">Makes the code recursive. A generator equal to it gives the systematic bit.</param>
    /// <param name="puncture">Which coded bits are sent; it repeats over the interlaced outputs, tail included.</param>
    public ConvolutionalCode(IReadOnlyList<int> generators, int? feedback = null, IReadOnlyList<bool>? puncture = null)
        : this([generators], feedback is int polynomial ? [polynomial] : null, puncture)
    {
    }

    /// <summary>A code with a shift register for each input: one row of generators, and perhaps a feedback polynomial, for each.</summary>
    public ConvolutionalCode(
        IReadOnlyList<IReadOnlyList<int>> generators, IReadOnlyList<int>? feedback, IReadOnlyList<bool>? puncture = null)
    {
        (Inputs, Outputs) = (generators.Count, generators.Count > 0 ? generators[0].Count : 0);
        Require.That(
            Outputs is > 0 and <= MaxOutputs && Inputs <= Outputs,
            $"A code has 1 to {MaxOutputs} outputs, and no more inputs than outputs.");
        Require.That(generators.All(row => row.Count == Outputs), "Every input needs one generator for each output.");
        Require.That(
            generators.All(row => row.Min() >= 0 && row.Max() > 0),
            "Generators cannot be negative, and each input needs one that is not zero.");
        Require.That(
            feedback is null || feedback.Count == Inputs, "A recursive code has one feedback polynomial for each input.", nameof(feedback));

        int[] memories = [.. generators.Select((row, input) => BitOperations.Log2((uint)Math.Max(row.Max(), feedback?[input] ?? 0)))];
        Memory = memories.Max();
        Require.That(Memory > 0, "A convolutional code needs a generator of at least two bits.");
        Trellis.RequireSize(Inputs, Memory);
        Require.That(
            feedback is null || feedback.Select((polynomial, input) => polynomial >> memories[input]).All(top => top == 1),
            "A feedback polynomial must be as long as the longest generator.",
            nameof(feedback));

        int Mask(int polynomial, int input) => Enumerable.Range(0, memories[input] + 1)
            .Sum(age => ((polynomial >> (memories[input] - age)) & 1) << (((age + 1) * Inputs) - 1 - input));
        DataLabels = [.. memories.Select((memory, input) => Mask(feedback?[input] ?? 1 << memory, input))];
        CodedLabels = [.. Enumerable.Range(0, Outputs).Select(output => generators.Select((row, input) => Mask(row[output], input)).Sum())];
        Require.That(!CodedLabels.Contains(0), "Each output needs a generator that is not zero.");

        _puncture = [.. puncture ?? [true]];
        Require.That(_puncture.Contains(true), "The puncturing pattern must keep at least one bit.", nameof(puncture));
    }

    private ConvolutionalCode(ConvolutionalCode code, bool[] puncture) =>
        (Inputs, Outputs, Memory, DataLabels, CodedLabels, _puncture) =
            (code.Inputs, code.Outputs, code.Memory, code.DataLabels, code.CodedLabels, puncture);

    /// <summary>Data bits of one step: k.</summary>
    public int Inputs { get; }

    /// <summary>Coded bits of one step, before puncturing: n.</summary>
    public int Outputs { get; }

    /// <summary>The steps that the longest register holds, which is also the length of a zero tail.</summary>
    public int Memory { get; }

    /// <summary>Data bits for each bit sent, without a tail.</summary>
    public double Rate => (double)Inputs * _puncture.Length / (Outputs * _puncture.Count(kept => kept));

    /// <summary>
    /// The masks of the data bits and of the coded bits on a branch. The registers hold their inputs after feedback,
    /// so a recursive code has the same trellis as any other, and only its data labels differ.
    /// </summary>
    internal int[] DataLabels { get; }

    /// <inheritdoc cref="DataLabels"/>
    internal int[] CodedLabels { get; }

    /// <summary>The labels of a step as the decoders order them: data, then coded.</summary>
    internal int[] Labels => [.. DataLabels, .. CodedLabels];

    internal int PuncturePeriod => _puncture.Length;

    internal bool IsPunctured => _puncture.AsSpan().Contains(false);

    /// <summary>A look-ahead after which decisions have settled; it grows as the rate nears 1.</summary>
    internal int DefaultLag => LagAt(Math.Min(Rate, HighestSettlingRate));

    /// <summary>With one input: whether its generators share a factor, so that endless data can differ in a few coded bits.</summary>
    internal bool IsCatastrophic => BitOperations.PopCount((uint)CodedLabels.Aggregate(CommonFactor)) > 1;

    /// <summary>Reads polynomials written in octal, as the tables have them: <c>Octal(133, 171)</c>.</summary>
    public static int[] Octal(params ReadOnlySpan<int> digits) =>
        [.. digits.ToArray().Select(number => Convert.ToInt32(number.ToString(System.Globalization.CultureInfo.InvariantCulture), 8))];

    /// <summary>The bits sent for a frame.</summary>
    public int CodedLength(int dataBits, Termination termination)
    {
        long bits = (long)Steps(dataBits, termination) * Outputs;
        int rest = (int)(bits % _puncture.Length);
        return checked((int)(bits / _puncture.Length * _puncture.AsSpan().Count(true)) + _puncture.AsSpan(0, rest).Count(true));
    }

    /// <summary>Encodes a frame, one byte a bit, into <see cref="CodedLength"/> bits.</summary>
    public byte[] Encode(ReadOnlySpan<byte> data, Termination termination)
    {
        byte[] coded = new byte[CodedLength(data.Length, termination)];
        new ConvolutionalEncoder(this).Encode(data, coded, termination);
        return coded;
    }

    internal int LagAt(double rate) => (int)Math.Ceiling(5 * (Memory + 1) / (1 - rate));

    internal ConvolutionalCode Punctured(bool[] puncture) => new(this, puncture);

    /// <summary>A search on this code's trellis. A <paramref name="semiring"/> of null asks for Viterbi decisions.</summary>
    internal WindowedSearch CreateSearch(Trellis trellis, Semiring? semiring, int window, int lag) =>
        semiring is Semiring soft ? new Smoother(trellis, Labels, soft, window, lag) : new Traceback(trellis, Labels, window, lag);

    internal int Steps(int dataBits, Termination termination)
    {
        Require.That(
            dataBits > 0 && dataBits % Inputs == 0,
            $"A frame's data must fill whole steps of {Inputs} bits, and at least one.",
            nameof(dataBits));
        return (dataBits / Inputs) + (termination == Termination.ZeroTail ? Memory : 0);
    }

    /// <summary>The coded bits up to the last of so many that are sent, from a place in the puncturing pattern on.</summary>
    internal int PlacesOf(int sent, int place)
    {
        int kept = _puncture.AsSpan().Count(true), periods = Math.Max(0, sent - 1) / kept, places = periods * _puncture.Length;
        for (int left = sent - (periods * kept); left > 0; places++)
        {
            left -= IsSent(ref place) ? 1 : 0;
        }

        return places;
    }

    /// <summary>Fills all coded bits from those sent, with zeros for the others. Returns the next place in the pattern.</summary>
    internal int Depuncture<T>(ReadOnlySpan<T> sent, Span<T> all, int place = 0)
        where T : struct
    {
        if (!IsPunctured)
        {
            sent.CopyTo(all);
            return 0;
        }

        for (int i = 0, next = 0; i < all.Length; i++)
        {
            all[i] = IsSent(ref place) ? sent[next++] : default;
        }

        return place;
    }

    internal void Puncture<T>(ReadOnlySpan<T> all, Span<T> sent)
    {
        for (int i = 0, next = 0, place = 0; next < sent.Length; i++)
        {
            sent[next] = all[i];
            next += IsSent(ref place) ? 1 : 0;
        }
    }

    /// <summary>Whether the coded bit at this place in the puncturing pattern is sent; moves on to the next place.</summary>
    internal bool IsSent(ref int place)
    {
        bool sent = _puncture[place];
        place = place + 1 == _puncture.Length ? 0 : place + 1;
        return sent;
    }

    /// <summary>Euclid's algorithm on binary polynomials.</summary>
    private static int CommonFactor(int a, int b) =>
        b == 0 ? a
        : a < b ? CommonFactor(b, a)
        : CommonFactor(b, a ^ (b << (BitOperations.Log2((uint)a) - BitOperations.Log2((uint)b))));
}
