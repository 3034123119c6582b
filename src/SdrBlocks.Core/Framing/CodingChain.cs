using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Core.Framing;

/// <summary>A payload, and the steps that make the bits on the air of it.</summary>
public sealed class CodingChain
{
    private const int MaxSteps = 32, MaxBits = 1 << 19, MaxNrziSteps = 2;

    /// <exception cref="ArgumentException">They do not go together. The parameter's name is a path such as coding.2.</exception>
    public CodingChain(PayloadFormat payload, IReadOnlyList<CodingStep> steps)
    {
        payload.Check();
        Require.That(steps.Count <= MaxSteps, $"There can be {MaxSteps} steps.", "coding");
        (Payload, Steps) = (payload, [.. steps]);
        int[] flagged = Places<HdlcStep>();
        (HdlcPlace, NrziPlaces) = (flagged is [int first, ..] ? first : null, Places<NrziStep>());
        SizePlace = HdlcPlace ?? (Places<HeaderStep>() is [.., int header] ? header : null);
        Require.That(flagged.Length < 2, "A frame can have only one hdlc step.", $"coding.{flagged.LastOrDefault()}");
        Require.That(NrziPlaces.Length <= MaxNrziSteps, $"There can be {MaxNrziSteps} nrzi steps.", "coding");
        Require.That(
            payload.Least == payload.Most || payload.Length is not null || SizePlace is not null,
            "A receiver could not tell the size: a range needs 'length', or an hdlc step.",
            "payload.bytes");

        // A size that a step cannot take, such as one that does not fill its codewords alike, is simply never sent.
        Sizes = [.. Enumerable.Range(payload.Least, payload.Most - payload.Least + 1).Where(size => Objection(size) is null)];
        if ((Objection(Sizes is [.., int most] && payload.Most - most < 16 ? most : payload.Most)) is (int step, string cause))
        {
            throw new ArgumentException(cause, $"coding.{step}");
        }

        SizesByContent = Sizes.ToLookup(size => Lengths(size)[SizePlace ?? 0]);
        Require.That(
            payload.Length is not null || SizesByContent.All(same => same.Count() == 1),
            "Padding gives several sizes the same number of bits, so a receiver could not tell them apart. Add 'length'.",
            "payload.bytes");
        CheckPlaces = Places<CrcStep>() is [_, ..] crcs ? crcs : Places<ReedSolomonStep>();
        Chance = CheckPlaces.Aggregate(1.0, (chance, place) => chance * Steps[place].Chance(Lengths(Sizes[^1])[place])!.Value);
    }

    /// <summary>The payload.</summary>
    public PayloadFormat Payload { get; }

    /// <summary>The steps, in the transmitter's order.</summary>
    public IReadOnlyList<CodingStep> Steps { get; }

    /// <summary>The most likely that random bits pass for a frame: by every CRC, or without one, by Reed-Solomon.</summary>
    public double Chance { get; }

    /// <summary>The sizes that a payload can have, in order.</summary>
    public IReadOnlyList<int> Sizes { get; }

    internal int? HdlcPlace { get; }

    /// <summary>The step that tells a frame's size, by its flags or its header.</summary>
    internal int? SizePlace { get; }

    internal int[] NrziPlaces { get; }

    internal int[] CheckPlaces { get; }

    /// <summary>The sizes, by the bits that they give the step at <see cref="SizePlace"/>.</summary>
    internal ILookup<int, int> SizesByContent { get; }

    internal bool HasFixedLength => Sizes.Count == 1 && HdlcPlace is null;

    internal int MostBits => Lengths(Sizes[^1])[^1];

    /// <summary>A payload of a random size, whose length field is right.</summary>
    public byte[] RandomPayload(RandomSource random) => Payload.Random(random, Sizes[random.Below(Sizes.Count)]);

    /// <summary>Refuses a payload that cannot be sent.</summary>
    /// <exception cref="ArgumentException">The payload has a size that cannot be sent, or states another.</exception>
    public void Check(ReadOnlySpan<byte> payload)
    {
        string sizes = Sizes.Count == 1
            ? $"{Sizes[0]}"
            : $"{Sizes[0]} to {Sizes[^1]}{(Sizes[^1] - Sizes[0] < Sizes.Count ? "" : ", in whole codewords")}";
        Require.That(Sizes.Contains(payload.Length), $"The payload has {payload.Length} bytes, but must have {sizes}.");
        long stated = Payload.Length?.Read(payload) ?? payload.Length;
        Require.That(stated == payload.Length, $"The payload has {payload.Length} bytes, but its length field states {stated}.");
    }

