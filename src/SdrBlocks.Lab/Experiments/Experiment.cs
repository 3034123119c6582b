using System.Text.Json.Nodes;
using SdrBlocks.Lab.Analysis;
using SdrBlocks.Lab.Charts;
using SdrBlocks.Runtime.Definitions;
using SdrBlocks.Runtime.Flowgraphs;

namespace SdrBlocks.Lab;

/// <summary>An experiment file, read and checked down to every point. Every error starts FILE:LINE:COLUMN.</summary>
public sealed class Experiment
{
    /// <summary>The most points of all curves together.</summary>
    internal const int MaxPoints = 2000;

    private static readonly string[] HeadingKeys = ["name", "summary", "seed", "target", "stop", "quick", "show-iterations", "whitening"];
    internal static readonly string[] Keys =
        [.. HeadingKeys, "parameters", "sweep", "transmitter", "waveform", "channel", "receivers"];

    private readonly YamlMap _root;
    private readonly IReadOnlyDictionary<string, YamlNode> _settings;
    private readonly List<Curve> _curves = [];
    private readonly HashSet<string> _warnings = [];
    private int _points;

    private Experiment(string text, string file, IReadOnlyDictionary<string, string> settings)
    {
        YamlNode document = YamlReader.ReadFile(text, file);
        _root = document.IsNull ? throw document.Place.Error("The file is empty.") : document.AsMap("An experiment");
        _root.RequireKeys(Keys, "An experiment", "key");
        _settings = YamlReader.ReadSettings(settings);
        Heading heading = SettingsReader.Bind<Heading>(Only(_root, HeadingKeys.Contains), "An experiment");
        (Name, Summary, Seed, Target) =
            (heading.Name ?? Path.GetFileNameWithoutExtension(file), heading.Summary.Trim(), heading.Seed, heading.Target);
        (Stop, ShownIterations, Whitening) = (heading.Stop, [.. heading.ShowIterations.Where(pass => pass > 0)], heading.Whitening);
        QuickStop =
            heading.Quick ?? new() { Errors = 100, FrameErrors = 10, Bits = Math.Min(Stop.Bits, 100_000), Ber = Math.Max(Stop.Ber, 1e-3) };

        YamlNode receivers = _root["receivers"] ?? throw _root.Place.Error("An experiment needs 'receivers'.");
        string[] names = [.. Map(_root, "parameters").Entries.Concat(Map(_root, "sweep").Entries).Select(entry => entry.Key.Text)];
        foreach ((string name, YamlNode value) in _settings.Where(setting => !names.Contains(setting.Key)))
        {
            throw value.Place.Error($"{Name} has no parameter '{name}'. {Names.Suggest(name, names)}");
        }

        foreach (YamlNode receiver in receivers.AsList("receivers"))
        {
            AddCurves(receiver.AsMap("A receiver"), names);
        }

        // This comes after the curves, which report a mistyped use at its own line.
        foreach ((YamlScalar swept, _) in Map(_root, "sweep").Entries.Where(entry => !Uses(_root, entry.Key.Text)))
        {
            throw swept.Place.Error($"Nothing uses ${swept.Text}, so every point would be the same.");
        }

        if (_curves.Count == 0)
        {
            throw receivers.Place.Error("An experiment needs at least one receiver.");
        }
    }

    /// <summary>Its name; by default the file's.</summary>
    public string Name { get; }

    /// <summary>What it shows, or an empty string.</summary>
    public string Summary { get; }

    /// <summary>Draws the bits, the taps and the noise.</summary>
    public ulong Seed { get; }

    /// <summary>The bit error rate at which its curves are compared, if it names one.</summary>
    public double? Target { get; }

    /// <summary>When to stop.</summary>
    public StopRule Stop { get; }

    /// <summary>When to stop for a first look.</summary>
    public StopRule QuickStop { get; }

    /// <inheritdoc cref="Theory.Iterations"/>
    internal IReadOnlyList<int> ShownIterations { get; }

    /// <summary>A further plot, if it asks for one.</summary>
    internal WhiteningStudy? Whitening { get; }

    /// <summary>Its curves.</summary>
    public IReadOnlyList<Curve> Curves => _curves;

    /// <summary>What its receivers warn of.</summary>
    public IReadOnlyCollection<string> Warnings => _warnings;

    /// <summary>The file as JSON, with a waveform's description in place of its name; under 'set', the user's settings.</summary>
    internal JsonObject Describe()
    {
        YamlMap set = new(_root.Place, [.. _settings.Select(setting => (new YamlScalar(_root.Place, setting.Key), setting.Value))]);
        YamlMap file = _root["waveform"] is YamlScalar { Text: not ['$', ..] } ? DescribedSetups.Inline(_root) : _root;
        return SetupText.ToJson(file.With(new(_root.Place, "set"), set))!.AsObject();
    }

    /// <summary>Reads a file.</summary>
    /// <param name="path">The file.</param>
    /// <param name="settings">New values for its parameters; for a swept one, a list.</param>
    /// <exception cref="BadInputException">The file or a setting is wrong.</exception>
    public static Experiment Load(string path, IReadOnlyDictionary<string, string>? settings = null) =>
        Parse(TextFile.Read(path, "an experiment", maxMebibytes: 1), path, settings);

    /// <summary>As <see cref="Load"/>, from text; <paramref name="file"/> names it in messages.</summary>
    public static Experiment Parse(string text, string file, IReadOnlyDictionary<string, string>? settings = null) =>
        new(text, file, settings ?? new Dictionary<string, string>());

    private static bool Uses(YamlNode node, string parameter) => node switch
    {
        YamlMap map => map.Entries.Any(entry => Uses(entry.Value, parameter)),
        YamlList list => list.Items.Any(item => Uses(item, parameter)),
        _ => node is YamlScalar { IsPlain: true, Text: ['$', .. string name] } && name == parameter,
    };

