using static System.FormattableString;

namespace SdrBlocks.Blocks;

/// <summary>Turns what a diagnosis has measured into causes, with their evidence and advice.</summary>
internal static class Wording
{
    /// <summary>Few links work below this Es/N₀.</summary>
    private const double WeakDb = 6;

    private const double MuchClipping = 0.05;

    private const string StrongerAdvice = "Try more gain or a better antenna.";
    private const string OtherAdvice = "It may be of another kind, or too short. Check the flowgraph, its parameters and the sample rate.";
    private const string PlotAdvice = "'sdrblocks info --plot' shows a recording.";

    public static LikelyCause Empty(string what) => new(Cause.NoSignal, $"The input gave {what}.", "Check its source.");

    public static IEnumerable<LikelyCause> Of(Levels levels)
    {
        if (levels.Clipped > MuchClipping)
        {
            string evidence = Invariant($"The input clips: {100 * levels.Clipped:0} % of its values lie at the limit.");
            yield return new(Cause.Clipping, evidence, "Lower the gain, or check --format.");
        }

        if (levels.IsCoarse)
        {
            yield return new(Cause.TooWeak, "The input is too weak: it moves only the lowest steps of its converter.", "Raise the gain.");
        }
    }

    /// <param name="remedy">What made frames pass.</param>
    /// <param name="passed">How many.</param>
    /// <param name="input">What the input is said to be.</param>
    /// <param name="tuned">Where the receiver listens.</param>
    public static IEnumerable<LikelyCause> Of(Treatment remedy, int passed, StreamFormat input, double tuned)
    {
        double statedRate = input.ChannelRate;
        (string proof, double rate) = ($"with that corrected, a trial gave {Count(passed)}.", remedy.Rate ?? statedRate);
        if (remedy.Swaps)
        {
            yield return new(Cause.SwappedIq, $"I and Q are swapped: {proof}", "Try --swap-iq, or leave it out if it was given.");
        }

        if (remedy.Rate is not null)
        {
            string evidence = $"The sample rate of {Numbers.Format(statedRate)} is wrong: {proof}";
            yield return new(Cause.WrongSampleRate, evidence, $"Try --sample-rate {Numbers.Format(rate)}.") { Hertz = rate };
        }

        if (remedy.Center is double center)
        {
            double offset = Math.Round(center * rate / 10) * 10;
            string evidence = $"The signal is off centre by {Kilohertz(offset - tuned)}: {proof}";
            string other = input.CenterFrequency is double hertz ? Invariant($", or --frequency {hertz + offset:0}") : "";
            yield return new(Cause.OffCenter, evidence, $"Try --offset {Numbers.Format(offset)}{other}.") { Hertz = offset };
        }
    }

    /// <summary>For a verdict on a part of the input, which may have missed the signal.</summary>
    public static LikelyCause OnPart(LikelyCause cause, double seconds) =>
        cause with
        {
            Advice =
            Invariant($"{cause.Advice} Only a stretch {seconds:0.#} s into the run was tried; --start chooses another.")
        };

    /// <summary>For frames that were found, and failed.</summary>
    public static IEnumerable<LikelyCause> Of(List<Frame> failed)
    {
        // A few of them may be noise, so the better ones tell.
        double[] snrs = [.. failed.Select(frame => frame.SnrDb).OfType<double>().Order()];
        double? snrDb = snrs.Length > 0 ? Math.Round(snrs[snrs.Length * 3 / 4]) + 0 : null;
        if (snrDb < WeakDb)
        {
            yield return new(Cause.TooWeak, Invariant($"The signal is too weak: its Es/N0 is about {snrDb} dB."), StrongerAdvice);
        }

        string level = snrDb >= WeakDb ? Invariant($" at an Es/N0 of about {snrDb} dB") : "";
        string advice = snrDb < WeakDb ? "" : "Compare the code, scrambler, bit order and CRC with the transmitter's. ";
        string found = $"Sync was found for {Count(failed.Count)}{level}, but every check failed.";
        yield return new(Cause.ChecksFail, found, $"{advice}--failed prints the frames.");
    }

    /// <summary>For audio in which the receiver found nothing.</summary>
    public static LikelyCause OfAudio(bool hasClock) => hasClock
        ? new(Cause.OtherSignal, "There is a signal of the right baud rate, but the receiver finds no frame in it.", OtherAdvice)
        : new(
            Cause.NoSignal,
            "No signal of this baud rate shows in the audio: it is absent, too weak, or of another kind.",
            $"Check the flowgraph, and the radio's frequency and mode. {PlotAdvice}");

    /// <summary>For I and Q in which it found nothing, from the signal nearest to where it listens.</summary>
    public static LikelyCause Of(Occupied? signal)
    {
        if (signal is null)
        {
            return new(Cause.NoSignal, "No signal stands out of the noise.", $"Check the frequency, antenna and gain. {PlotAdvice}");
        }

        (string place, double snrDb) = ($"{Kilohertz(signal.Width)} wide at {Kilohertz(signal.Center)}", Math.Round(signal.SnrDb) + 0);
        return snrDb < WeakDb
            ? new(Cause.TooWeak, Invariant($"The signal, {place}, is too weak: its Es/N0 is about {snrDb} dB."), StrongerAdvice)
            : new(Cause.OtherSignal, $"There is a signal, {place}, but the receiver finds no frame in it.", OtherAdvice);
    }

    private static string Kilohertz(double hertz) => Invariant($"{Math.Round(hertz / 1e3, Math.Abs(hertz) < 2e4 ? 1 : 0) + 0} kHz");

    private static string Count(int frames) => frames == 1 ? "1 frame" : $"{frames} frames";
}
