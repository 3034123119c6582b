using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Modulation;

/// <summary>
/// An encoder that stands between the bits and the symbols, so that a detector follows it on its own trellis.
/// Behind an interleaver and an outer code, it makes a serial turbo code.
/// </summary>
/// <remarks>
/// Puncturing and pilots make the sections of its trellis differ. Its step is then all the sections of one period.
/// </remarks>
public sealed record InnerCode
{
    private InnerCode()
    {
    }

    /// <summary>The bits that a step takes.</summary>
    public int BitsPerStep => SectionBits * Sections;

    /// <summary>The symbols that it gives.</summary>
    public int SymbolsPerStep { get; private init; }

    internal int SectionBits { get; private init; }

    internal int Sections => Points.Length;

    /// <summary>The most symbols of a section.</summary>
    internal int MostSymbols { get; private init; }

    /// <summary>The sections that a state holds for the encoder. A differential encoder's phase is left to each survivor.</summary>
    internal int Memory => Encoder?.Memory ?? 0;

    internal bool IsDifferential => Phasors.Length > 1;

    internal bool HasConstantEnergy { get; private init; }

    /// <summary>The state to which each branch leads.</summary>
    internal int[] Next { get; private init; } = [];

    /// <summary>The data bits that each branch carries.</summary>
    internal int[] Data { get; private init; } = [];

    private MinimalEncoder? Encoder { get; init; }

    private Complex32[] Phasors { get; init; } = [1];

    /// <summary>For each section, the symbols of one branch after another.</summary>
    private Complex32[][] Points
    {
        get;
        init
        {
            field = value;
            SymbolsPerStep = value.Sum(points => points.Length / Next.Length);
            MostSymbols = value.Max(points => points.Length / Next.Length);
            HasConstantEnergy = value.Distinct().All(points => points.All(point => Math.Abs(point.MagnitudeSquared - 1) < 1e-5));
        }
    } = [];

    /// <summary>Each symbol is its own bits' point.</summary>
    public static InnerCode None(Constellation constellation) => new()
    {
        SectionBits = constellation.BitsPerSymbol,
        Next = new int[constellation.Points.Length],
        Data = [.. Enumerable.Range(0, constellation.Points.Length)],
        Points = [constellation.Points.ToArray()],
    };

    /// <summary>Each symbol is the last one, turned by its Gray label's multiple of 360° / M.</summary>
    public static InnerCode Differential(Constellation constellation)
    {
        (Complex32 first, int count) = (constellation.Points[0], constellation.Points.Length);
        Require.That(
            None(constellation).HasConstantEnergy, $"Differential encoding needs PSK, not {constellation}.", nameof(constellation));
        int[] turns = [.. Enumerable.Range(0, count).OrderBy(rank => rank ^ (rank >> 1))];
        int[] next = [.. Enumerable.Range(0, count * count).Select(branch => ((branch / count) + turns[branch % count]) % count)];
        Complex32[] phasors = [.. Enumerable.Range(0, count).Select(phase => Filters.Mixer.Phasor((double)phase / count))];
        return new()
        {
            SectionBits = constellation.BitsPerSymbol,
            Phasors = phasors,
            Next = next,
            Data = [.. next.Select((_, branch) => branch % count)],
            Points = [[.. next.Select(phase => first * phasors[phase])]],
        };
    }

    /// <summary>A convolutional code that starts at zero and has no tail. What each section sends fills whole symbols.</summary>
    public static InnerCode Convolutional(ConvolutionalCode code, Constellation constellation)
    {
        Require.That(code.Inputs * (code.Memory + 1) <= 13, "An inner code has up to 8192 branches.", nameof(code));
        var encoder = MinimalEncoder.Of(code);
        (List<int[]> sections, int place) = ([], 0);
        do
        {
            sections.Add([.. encoder.CodedLabels.Where(_ => code.IsSent(ref place))]);
        }
        while (place != 0);

        Require.That(
            sections.Count <= 64 && sections.All(sent => sent.Length > 0 && sent.Length % constellation.BitsPerSymbol == 0),
            $"Each step of an inner code must send whole symbols of {constellation}, and its puncturing repeat within 64 steps.",
            nameof(code));
        int states = 1 << (code.Inputs * encoder.Memory);
        int[] branches = [.. Enumerable.Range(0, states << code.Inputs)];
        return new()
        {
            SectionBits = code.Inputs,
            Encoder = encoder,
            Next = [.. branches.Select(branch => branch % states)],
            Data = [.. branches.Select(branch => Trellis.Word(branch, encoder.DataLabels))],
            Points = [.. sections.Select(sent =>
                constellation.Map([.. branches.SelectMany(branch => sent.Select(mask => (byte)Trellis.Label(branch, mask)))]))],
        };
    }

