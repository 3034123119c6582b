using MathNet.Numerics.Distributions;

namespace SdrBlocks.Lab;

/// <summary>Errors in independent trials of one size. Within a trial they may come in bursts.</summary>
/// <param name="Trials">The trials.</param>
/// <param name="Items">The bits or frames in them all.</param>
/// <param name="Errors">The wrong ones.</param>
/// <param name="SquaredErrors">The sum of the squares of each trial's errors.</param>
public readonly record struct Tally(long Trials, long Items, long Errors, long SquaredErrors)
{
    /// <summary>Without an error nothing tells how long a burst of them would be, so the interval allows for this many.</summary>
    private const double UnseenBurst = 10;

    /// <summary>The share of items that are wrong.</summary>
    public double Rate => Items > 0 ? (double)Errors / Items : 0;

    /// <summary>Both together.</summary>
    public static Tally operator +(Tally left, Tally right) =>
        new(left.Trials + right.Trials, left.Items + right.Items, left.Errors + right.Errors, left.SquaredErrors + right.SquaredErrors);

    /// <summary>The one without a part of it.</summary>
    public static Tally operator -(Tally all, Tally part) =>
        new(all.Trials - part.Trials, all.Items - part.Items, all.Errors - part.Errors, all.SquaredErrors - part.SquaredErrors);

    /// <summary>
    /// The 95 % interval of the rate: Clopper and Pearson's, for as many independent items as would spread as the trials do
    /// (Korn and Graubard 1998). That number shrinks further where few trials, or few with errors, tell of the spread.
    /// </summary>
    public (double Low, double High) Interval()
    {
        if (Items == 0)
        {
            return (0, 1);
        }

        (double size, double inflation) = ((double)Items / Trials, UnseenBurst);
        if (Errors > 0 && Errors < Items)
        {
            double mean = (double)Errors / Trials, variance = (SquaredErrors - (Errors * mean)) / Math.Max(1, Trials - 1);
            double telling = Math.Clamp((double)Errors * Errors / SquaredErrors, 4, 1000);
            double doubt = Math.Pow(StudentT.InvCDF(0, 1, telling, 0.975) / Normal.InvCDF(0, 1, 0.975), 2);
            inflation = Trials > 1 ? variance / (mean * (1 - Rate)) * doubt : size;
        }

        double items = Items / Math.Clamp(inflation, 1, size), errors = Rate * items;
        return (
            Errors == 0 ? 0 : Quantile(errors, items - errors + 1, 0.025),
            Errors == Items ? 1 : Quantile(errors + 1, items - errors, 0.975));
    }

    /// <summary>A beta distribution's. With many errors it is Gaussian, and with few among many items a gamma distribution.</summary>
    private static double Quantile(double a, double b, double chance) =>
        Math.Min(a, b) > 1000 ? Normal.InvCDF(a / (a + b), Math.Sqrt(a * b / (a + b + 1)) / (a + b), chance)
        : b > 1e5 ? Gamma.InvCDF(a, 1, chance) / (a + b)
        : Beta.InvCDF(a, b, chance);
}
