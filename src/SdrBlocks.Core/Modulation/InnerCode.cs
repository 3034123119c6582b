using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Modulation;

/// <summary>
/// An encoder that stands between the bits and the symbols, so that a detector follows it on its own trellis.
/// Behind an interleaver and an outer code, it makes a serial turbo code.
/// </summary>
public sealed class InnerCode
{
    private readonly ConvolutionalCode? _code;
    private readonly int[] _next;
    private readonly int[] _data;
    private readonly Complex32[] _points;

    private InnerCode(
        int bits, int states, int symbols, Func<int, int, (int Next, int Data, Complex32[] Points)> step, ConvolutionalCode? code)
    {
        (BitsPerStep, SymbolsPerStep, _code) = (bits, symbols, code);
        (int Next, int Data, Complex32[] Points)[] branches =
            [.. Enumerable.Range(0, states << bits).Select(branch => step(branch >> bits, branch & ((1 << bits) - 1)))];
        (_next, _data) = ([.. branches.Select(branch => branch.Next)], [.. branches.Select(branch => branch.Data)]);
        _points = [.. branches.SelectMany(branch => branch.Points)];
        HasConstantEnergy = _points.All(point => Math.Abs(point.MagnitudeSquared - 1) < 1e-5);
    }

    /// <summary>The bits that a step takes.</summary>
    public int BitsPerStep { get; }

    /// <summary>The symbols that it gives.</summary>
    public int SymbolsPerStep { get; }

    /// <summary>The steps that a state must hold for the encoder's sake. A differential encoder's phase is left to each survivor.</summary>
    internal int Memory => _code?.Memory ?? 0;

    internal bool IsDifferential { get; private init; }

    internal bool HasConstantEnergy { get; }

    /// <summary>Each symbol is the last one, turned by its Gray label's multiple of 360° / M.</summary>
    public static InnerCode Differential(Constellation constellation)
    {
        (Complex32 first, int count) = (constellation.Points[0], constellation.Points.Length);
        Require.That(
            None(constellation).HasConstantEnergy, $"Differential encoding needs PSK, not {constellation}.", nameof(constellation));
        int[] turns = [.. Enumerable.Range(0, count).OrderBy(rank => rank ^ (rank >> 1))];
        (int, int, Complex32[]) Step(int phase, int label) =>
            ((phase + turns[label]) % count, label, [first * Filters.Mixer.Phasor((double)(phase + turns[label]) / count)]);
        return new(constellation.BitsPerSymbol, count, 1, Step, null) { IsDifferential = true };
    }

    /// <summary>A convolutional code that starts at zero and has no tail. The coded bits of a step fill whole symbols.</summary>
    public static InnerCode Convolutional(ConvolutionalCode code, Constellation constellation)
    {
        Require.That(
            code.PuncturePeriod == 1 && code.Outputs % constellation.BitsPerSymbol == 0 && code.Inputs * code.Memory <= 12,
            "An inner code is not punctured, has up to 4096 states, and fills whole symbols with each step.",
            nameof(code));
        int states = 1 << (code.Inputs * code.Memory);
        (int, int, Complex32[]) Step(int state, int symbol)
        {
            int branch = (state << code.Inputs) | symbol;
            return (
                branch % states,
                code.DataLabels.Aggregate(0, (label, mask) => (2 * label) + Trellis.Label(branch, mask)),
                constellation.Map([.. code.CodedLabels.Select(mask => (byte)Trellis.Label(branch, mask))]));
        }

        return new(code.Inputs, states, code.Outputs / constellation.BitsPerSymbol, Step, code);
    }

    /// <summary>Each symbol is its own bits' point.</summary>
    public static InnerCode None(Constellation constellation) =>
        new(constellation.BitsPerSymbol, 1, 1, (_, label) => (0, label, [constellation.Points[label]]), null);

    /// <summary>Encodes bits, one byte each, until the symbols are full. Returns the state to go on from; the first is 0.</summary>
    public int Map(ReadOnlySpan<byte> bits, Span<Complex32> symbols, int state = 0)
    {
        for (; !symbols.IsEmpty; symbols = symbols[SymbolsPerStep..], bits = bits[BitsPerStep..])
        {
            int label = 0;
            foreach (byte bit in bits[..BitsPerStep])
            {
                label = (2 * label) + (bit & 1);
            }

            int branch = Branch(state, _code is null ? label : _data.AsSpan(Branch(state, 0), 1 << BitsPerStep).IndexOf(label));
            for (int i = 0; i < SymbolsPerStep; i++)
            {
                symbols[i] = _points[(branch * SymbolsPerStep) + i];
            }

            state = _next[branch];
        }

        return state;
    }

    /// <summary>The masks of the data bits on a branch of the detector's trellis, whose symbols are those after any feedback.</summary>
    internal int[] Labels(Trellis trellis) => _code?.DataLabels ?? trellis.SymbolLabels();

    internal int Branch(int state, int symbol) => (state << BitsPerStep) | symbol;

    internal int NextOf(int branch) => _next[branch];

    internal int DataOf(int branch) => _data[branch];

    internal ReadOnlySpan<Complex32> PointsOf(int branch, int branches) =>
        _points.AsSpan(branch * SymbolsPerStep, branches * SymbolsPerStep);
}
