namespace SdrBlocks.Core.Modulation;

/// <summary>A real pulse of unit energy. Time is counted in symbols from its centre.</summary>
public sealed record Pulse
{
    private const int MaxTaps = 1024, MaxSymbols = 56;

    /// <summary>For a pulse that is given by samples: those, their autocorrelation, and their rate.</summary>
    private readonly (double[] Taps, double[] Lags, int Rate)? _sampled;

    private Pulse(double rollOff) =>
        (RollOff, Bandwidth, Reach) = (rollOff, (1 + rollOff) / 2, (int)Math.Clamp(Math.Ceiling(3 / rollOff), 6, 32));

    private Pulse(double[] taps, int rate)
    {
        double[] lags = [.. Enumerable.Range(1 - taps.Length, (2 * taps.Length) - 1)
            .Select(lag => taps.Skip(Math.Abs(lag)).Zip(taps).Sum(pair => pair.First * pair.Second) / rate)];

        // The share of the energy below a frequency, by the Fourier series of the autocorrelation.
        double Below(double cycles) =>
            lags.Select((value, lag) => value * 2 * cycles / rate * Sinc(2 * cycles / rate * (lag + 1 - taps.Length))).Sum();
        Bandwidth = Enumerable.Range(10, 10 * rate).Select(twentieths => twentieths / 20.0)
            .First(cycles => cycles >= rate / 2.0 || Below(cycles) > 0.9999);
        (_sampled, RollOff, Reach) = ((taps, lags, rate), Math.Clamp((2 * Bandwidth) - 1, 0.1, 1), (taps.Length / 2 / rate) + 4);
    }

    /// <summary>The excess bandwidth, as a share of the symbol rate.</summary>
    public double RollOff { get; }

    /// <summary>The highest frequency, in cycles a symbol.</summary>
    public double Bandwidth { get; }

    /// <summary>The symbols on each side beyond which the pulse is negligible.</summary>
    public int Reach { get; }

    /// <summary>The root raised cosine.</summary>
    public static Pulse RootRaisedCosine(double rollOff)
    {
        Require.InRange(rollOff, 0.01, 1);
        return new(rollOff);
    }

    /// <summary>The band-limited pulse with these samples, whose middle is its centre.</summary>
    public static Pulse Sampled(IReadOnlyList<double> taps, int samplesPerSymbol)
    {
        Require.InRange(samplesPerSymbol, 1, 64);
        Require.That(
            taps.Count <= Math.Min(MaxTaps, MaxSymbols * samplesPerSymbol),
            $"A pulse has at most {MaxTaps} taps, over {MaxSymbols} symbols.", nameof(taps));
        double energy = taps.Sum(tap => tap * tap) / samplesPerSymbol;
        Require.That(double.IsNormal(energy), "The taps must be finite, and not all zero.", nameof(taps));
        return new([.. taps.Select(tap => tap / Math.Sqrt(energy))], samplesPerSymbol);
    }

    /// <summary>The pulse's value.</summary>
    public double At(double time)
    {
        if (_sampled is var (taps, _, rate))
        {
            return Between(taps, time * rate);
        }

        // As a sum of sincs, the formula has no points where it divides zero by zero.
        double edges =
            (Sinc((RollOff * time) + 0.25) * double.CosPi(time + 0.25)) + (Sinc((RollOff * time) - 0.25) * double.CosPi(time - 0.25));
        return ((1 - RollOff) * Sinc((1 - RollOff) * time)) + (RollOff * edges);
    }

    /// <summary>The pulse as it leaves its matched filter.</summary>
    public double Autocorrelation(double time) => _sampled is var (_, lags, rate)
        ? Between(lags, time * rate)
        : Sinc(time) * Math.PI / 4 * (Sinc((RollOff * time) + 0.5) + Sinc((RollOff * time) - 0.5));

    /// <summary>The taps of the matched filter, scaled so that a symbol of the unit pulse comes out with amplitude 1.</summary>
    public float[] MatchedTaps(double samplesPerSymbol)
    {
        Require.InRange(samplesPerSymbol, 1, (Filters.FirFilter.MaxTaps - 1) / (2 * Reach), "samples a symbol");
        int reach = (int)(Reach * samplesPerSymbol);
        return [.. Enumerable.Range(-reach, (2 * reach) + 1).Select(tap => (float)(At(-tap / samplesPerSymbol) / samplesPerSymbol))];
    }

    /// <summary>What it is, in a few words.</summary>
    public override string ToString() => _sampled is var (taps, _, rate)
        ? $"a pulse of {taps.Length} taps at {rate} a symbol"
        : FormattableString.Invariant($"a root raised cosine of roll-off {RollOff}");

    private static double Between(double[] samples, double fromMiddle) =>
        samples.Select((sample, index) => sample * Sinc(fromMiddle + ((samples.Length - 1) / 2.0) - index)).Sum();

    internal static double Sinc(double x) => x == 0 ? 1 : double.SinPi(x) / (Math.PI * x);
}