    /// <summary>The bits of a payload, and then those after each step.</summary>
    /// <inheritdoc cref="Check"/>
    public IReadOnlyList<byte[]> Trace(ReadOnlySpan<byte> payload)
    {
        Check(payload);
        return Trace(payload, _ => 0);
    }

    /// <summary>The bits on the air for a payload, one byte each.</summary>
    /// <inheritdoc cref="Trace(ReadOnlySpan{byte})"/>
    public byte[] Encode(ReadOnlySpan<byte> payload) => Trace(payload)[^1];

    internal List<byte[]> Trace(ReadOnlySpan<byte> payload, Func<int, int> startOf)
    {
        List<byte[]> stages = [Payload.Unpack(payload)];
        foreach (CodingStep step in Steps)
        {
            stages.Add(step.Encode(stages[^1], startOf(stages.Count - 1)));
        }

        return stages;
    }

    /// <summary>Traces so many random frames that a bit which stays the same does so by chance less than once in 10¹².</summary>
    internal IEnumerable<List<byte[]>> Examples(int starts)
    {
        var random = new RandomSource(1);
        for (int trial = 0; trial < 42; trial++)
        {
            // Few are of the largest size, which would be slow. The length field is random too: its rare values must not pass for known.
            int size = Sizes[trial == 0 ? Sizes.Count - 1 : trial == 1 ? 0 : random.Below(Math.Min(Sizes.Count, 64))];
            int open = (int)random.Next();
            yield return Trace((Payload with { Length = null }).Random(random, size), step =>
                Steps[step] is NrziStep ? StartOf(step, starts) : open);
        }
    }

    /// <summary>The starts that change what is decoded: those of the NRZI steps whose first bit is not always the same.</summary>
    internal int[] StartsToTry()
    {
        byte[][] firsts = [.. Examples(0).Select(stages => Array.ConvertAll(NrziPlaces, place => stages[place][0]))];
        int open = Enumerable.Range(0, NrziPlaces.Length).Sum(i => i > 0 || firsts.Any(bits => bits[i] != firsts[0][i]) ? 1 << i : 0);
        return [.. Enumerable.Range(0, open + 1).Where(starts => (starts & ~open) == 0)];
    }

    /// <summary>The start of a step, where bit i of <paramref name="starts"/> is that of the i-th NRZI step.</summary>
    internal int StartOf(int step, int starts) => Array.IndexOf(NrziPlaces, step) is >= 0 and int index ? (starts >> index) & 1 : 0;

    /// <summary>The bits before each step and after the last. Without <paramref name="framedBits"/>, HDLC stuffs the most.</summary>
    internal int[] Lengths(int size, int? framedBits = null)
    {
        int[] lengths = [8 * size, .. new int[Steps.Count]];
        for (int i = 0; i < Steps.Count; i++)
        {
            lengths[i + 1] = Math.Min(MaxBits + 1, (i == HdlcPlace ? framedBits : null) ?? Steps[i].OutputLength(lengths[i]));
        }

        return lengths;
    }

    private int[] Places<T>() => [.. Enumerable.Range(0, Steps.Count).Where(place => Steps[place] is T)];

    private (int Step, string Cause)? Objection(int size)
    {
        int[] lengths = Lengths(size);

        // Stuffing adds any number of bits.
        int[] fewer = HdlcPlace is int place ? Lengths(size, lengths[place + 1] - 1) : lengths;
        for (int i = 0; i < Steps.Count; i++)
        {
            string? cause = lengths[i + 1] > MaxBits ? $"It gives more than {MaxBits} bits, which is the limit."
                : Steps[i].Objection(lengths[i]) ?? Steps[i].Objection(fewer[i]);
            if (cause is not null)
            {
                return (i, i > HdlcPlace ? $"{cause} After hdlc, the number of bits varies." : cause);
            }
        }

        return null;
    }
}
