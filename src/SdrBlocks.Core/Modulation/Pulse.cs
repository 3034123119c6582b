namespace SdrBlocks.Core.Modulation;

/// <summary>A real, even pulse of unit energy. Time is counted in symbols from its centre.</summary>
public sealed record Pulse
{
    private Pulse(double rollOff) => RollOff = rollOff;

    /// <summary>The excess bandwidth, as a share of the symbol rate.</summary>
    public double RollOff { get; }

    /// <summary>The highest frequency, in cycles a symbol.</summary>
    public double Bandwidth => (1 + RollOff) / 2;

    /// <summary>The symbols on each side beyond which the pulse is negligible.</summary>
    public int Reach => (int)Math.Clamp(Math.Ceiling(3 / RollOff), 6, 32);

    /// <summary>The root raised cosine.</summary>
    public static Pulse RootRaisedCosine(double rollOff)
    {
        Require.InRange(rollOff, 0.01, 1);
        return new(rollOff);
    }

    /// <summary>The pulse's value.</summary>
    public double At(double time)
    {
        // As a sum of sincs, the formula has no points where it divides zero by zero.
        double edges =
            (Sinc((RollOff * time) + 0.25) * double.CosPi(time + 0.25)) + (Sinc((RollOff * time) - 0.25) * double.CosPi(time - 0.25));
        return ((1 - RollOff) * Sinc((1 - RollOff) * time)) + (RollOff * edges);
    }

    /// <summary>The pulse as it leaves its matched filter.</summary>
    public double Autocorrelation(double time) => Sinc(time) * Math.PI / 4 * (Sinc((RollOff * time) + 0.5) + Sinc((RollOff * time) - 0.5));

    /// <summary>The taps of the matched filter, scaled so that a symbol of the unit pulse comes out with amplitude 1.</summary>
    public float[] MatchedTaps(double samplesPerSymbol)
    {
        Require.InRange(samplesPerSymbol, 1, (Filters.FirFilter.MaxTaps - 1) / (2 * Reach), "samples a symbol");
        int reach = (int)(Reach * samplesPerSymbol);
        return [.. Enumerable.Range(-reach, (2 * reach) + 1).Select(tap => (float)(At(tap / samplesPerSymbol) / samplesPerSymbol))];
    }

    internal static double Sinc(double x) => x == 0 ? 1 : double.SinPi(x) / (Math.PI * x);
}
