using SdrBlocks.Core.Framing;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Blind;

/// <summary>
/// The known bits by which a chain's frames are found in a stream of soft symbols. They may lie behind last steps that run on from frame
/// to frame, such as NRZI and a self-synchronising scrambler, so those are undone on the stream.
/// </summary>
internal sealed class FrameMark
{
    /// <summary>The symbols back that are summed for a bit, and the sign that their product gets.</summary>
    private readonly int[] _delays = [0];
    private readonly float _sign = 1;

    public FrameMark(CodingChain chain)
    {
        int place = chain.Steps.Count;
        Spread = chain.Steps[^1] is ManchesterStep ? 2 : 1;
        for (place -= Spread - 1; chain.Steps[place - 1].Inverse is (int[] delays, int added); place--)
        {
            _sign = (added == 0 ? 1 : -1) * (delays.Length % 2 == 0 ? 1 : _sign);
            _delays = [.. _delays.SelectMany(one => delays.Select(other => one + (Spread * other))).CountBy(delay => delay)
                .Where(count => count.Value % 2 == 1).Select(count => count.Key)];
        }

        byte[][] examples = [.. chain.Examples(0).Select(stages => stages[place])];
        Known = [.. Enumerable.Range(0, examples.Min(bits => bits.Length)).Where(n => examples.All(bits => bits[n] == examples[0][n]))
            .Select(n => (n * Spread, 1f - (2 * examples[0][n])))];
        HasFlags = chain.HdlcPlace is not null;
        Require.That(
            HasFlags ? Spread == 1 && chain.Steps.Take(place).Skip(chain.HdlcPlace!.Value + 1).All(step => step is FillerStep)
                : Known.Length >= 24,
            "Its frames need a sync word of 24 bits, or HDLC flags with no code behind them.",
            nameof(chain));
        (MostSymbols, IsCoded) = (chain.MostBits, chain.Steps.Any(step => step is ConvolutionalStep));
        LeastSymbols = HasFlags ? chain.Lengths(chain.Sizes[0])[chain.HdlcPlace!.Value] : chain.Lengths(chain.Sizes[0])[^1];
    }

    /// <summary>The symbols for each bit.</summary>
    public int Spread { get; }

    /// <summary>Each known bit's symbol within a frame, and its sign.</summary>
    public (int Offset, float Sign)[] Known { get; }

    /// <summary>The symbols before a bit's own that <see cref="Undo"/> needs.</summary>
    public int Reach => _delays.Max();

    /// <summary>Whether an inverted signal inverts the bits.</summary>
    public bool HasPolarity => _delays.Length % 2 == 1;

    public bool HasFlags { get; }

    /// <summary>Whether a convolutional code lets a frame through even where the eye is shut.</summary>
    public bool IsCoded { get; }

    /// <summary>Whether that code and a differential one behind it can iterate with each other.</summary>
    public bool IsTurbo => IsCoded && _delays.Length > 1;

    /// <summary>The shortest frame; with flags, what lies between them.</summary>
    public int LeastSymbols { get; }

    public int MostSymbols { get; }

    /// <summary>Writes the mean of the bit that would begin at each symbol.</summary>
    /// <param name="symbols">Their means, from <see cref="Reach"/> before the first bit's to one after the last's.</param>
    /// <param name="bits">Is filled.</param>
    /// <param name="scratch">As long as the symbols.</param>
    public void Undo(ReadOnlySpan<float> symbols, Span<float> bits, Span<float> scratch)
    {
        for (int n = 0; Spread == 2 && n < symbols.Length - 1; n++)
        {
            scratch[n] = (symbols[n] - symbols[n + 1]) / (1.001f - (symbols[n] * symbols[n + 1]));
        }

        bits.Fill(_sign);
        foreach (int delay in _delays)
        {
            FloatSpan.Multiply(bits, (Spread == 2 ? scratch : symbols).Slice(Reach - delay, bits.Length), bits);
        }
    }
}
