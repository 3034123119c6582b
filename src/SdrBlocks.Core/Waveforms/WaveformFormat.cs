using SdrBlocks.Core.Bursts;

namespace SdrBlocks.Core.Waveforms;

/// <summary>A waveform as its finder and the burst receiver see it. It is immutable.</summary>
public sealed class WaveformFormat : IBurstFormat
{
    /// <summary>The most frames an hour that white noise is expected to give.</summary>
    public const double FalseFramesPerHour = 0.005;

    private const int FewestKnownBits = 8, MostBands = 512;

    /// <exception cref="ArgumentException">No receiver could find or check its frames. The parameter's name is a path.</exception>
    public WaveformFormat(Waveform waveform, ReceiverHints? hints = null)
    {
        (Waveform, Hints) = (waveform, hints ??= new());
        Require.That(hints.Taps is >= 1 and <= 32, "There can be 1 to 32 taps.", "receiver.taps");
        Require.That(hints.Iterations is null or (>= 1 and <= 100), "There can be 1 to 100 passes.", "receiver.iterations");
        Require.That(hints.MaxOffset is null or >= 0, "The offset is a distance, so it is not negative.", "receiver.max-offset");
        Require.That(
            waveform.Coding.Chance < 1,
            "Nothing would tell a frame from noise. It needs a crc step or a reed-solomon step that covers some of it.",
            "waveform.coding");
        KnownPattern[] patterns = KnownPattern.Of(waveform);
        KnownSymbols = patterns.Min(pattern => pattern.Count);
        Require.That(
            KnownSymbols * waveform.SymbolBits >= FewestKnownBits && KnownSymbols > hints.Taps,
            $"Only {KnownSymbols} symbols are the same in every burst, which is too few to find it by. "
            + "It needs known symbols or a sync word before any data of varying length.",
            "waveform.layout");
        Require.That(
            waveform.Modulation is not LinearModulation { Differential: not null } || patterns[0].Symbols[0] is not null
                || waveform.Coding.Steps.Any(step => step.Corrects),
            "The first differential symbol has nothing before it, so its data would be lost. Put a known symbol first.",
            "waveform.layout");
        Require.That(MaxOffset <= MostBands / 16.0, $"The offset can be {MostBands / 16} times the baud rate.", "receiver.max-offset");
        Plan = waveform.Modulation.CreateSearch(patterns, MaxOffset, hints.Taps);
        Starts = waveform.Coding.StartsToTry();

        // HDLC may open with more flags than are described.
        MostBits = waveform.Coding.MostBits + (waveform.Coding.HdlcPlace is null ? 0 : 64);
        MostSymbols = waveform.Arrange(MostBits).Length;
        EvidenceNeeded = Math.Log(Plan.Cells * waveform.Baud * 3600 * MostChecks * waveform.Coding.Chance / FalseFramesPerHour);
    }

    /// <summary>The waveform.</summary>
    public Waveform Waveform { get; }

    /// <summary>The hints.</summary>
    public ReceiverHints Hints { get; }

    /// <summary>The symbols that every burst has in the same place.</summary>
    public int KnownSymbols { get; }

    /// <summary>The highest frequency of the input that the finder looks at, in hertz.</summary>
    public double BandwidthHz => Waveform.Baud * (MaxOffset + (1.1 * Waveform.Modulation.Bandwidth));

    /// <summary>The most different words that are checked for one candidate. A weak check bears fewer.</summary>
    internal int MostChecks => (int)Math.Clamp(Math.ScaleB(1, -11) / Waveform.Coding.Chance, 1, 32);

    internal SearchPlan Plan { get; }

    internal int[] Starts { get; }

    internal int MostBits { get; }

    internal int MostSymbols { get; }

    /// <summary>No check is tried unless noise would look so much like a burst less often than e to the minus this.</summary>
    internal double EvidenceNeeded { get; }

    /// <summary>The symbols that a candidate has before the burst's first, and after the longest burst's last.</summary>
    internal int Margin => 48 + (4 * Hints.Taps) + (MostSymbols / (Waveform.Modulation is FskModulation ? 50 : 2000));

    internal int CandidateSamples => (MostSymbols + (2 * Margin)) * Plan.SamplesPerSymbol;

    private double MaxOffset => Hints.MaxOffset / Waveform.Baud ?? 0.05;

    IBurstModel IBurstFormat.CreateModel(BurstReceiverOptions options) => new WaveformModel(this, options);
}
