using SdrBlocks.Core.Filters;

namespace SdrBlocks.Core.Waveforms;

/// <summary>A sample of a known signal, at its distance from the centre of the burst's first symbol.</summary>
internal readonly record struct TemplateTap(int Offset, Complex32 Value);

/// <summary>What a finder correlates with for one pattern.</summary>
/// <param name="Pattern">The pattern.</param>
/// <param name="Groups">Each has a phase of its own.</param>
/// <param name="Anchor">The symbols from which a demodulator starts.</param>
internal sealed record Template(KnownPattern Pattern, TemplateTap[][] Groups, Range Anchor)
{
    /// <summary>For FSK: its deviation over the described one.</summary>
    public double Stretch { get; init; } = 1;

    public int Taps { get; } = Groups.Sum(group => group.Length);

    public int First { get; } = Groups.Min(group => group[0].Offset);

    public int Last { get; } = Groups.Max(group => group[^1].Offset);
}

/// <summary>
/// How a waveform's bursts are looked for. The range of offsets is cut into bands; each is filtered and sampled on its own,
/// and correlated with the templates at a grid of frequencies. Time is counted in symbols.
/// </summary>
internal sealed record SearchPlan
{
    /// <summary>More known symbols than this add more cost than sensitivity.</summary>
    private const int EnoughSymbols = 64, LongestGroup = 128;

    private SearchPlan(double maxOffset, double widestHalfBand, double coherentSymbols)
    {
        int bands = Math.Max(1, (int)Math.Ceiling((maxOffset / widestHalfBand) - 1e-9));
        HalfBand = maxOffset / bands;
        Bands = Grid(bands, maxOffset);

        // A carrier half a step off loses 0.9 dB.
        Frequencies = Grid(Math.Max(1, (int)Math.Ceiling(4 * HalfBand * coherentSymbols)), HalfBand);
    }

    public double HalfBand { get; }

    /// <summary>The centre of each band.</summary>
    public double[] Bands { get; }

    /// <summary>The grid within a band.</summary>
    public double[] Frequencies { get; }

    public required Template[] Templates { get; init; }

    public required int SamplesPerSymbol { get; init; }

    /// <summary>The samples from one position that is tried to the next.</summary>
    public required int Hop { get; init; }

    /// <summary>The delays, one symbol apart, whose energies are added.</summary>
    public int Delays { get; init; } = 1;

    /// <summary>A band's filter, for an input of so many samples a symbol.</summary>
    public required Func<double, ImpulseResponse> Filter { get; init; }

    /// <summary>The templates' samples for each symbol.</summary>
    public int TapsPerSymbol { get; init; } = 1;

    /// <summary>The guesses at position and frequency for each symbol of the input.</summary>
    public double Cells => (double)SamplesPerSymbol / Hop * Bands.Length * Frequencies.Length * Templates.Length;

    /// <summary>The matched filter stays good enough for a sixteenth of the baud rate on each side.</summary>
    public static SearchPlan For(LinearModulation modulation, KnownPattern[] patterns, double maxOffset, int taps)
    {
        int rate = modulation.Bandwidth > 1 ? 4 : 2;
        Template[] templates = [.. patterns.Select(pattern => LinearTemplate(pattern, modulation.Differential, rate))];
        int span = templates.SelectMany(template => template.Groups).Max(group => 1 + ((group[^1].Offset - group[0].Offset) / rate));
        return new(maxOffset, 0.0625, span)
        {
            Templates = templates,
            SamplesPerSymbol = rate,
            Hop = rate / 2,
            Delays = taps,
            Filter = input => ImpulseResponse.MatchedTo(modulation.Pulse, input),
        };
    }