    /// <summary>
    /// This code with known symbols among its own; behind a differential encoder they turn with its phase. A step is then a whole frame.
    /// </summary>
    /// <param name="frame">Each known symbol, and null for each of the code's. Those fill whole steps.</param>
    public InnerCode WithPilots(IReadOnlyList<Complex32?> frame)
    {
        int coded = frame.Count(symbol => symbol is null);
        Require.That(coded > 0 && coded % SymbolsPerStep == 0, "The symbols between the pilots must fill whole steps.", nameof(frame));
        Trellis.RequireWorkspace(2L * Next.Length * (frame.Count - coded) * (1 + MostSymbols));
        var sections = new Complex32[coded / SymbolsPerStep * Sections][];
        for (int section = 0, end = 0; section < sections.Length; section++)
        {
            (int start, int own) = (end, SymbolsIn(section));
            for (int left = own; left > 0 || (section == sections.Length - 1 && end < frame.Count); end++)
            {
                left -= frame[end] is null ? 1 : 0;
            }

            Complex32?[] slots = [.. Enumerable.Range(start, end - start).Select(slot => frame[slot])];
            sections[section] = slots.Length == own
                ? Points[section % Sections]
                : [.. Enumerable.Range(0, Next.Length).SelectMany(branch => Interleave(section, branch, slots))];
        }

        InnerCode piloted = this with { Points = sections };
        Trellis.RequireWorkspace(4L * piloted.Sections * piloted.MostSymbols);
        return piloted;
    }

    /// <summary>A frame with a pilot before every so many of its symbols, and one after them.</summary>
    internal static Complex32?[] PilotFrame(int symbols, int spacing, Complex32 pilot) =>
        [.. new Complex32?[symbols].Chunk(spacing).SelectMany(run => run.Prepend(pilot)), pilot];

    /// <summary>Encodes bits, one byte each, until the symbols are full. Returns the state to go on from; the first is 0.</summary>
    public int Map(ReadOnlySpan<byte> bits, Span<Complex32> symbols, int state = 0)
    {
        if (this is { Encoder: null, IsDifferential: false, BitsPerStep: 1, SymbolsPerStep: 1 })
        {
            // Plain binary symbols, of which simulations send the most.
            ReadOnlySpan<Complex32> points = Points[0];
            for (int i = 0; i < symbols.Length; i++)
            {
                symbols[i] = points[bits[i] & 1];
            }

            return state;
        }

        for (int section = 0; !symbols.IsEmpty; section = section + 1 == Sections ? 0 : section + 1, bits = bits[SectionBits..])
        {
            int label = 0;
            foreach (byte bit in bits[..SectionBits])
            {
                label = (2 * label) + (bit & 1);
            }

            int branch = Branch(state, Encoder is null ? label : Data.AsSpan(Branch(state, 0), 1 << SectionBits).IndexOf(label));
            int count = Sections == 1 ? MostSymbols : Points[section].Length / Next.Length;
            for (int i = 0; i < count; i++)
            {
                symbols[i] = Points[section][(branch * count) + i];
            }

            symbols = symbols[count..];
            state = Next[branch];
        }

        return state;
    }

    /// <summary>The same code as one meets it from its end. A register then shifts the other way.</summary>
    internal InnerCode Reversed()
    {
        int[] forward = [.. Enumerable.Range(0, Next.Length).Select(branch => !IsDifferential
            ? Mirror(branch, Memory + 1)
            : Enumerable.Range(0, Next.Length).First(other => Branch(Next[other], Data[other]) == branch))];
        Dictionary<Complex32[], Complex32[]> tables = Points.Distinct().ToDictionary(
            points => points,
            points =>
            {
                Complex32[][] branches = [.. points.Chunk(points.Length / Next.Length)];
                return forward.SelectMany(branch => Enumerable.Reverse(branches[branch])).ToArray();
            });
        return this with
        {
            Next = IsDifferential ? [.. forward.Select(branch => branch >> SectionBits)] : Next,
            Data = [.. forward.Select(branch => Data[branch])],
            Points = [.. Points.Select(points => tables[points])],
        };
    }

    /// <summary>So many of a register's symbols, in the opposite order.</summary>
    internal int Mirror(int register, int symbols)
    {
        int mirrored = 0;
        for (int i = 0; i < symbols; i++, register >>= SectionBits)
        {
            mirrored = (mirrored << SectionBits) | (register & ((1 << SectionBits) - 1));
        }

        return mirrored;
    }

    /// <summary>The masks of the data bits on a branch of the detector's trellis, whose symbols are those after any feedback.</summary>
    internal int[] Labels(Trellis trellis) => Encoder?.DataLabels ?? trellis.SymbolLabels();

    internal int Branch(int state, int symbol) => (state << SectionBits) | symbol;

    /// <summary>How far a differential encoder in this state has turned; 1 for any other.</summary>
    internal Complex32 PhasorOf(int state) => IsDifferential ? Phasors[state] : 1;

    /// <summary>The symbols of one branch after another.</summary>
    internal Complex32[] PointsIn(long section) => Points[Sections == 1 ? 0 : section % Sections];

    internal int SymbolsIn(long section) => Sections == 1 ? MostSymbols : PointsIn(section).Length / Next.Length;

    private IEnumerable<Complex32> Interleave(int section, int branch, Complex32?[] slots)
    {
        int taken = 0;
        foreach (Complex32? slot in slots)
        {
            yield return slot is Complex32 known
                ? known * PhasorOf(taken == 0 ? branch >> SectionBits : Next[branch])
                : PointsIn(section)[(branch * SymbolsIn(section)) + taken++];
        }
    }
}
