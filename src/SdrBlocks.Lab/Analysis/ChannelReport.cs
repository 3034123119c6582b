using System.Numerics;
using System.Text.Json;
using System.Text.Json.Nodes;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Lab.Charts;

namespace SdrBlocks.Lab.Analysis;

/// <summary>A channel to analyse, and the detectors' settings.</summary>
internal sealed record AnalysisSettings
{
    /// <summary>The taps, which are scaled to unit energy.</summary>
    public required IReadOnlyList<Complex32> Taps { get; init; }

    /// <summary>The points.</summary>
    public Constellation Constellation { get; init; } = Constellation.Bpsk;

    /// <summary>Where the bounds are taken.</summary>
    [Unit("dB")]
    public IReadOnlyList<double> Ebn0 { get; init; } = [6, 8, 10, 12, 14, 16];

    /// <inheritdoc cref="DetectorOptions.Memory"/>
    [Limits(0, 63)]
    public int? Memory { get; init; }

    /// <inheritdoc cref="DetectorOptions.Target"/>
    public IReadOnlyList<Complex32>? Target { get; init; }

    /// <inheritdoc cref="SearchSize.Lag"/>
    [Limits(0, DetectorOptions.MaxLag)]
    public int? Lag { get; init; }

    /// <inheritdoc cref="SearchSize.Survivors"/>
    [Limits(1, DetectorOptions.MaxSurvivors)]
    public int Survivors { get; init; } = 16;

    /// <inheritdoc cref="SearchSize.Transitions"/>
    [Limits(1, 4096)]
    public int Transitions { get; init; } = 4;

    /// <summary>For the operations alone: the antennas at each end, each link with so many taps.</summary>
    [Limits(1, 4)]
    public int Antennas { get; init; } = 1;

    /// <inheritdoc cref="SearchSize.EncoderStates"/>
    [Limits(1, 1 << 16)]
    public int EncoderStates { get; init; } = 1;

    /// <inheritdoc cref="SearchSize.Completion"/>
    [Limits(0, 8)]
    public int Completion { get; init; }
}

/// <summary>A bound on one detector's bit error rate at each Eb/N₀; null where it does not hold.</summary>
/// <param name="Detector">Its id, and any settings.</param>
/// <param name="Kind">union, glave, or estimate.</param>
/// <param name="Ber">The rates.</param>
internal sealed record BoundRow(string Detector, string Kind, IReadOnlyList<double?> Ber);

/// <summary>All that theory says of a channel. What it cannot say of a detector is left out, with a note.</summary>
internal sealed class ChannelReport
{
    private const int MostTaps = 32, MostLevels = 100, Frequencies = 128;

    private readonly Dictionary<string, NearestError> _nearest = [];
    private readonly Dictionary<string, double?> _glaveFrom = [];
    private readonly List<BoundRow> _bounds = [];
    private readonly List<(string What, string Why)> _gaps = [];

    /// <exception cref="ArgumentException">The settings are past a limit.</exception>
    public ChannelReport(AnalysisSettings settings)
    {
        if (settings.Taps.Count > MostTaps || settings.Ebn0.Count > MostLevels || settings.Ebn0.Any(level => Math.Abs(level) > 100))
        {
            throw new ArgumentException($"It takes up to {MostTaps} taps, and up to {MostLevels} values of Eb/N0 within 100 dB of 0.");
        }

        (Settings, Taps) = (settings, Spectra.Scaled(settings.Taps));
        int memory = settings.Memory ?? EngineBuilder.DefaultMemory(settings.Constellation.BitsPerSymbol);
        Memory = Math.Min(memory, Taps.Count - 1);
        Operations = [.. OperationCounts.Of(new()
        {
            Points = settings.Constellation.Points.Length,
            ChannelMemory = Taps.Count - 1,
            Memory = memory,
            Lag = settings.Lag,
            Survivors = settings.Survivors,
            Transitions = settings.Transitions,
            Senders = settings.Antennas,
            Receivers = settings.Antennas,
            EncoderStates = settings.EncoderStates,
            Completion = settings.Completion,
        })];

        DetectorOptions Reduced(DetectorAlgorithm algorithm) => new() { Algorithm = algorithm, Memory = Memory };
        DetectorOptions compensated = Reduced(DetectorAlgorithm.BcMfDfse), truncated = Reduced(DetectorAlgorithm.TruncatedMlse);
        Add("mlse", new() { Algorithm = DetectorAlgorithm.Mlse });
        Add("dfse", Reduced(DetectorAlgorithm.Dfse));
        Add("dfse, front-end=white", Reduced(DetectorAlgorithm.Dfse) with { FrontEnd = FrontEnd.White });
        Add("zf-dfse", Reduced(DetectorAlgorithm.ZfDfse));
        Add("truncated-mlse", settings.Target is null ? truncated : truncated with { Memory = null, Target = settings.Target });
        Add("mf-dfse", Reduced(DetectorAlgorithm.MfDfse), hasGlave: true);
        Add("bc-mf-dfse", compensated);
        Add("bc-mf-dfse, tentative=linear", compensated with { Tentative = TentativeRule.Linear }, hasGlave: true, hasDistance: false);
        Add("bc-mf-dfse, stages=2", compensated with { Stages = 2 }, hasDistance: false);
        Add("bc-mf-dfse, genie", compensated, hasGenie: true, hasDistance: false);
    }