    /// <summary>The higher the index, the sooner an error of deviation or timing turns the phase, and the shorter are the groups.</summary>
    public static SearchPlan For(FskModulation modulation, KnownPattern[] patterns, double maxOffset)
    {
        const double WidestHalfBand = 0.5;
        int group = Math.Clamp((int)(2.5 / Math.Abs(modulation.Index)), 1, 4);
        double passband = (1.1 * modulation.Bandwidth) + Math.Min(maxOffset, WidestHalfBand);
        int rate = 4 * (int)Math.Ceiling(2.5 * passband / 4);

        // Its noise is white, and nothing is folded into the passband.
        ImpulseResponse LowPass(double input)
        {
            double narrower = Math.Min(rate, input), edge = Math.Min(passband, 0.45 * narrower);
            return ImpulseResponse.LowPass(edge / input, (narrower - edge) / input);
        }

        return new(maxOffset, WidestHalfBand, group)
        {
            // A tone that is a quarter of the baud rate off loses 0.9 dB.
            Templates = [.. patterns.SelectMany(pattern => Grid((int)Math.Ceiling(Math.Abs(modulation.Index) / 5), 0.1).Select(
                error => FskTemplate(pattern, modulation.Stretched(1 + error), rate, group) with { Stretch = 1 + error }))],
            SamplesPerSymbol = rate,
            Hop = rate / 4,
            TapsPerSymbol = rate,
            Filter = LowPass,
        };
    }

    private static double[] Grid(int count, double halfWidth) =>
        [.. Enumerable.Range(0, count).Select(index => halfWidth * ((2 * index) + 1 - count) / count)];

    /// <summary>The longest runs until there are enough. Of a very long one the end counts: a sync word follows its preamble.</summary>
    private static List<int[]> Runs(KnownPattern pattern, int longest)
    {
        List<int[]> runs = [];
        foreach (Range run in pattern.Runs().TakeWhile(_ => runs.Sum(taken => taken.Length) < EnoughSymbols))
        {
            runs.Add([.. Enumerable.Range(run.Start.Value, run.End.Value - run.Start.Value).TakeLast(longest)]);
        }

        return runs;
    }

    private static Template LinearTemplate(KnownPattern pattern, DifferentialCode? differential, int rate)
    {
        bool isDifferential = differential is not null;
        List<int[]> groups = Runs(pattern, LongestGroup);
        if (!isDifferential && groups[0].Length < EnoughSymbols / 2)
        {
            // Short runs and pilots share a phase with those near them.
            groups = [];
            for (int[] left = [.. Enumerable.Range(0, pattern.Symbols.Length).Where(k => pattern.Symbols[k] is not null).Take(4096)];
                left.Length > 0 && groups.Sum(group => group.Length) < EnoughSymbols;
                left = [.. left.Except(groups[^1])])
            {
                groups.Add(Enumerable.Range(0, left.Length)
                    .Select(first => left.Skip(first).TakeWhile(k => k < left[first] + LongestGroup).ToArray())
                    .MaxBy(window => window.Length)!);
            }
        }

        TemplateTap[] Taps(int[] places)
        {
            // The symbol before a differential run is its reference, so it is known too.
            Complex32 reference = Mixer.Phasor(differential?.Turn * (places[0] - 1) ?? 0), last = reference;
            TemplateTap[] taps =
                [.. places.Select(k => new TemplateTap(k * rate, last = pattern.Symbols[k]!.Value.Point * (isDifferential ? last : 1)))];
            return isDifferential && places[0] > 0 ? [new((places[0] - 1) * rate, reference), .. taps] : taps;
        }

        // Beside a long run, the few symbols of a short one would add more noise than signal.
        TemplateTap[][] taps = [.. groups.Where(group => 4 * group.Length >= groups[0].Length).Select(Taps)];
        return new(pattern, taps, (taps[0][0].Offset / rate)..(groups[0][^1] + 1));
    }

    private static Template FskTemplate(KnownPattern pattern, FskModulation modulation, int rate, int group)
    {
        List<int[]> runs = Runs(pattern, EnoughSymbols);
        Complex32[] symbols = [.. pattern.Symbols.Take(runs.Max(run => run[^1]) + 4).Select(symbol => symbol?.Point ?? 0)];
        var signal = new Complex32[symbols.Length * rate];
        modulation.Synthesize(symbols, -0.5, 1.0 / rate, signal);
        return new(
            pattern,
            [.. runs.SelectMany(run => run.Chunk(group)).Select(places => Enumerable.Range(places[0] * rate, places.Length * rate)
                .Select(n => new TemplateTap(n - (rate / 2), signal[n])).ToArray())],
            runs[0][0]..(runs[0][^1] + 1));
    }
}