    private static YamlMap Only(YamlMap map, Func<string, bool> keep) =>
        new(map.Place, [.. map.Entries.Where(entry => keep(entry.Key.Text))]);

    private static YamlMap Map(YamlMap owner, string key) => owner[key]?.AsMap(key) ?? new(owner.Place, []);

    /// <summary>A bound that the receiver does not have is refused here, before anything runs.</summary>
    private static IReadOnlyList<BoundKind> ReadBounds(YamlMap receiver, CurvePoint[] curve)
    {
        IReadOnlyList<BoundKind> bounds = SettingsReader.Bind<Drawn>(Only(receiver, key => key == "bounds"), "A receiver").Bounds;
        try
        {
            foreach (BoundKind kind in bounds)
            {
                SweepCharts.BoundAt(SweepCharts.AnalysisOf(curve[0].Setup), kind, ebn0: 20);
            }

            return bounds;
        }
        catch (ArgumentException refusal)
        {
            throw receiver["bounds"]!.Place.Error(ParameterException.Reason(refusal), refusal);
        }
    }

    /// <summary>A receiver's own 'set' and 'sweep' replace the file's values, and the user's settings replace both.</summary>
    private void AddCurves(YamlMap receiver, string[] names)
    {
        (YamlMap set, YamlMap sweep) = (Map(receiver, "set"), Map(_root, "sweep"));
        set.RequireKeys([.. names.Where(name => sweep[name] is null)], "The experiment", "parameter");
        Map(receiver, "sweep").RequireKeys([.. sweep.Entries.Select(entry => entry.Key.Text)], "The experiment", "swept parameter");
        (YamlScalar Key, IReadOnlyList<YamlNode> Values)[] swept = [.. sweep.Entries.Select(entry => (
            entry.Key,
            (_settings.GetValueOrDefault(entry.Key.Text) ?? Map(receiver, "sweep")[entry.Key.Text] ?? entry.Value) switch
            {
                YamlList { Items.Count: > 0 } list => list.Items,
                YamlScalar { IsNull: false } one => [one],
                YamlNode other => throw other.Place.Error($"The sweep needs a list of values for {entry.Key}."),
            }))];
        double points = swept.Aggregate(1.0, (count, parameter) => count * parameter.Values.Count);
        if (swept.Length == 0 || (_points += (int)Math.Min(points, MaxPoints + 1)) > MaxPoints)
        {
            throw sweep.Place.Error($"An experiment has a 'sweep', such as {{ ebn0: [4, 6, 8] }}, with up to {MaxPoints} points in all.");
        }

        Dictionary<string, YamlNode> overrides = set.Entries.ToDictionary(entry => entry.Key.Text, entry => entry.Value);
        _settings.Where(setting => sweep[setting.Key] is null).ToList().ForEach(setting => overrides[setting.Key] = setting.Value);
        IEnumerable<(YamlScalar Key, YamlNode Value)[]> combinations = [[]];
        foreach ((YamlScalar key, IReadOnlyList<YamlNode> values) in swept[..^1])
        {
            combinations = combinations.SelectMany(earlier => values.Select(value => ((YamlScalar, YamlNode)[])[.. earlier, (key, value)]));
        }

        foreach ((YamlScalar Key, YamlNode Value)[] others in combinations)
        {
            (YamlScalar axis, IReadOnlyList<YamlNode> values) = swept[^1];
            CurvePoint[] curve = [.. values.Select(value => ReadPoint(
                SettingsReader.Bind<Axis>(new YamlMap(value.Place, [(new(value.Place, "value"), value)]), $"{axis.Text}, the axis").Value,
                receiver,
                new(new(sweep.Place, [.. others, (axis, value), .. Map(_root, "parameters").Entries]), overrides)))];
            IEnumerable<string> labels = new ParameterScope(new(sweep.Place, others), new Dictionary<string, YamlNode>()).Listed
                .Select(parameter => $"{parameter.Name} {parameter.Value}");
            string name =
                string.Join(", ", labels.Prepend(receiver["name"]?.AsText("name") ?? curve[0].Setup.ReceiverName));
            _curves.Add(_curves.Exists(known => known.Name == name)
                ? throw receiver.Place.Error($"Two curves are called '{name}'. Give each receiver a 'name' of its own.")
                : new(name, axis.Text, curve, ReadBounds(receiver, curve)));
        }
    }

    private CurvePoint ReadPoint(double value, YamlMap receiver, ParameterScope scope)
    {
        YamlMap parts = Only(_root, key => key is "transmitter" or "waveform" or "channel")
            .With(new(receiver.Place, "receiver"), Only(receiver, key => key is not ("name" or "set" or "sweep" or "bounds")));
        parts = DescribedSetups.Inline(scope.Substitute(parts).AsMap("A set-up"));
        (ISetup setup, string? warning) = SetupText.Read(parts);
        _warnings.UnionWith(warning is null ? [] : [warning]);
        return new(value, setup) { Text = SetupText.Write(parts) };
    }

    private sealed record Heading
    {
        public string? Name { get; init; }

        public string Summary { get; init; } = "";

        public ulong Seed { get; init; } = 1;

        [Limits(1e-15, 1)]
        public double? Target { get; init; }

        public StopRule Stop { get; init; } = new();

        public StopRule? Quick { get; init; }

        public IReadOnlyList<int> ShowIterations { get; init; } = [];

        public WhiteningStudy? Whitening { get; init; }
    }

    private sealed record Drawn
    {
        public IReadOnlyList<BoundKind> Bounds { get; init; } = [];
    }

    private sealed record Axis
    {
        public required double Value { get; init; }
    }
}
