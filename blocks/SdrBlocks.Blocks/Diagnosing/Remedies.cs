using System.Globalization;

namespace SdrBlocks.Blocks;

/// <summary>The treatments that are worth a trial, the likeliest first. What a survey shows keeps them few.</summary>
internal static class Remedies
{
    private const int MostMeasuredRates = 3;

    /// <summary>A short excerpt is cheap to try, so it gets more guesses at its rate.</summary>
    private const int FewestGuesses = 10, MostGuesses = 60, GuessedSamples = 1 << 22;

    private const double GsmBaud = 1625e3 / 6;

    /// <summary>Below this Es/N₀ a signal would give no frame even if a guess were right.</summary>
    private const double HopelessDb = 0;

    /// <summary>A measured baud rate may be off by this share.</summary>
    private const double BaudTolerance = 0.003;

    /// <summary>Multipath tilts a spectrum, so its centre is also tried so many bauds to each side.</summary>
    private static readonly double[] Misses = [0.03, -0.03, 0.06, -0.06];

    private static readonly double[] AudioRates = [8e3, 11_025, 16e3, 22_050, 24e3, 32e3, 44_100, 48e3, 96e3, 192e3];

    private static readonly double[] RadioRates =
    [
        .. AudioRates, 240e3, 250e3, 384e3, 500e3, 768e3, 912e3, 960e3, 1e6, 1.024e6, 1.2e6, 1.536e6, 1.8e6, 1.92e6, 2e6, 2.048e6,
        2.4e6, 2.5e6, 2.56e6, 2.88e6, 3e6, 3.2e6, 4e6, 5e6, 6e6, 8e6, 10e6, 20e6, 2 * GsmBaud, 4 * GsmBaud, 8 * GsmBaud,
    ];

    /// <summary>For I and Q.</summary>
    /// <param name="survey">Has the stated sample rate, and measures baud rates.</param>
    /// <param name="signals">What it has found.</param>
    /// <param name="tuned">Where the receiver listens.</param>
    /// <param name="bauds">The baud rates that it expects.</param>
    /// <param name="isSynced">Whether it finds frames already, so that nothing is far off.</param>
    public static IEnumerable<Treatment> For(Survey survey, List<Occupied> signals, double tuned, double[] bauds, bool isSynced)
    {
        yield return new(Swaps: true);
        if (bauds.Length == 0 || signals.Count == 0)
        {
            yield break;
        }

        double rate = survey.Rate;
        foreach (Occupied signal in signals.Where(signal => Math.Abs(signal.Center - tuned) > 0.01 * bauds[0]))
        {
            yield return new(Center: signal.Center / rate);
            yield return new(Swaps: true, Center: -signal.Center / rate);
        }

        Occupied nearest = signals.MinBy(signal => Math.Abs(signal.Center - tuned))!;
        double[] measured = [.. survey.FindBauds(nearest)];
        (bool isRight, double center) = (Includes(measured, bauds), nearest.Center / rate);
        bool isAway = Math.Abs(nearest.Center - tuned) > nearest.Width / 4, isWorthGuessing = !isSynced && nearest.SnrDb > HopelessDb;
        double[] rates = [.. RatesFor(rate, bauds, measured)];
        int guesses = isRight || !isWorthGuessing ? 0 : Math.Clamp(GuessedSamples / survey.Samples, FewestGuesses, MostGuesses);
        foreach (double other in rates.Concat(Guesses(rate, nearest.Width / bauds[0]).Take(guesses)))
        {
            yield return new(Rate: other, Center: isAway ? center : null);
        }

        foreach (double other in rates.Take(isRight ? 0 : 1))
        {
            yield return new(Rate: other, Center: center);
            yield return new(Swaps: true, Rate: other, Center: -center);
        }

        foreach (double miss in isWorthGuessing ? Misses : [])
        {
            yield return new(Center: center + (miss * bauds[0] / rate));
        }
    }

    /// <summary>For audio: the other usual rate, and then those that its measured baud rates suggest.</summary>
    public static IEnumerable<Treatment> ForAudio(double rate, double[] bauds, double[] measured) =>
        RatesFor(rate, bauds, measured).Prepend(rate == 48e3 ? 44_100 : 48e3).Select(other => new Treatment(Rate: other));

    /// <summary>Whether one of the measured baud rates is an expected one.</summary>
    public static bool Includes(double[] measured, double[] bauds) =>
        measured.Any(line => bauds.Any(baud => IsNear(line, baud, BaudTolerance)));

    private static bool IsNear(double value, double other, double share) => Math.Abs((value / other) - 1) < share;

    /// <summary>
    /// The rates at which a signal would be about as wide as its baud rate: half and twice the stated one, then the usual ones,
    /// and then any of two digits.
    /// </summary>
    private static IEnumerable<double> Guesses(double rate, double widthInBauds)
    {
        double Misfit(double other) => Math.Abs(Math.Log(widthInBauds * other / rate / 1.1));
        IEnumerable<double> round =
            Enumerable.Range(-250, 501).OrderBy(Math.Abs).Select(step => Significant(rate * Math.Exp(step / 125.0), 2));
        return new[] { 2 * rate, rate / 2 }.Concat(RadioRates.OrderBy(Misfit)).Concat(round).Distinct()
            .Where(other => other != rate && Misfit(other) < 0.8);
    }

    /// <summary>A clock at the right baud rate leaves only one doubt: it may be the second harmonic of the true one.</summary>
    private static IEnumerable<double> RatesFor(double rate, double[] bauds, double[] measured) => Includes(measured, bauds)
        ? [2 * rate]
        : measured.SelectMany(line => bauds.Select(baud => Round(rate * baud / line))).Distinct()
            .OrderBy(other => !RadioRates.Contains(other)).Take(MostMeasuredRates);

    /// <summary>The usual rate, or the roundest number, that a measured one may be.</summary>
    private static double Round(double rate) =>
        RadioRates.Append(Significant(rate, 2)).Where(round => IsNear(rate, round, BaudTolerance))
            .Concat(IsNear(rate, Significant(rate, 3), BaudTolerance / 10) ? [Significant(rate, 3)] : [])
            .FirstOrDefault(Significant(rate, 5));

    private static double Significant(double value, int digits) =>
        Numbers.Parse(value.ToString($"G{digits}", CultureInfo.InvariantCulture));
}
