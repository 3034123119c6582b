namespace SdrBlocks.Core.Blind;

/// <summary>
/// Lists the likeliest words after the decided one, by turning its least reliable channel symbols (Chase 1972). Each guess gives a wrong
/// word a chance to pass the CRC, so it offers only those that the LLRs themselves give a fair chance of being right.
/// </summary>
internal sealed class Guesser
{
    /// <summary>A word is worth a check if its own probability is at least this.</summary>
    public const double LeastChance = 0.01;

    private const int Places = 8;

    private readonly int[] _places = new int[Places];
    private readonly float[] _costs = new float[1 << Places];
    private readonly int[] _patterns = new int[1 << Places];
    private int _count;

    /// <summary>The guesses given since the last <see cref="Plan"/>.</summary>
    public int Given { get; private set; }

    /// <summary>The probability that every decision is right.</summary>
    public static double Chance(ReadOnlySpan<float> llrs)
    {
        double chance = 1;
        foreach (float llr in llrs)
        {
            chance /= Math.Abs(llr) < 12 ? 1 + MathF.Exp(-Math.Abs(llr)) : 1;
        }

        return chance;
    }

    /// <summary>Plans up to so many guesses at these symbols.</summary>
    public void Plan(ReadOnlySpan<float> llrs, int most)
    {
        Span<float> sizes = stackalloc float[Places];
        sizes.Fill(float.MaxValue / Places);
        for (int n = 0; n < llrs.Length; n++)
        {
            if (Math.Abs(llrs[n]) < sizes[^1])
            {
                (sizes[^1], _places[^1]) = (Math.Abs(llrs[n]), n);
                sizes.Sort(_places.AsSpan());
            }
        }

        for (int pattern = 0; pattern < _patterns.Length; pattern++)
        {
            _patterns[pattern] = pattern;
            _costs[pattern] = pattern == 0 ? -1e-3f : _costs[pattern & (pattern - 1)] + 1e-3f + sizes[int.TrailingZeroCount(pattern)];
        }

        Array.Sort(_costs, _patterns);
        double budget = Math.Log(Chance(llrs) / LeastChance);
        (_count, Given) = (Math.Min(most, _costs.Skip(1).Count(cost => cost < budget)), 0);
    }

    /// <summary>Turns the last guess into the next, or returns false.</summary>
    public bool Next(Span<float> llrs)
    {
        if (Given == _count)
        {
            return false;
        }

        for (int changes = _patterns[Given] ^ _patterns[++Given]; changes != 0; changes &= changes - 1)
        {
            llrs[_places[int.TrailingZeroCount(changes)]] *= -1;
        }

        return true;
    }
}