    /// <summary>What was asked.</summary>
    public AnalysisSettings Settings { get; }

    /// <summary>The taps, with unit energy.</summary>
    public IReadOnlyList<Complex> Taps { get; }

    /// <summary>The symbols in a reduced state.</summary>
    public int Memory { get; }

    /// <summary>Each detector's nearest error event.</summary>
    public IReadOnlyDictionary<string, NearestError> Nearest => _nearest;

    /// <summary>The bounds.</summary>
    public IReadOnlyList<BoundRow> Bounds => _bounds;

    /// <inheritdoc cref="DetectorAnalysis.GlaveThreshold"/>
    public IReadOnlyDictionary<string, double?> GlaveFromDb => _glaveFrom;

    /// <summary>Each detector's cost.</summary>
    public IReadOnlyList<(string Detector, Operations Operations)> Operations { get; }

    /// <summary>What is left out or uncertain, and why.</summary>
    public IEnumerable<string> Notes =>
        _gaps.GroupBy(gap => gap.Why, gap => gap.What).Select(same => $"{string.Join("; ", same)}: {same.Key}");

    /// <summary>The power gain in dB, down to −100, from −½ to ½ cycle a symbol.</summary>
    public IReadOnlyList<ChartPoint> Spectrum =>
        [.. Enumerable.Range(-Frequencies / 2, Frequencies + 1).Select(i => (double)i / Frequencies)
        .Select(frequency => new ChartPoint(frequency, 10 * Math.Log10(Math.Max(1e-10, Spectra.PowerAt(Taps, frequency)))))];

    /// <summary>The spectrum and the bounds.</summary>
    public IReadOnlyList<Chart> Charts() =>
    [
        new("spectrum", "The channel's spectrum", "frequency, cycles a symbol", "gain, dB", [new("", 0, Stroke.Solid, Spectrum)]),
        new("bounds", $"Bounds without error propagation, with a memory of {Memory}", "Eb/N₀, dB", "bit error rate", [..
            from rows in _bounds.GroupBy(row => row.Detector).Index()
            from row in rows.Item
            where row.Ber.Any(rate => rate is not null)
            select new Series(
                row.Kind == "union" ? row.Detector : $"{row.Detector} ({row.Kind})",
                rows.Index,
                row.Kind == "union" ? Stroke.Marked : row.Kind == "glave" ? Stroke.Dotted : Stroke.Dashed,
                [.. Settings.Ebn0.Zip(row.Ber).Where(at => at.Second is not null).Order()
                    .Select(at => new ChartPoint(at.First, at.Second!.Value))])])
        {
            IsLogarithmic = true,
            Top = 0.5,
            Bottom = Math.Max(1e-10, _bounds.SelectMany(row => row.Ber).Min() ?? 0),
        },
    ];

    /// <summary>All of it. A complex number is [re, im].</summary>
    public JsonObject ToJson()
    {
        static IEnumerable<double[]> Pairs(IEnumerable<Complex> values) => values.Select(value => new[] { value.Real, value.Imaginary });
        return JsonSerializer.SerializeToNode(
            new
            {
                Taps = Pairs(Taps),
                MinimumPhase = Pairs(Spectra.MinimumPhaseOf(Taps)),
                Correlation = Pairs(Spectra.Correlation(Taps)),
                Zeros = Pairs(Spectra.Zeros(Taps)),
                Spectrum = new { Frequency = Spectrum.Select(point => point.X), GainDb = Spectrum.Select(point => point.Y) },
                Memory,
                HalfDistances = _nearest.ToDictionary(found => found.Key, found => found.Value.HalfDistance),
                NearestErrors = _nearest.ToDictionary(found => found.Key, found => Pairs(found.Value.Errors)),
                Ebn0Db = Settings.Ebn0,
                Bounds,
                GlaveFromDb,
                Operations = Operations.ToDictionary(),
                Notes,
            },
            Documents.Options)!.AsObject();
    }

    private void Add(string name, DetectorOptions options, bool hasGlave = false, bool hasGenie = false, bool hasDistance = true)
    {
        string what = name;
        try
        {
            var analysis = new DetectorAnalysis(Settings.Constellation, Taps, options, hasGenie);
            if (hasDistance && !(_nearest[name] = analysis.Nearest()).IsCertain)
            {
                _gaps.Add((name, "The search for the nearest error met its limit, so the distance may be less."));
            }

            what = $"bound of {name}";
            _bounds.Add(new(name, analysis.IsEstimate ? "estimate" : "union", [.. Settings.Ebn0.Select(analysis.UnionBound)]));
            if (hasGlave && Settings.Constellation == Constellation.Bpsk)
            {
                _glaveFrom[name] = analysis.GlaveThreshold();
                _bounds.Add(new(name, "glave", [.. Settings.Ebn0.Select(analysis.GlaveBound)]));
            }
        }
        catch (ArgumentException refusal)
        {
            _gaps.Add((what, ParameterException.Reason(refusal)));
        }
    }
}
