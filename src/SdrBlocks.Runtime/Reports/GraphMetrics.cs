using System.Diagnostics.Metrics;

namespace SdrBlocks.Runtime;

/// <summary>Publishes the counts of graphs on a <see cref="Meter"/>. They are read when a listener asks, so a graph pays nothing.</summary>
public sealed class GraphMetrics : IDisposable
{
    /// <summary>The name to listen for.</summary>
    public const string MeterName = "SdrBlocks";

    private readonly Lock _lock = new();
    private readonly Dictionary<string, Graph> _graphs = [];
    private readonly List<(Func<Graph, IEnumerable<Reading>> Read, Dictionary<Series, double> Earlier)> _counters = [];

    /// <param name="factory">Makes the meter, in a program that has one.</param>
    public GraphMetrics(IMeterFactory? factory = null)
    {
        Meter = factory?.Create(MeterName) ?? new(MeterName);
        AddCounter("sdrblocks.frames", "{frame}", "Frames that reached an output.", graph =>
            [new(graph.Totals.Passed, Tag: ("check", "passed")), new(graph.Totals.Failed, Tag: ("check", "failed"))]);
        AddCounter("sdrblocks.warnings", "{warning}", "Damage that the run survived.", graph => [new(graph.Totals.Warnings)]);
        AddCounter("sdrblocks.block.items", "{item}", "What a block has sent.", graph =>
            graph.Report().Where(block => block.ItemType is not null).Select(block => new Reading(block.Sent, block.Name)));
        AddCounter("sdrblocks.block.events", "{event}", "What else a block counts, such as dropped samples.", graph => graph.Report()
            .SelectMany(block => block.Counters.Select(counter => new Reading(counter.Value, block.Name, ("event", counter.Name)))));
        AddCounter("sdrblocks.block.busy", "s", "The time that a block has worked.", graph =>
            graph.Report().Select(block => new Reading(block.Busy.TotalSeconds, block.Name)));
        AddGauge("sdrblocks.block.queue", "1", "How full a block's input is.", graph =>
            graph.Report().Where(block => block.QueueFill is not null).Select(block => new Reading(block.QueueFill!.Value, block.Name)));
        AddGauge("sdrblocks.frame.snr", "dB", "The Es/N0 of the last frame that passed.", graph =>
            graph.Totals.SnrDb is double snrDb ? [new(snrDb)] : []);
    }

    /// <summary>The meter of all the instruments.</summary>
    public Meter Meter { get; }

    /// <summary>Publishes a graph whose blocks are connected. It may be running already.</summary>
    /// <param name="graph">The graph.</param>
    /// <param name="name">Its tag 'graph'. It takes the place of an earlier graph of that name, whose counts it continues.</param>
    public void Watch(Graph graph, string name)
    {
        lock (_lock)
        {
            if (_graphs.GetValueOrDefault(name) is Graph earlier && earlier != graph)
            {
                _counters.ForEach(counter => Add(counter.Read(earlier), name, counter.Earlier));
            }

            _graphs[name] = graph;
        }
    }

    /// <summary>Ends the publication, unless a factory owns the meter.</summary>
    public void Dispose() => Meter.Dispose();

    private static void Add(IEnumerable<Reading> readings, string graph, Dictionary<Series, double> sums)
    {
        foreach (Reading reading in readings)
        {
            var series = new Series(graph, reading.Block, reading.Tag);
            sums[series] = sums.GetValueOrDefault(series) + reading.Value;
        }
    }

    private void AddCounter(string name, string unit, string description, Func<Graph, IEnumerable<Reading>> read)
    {
        Dictionary<Series, double> earlier = [];
        _counters.Add((read, earlier));
        Meter.CreateObservableCounter(name, () => Observe(read, earlier), unit, description);
    }

    private void AddGauge(string name, string unit, string description, Func<Graph, IEnumerable<Reading>> read) =>
        Meter.CreateObservableGauge(name, () => Observe(read, []), unit, description);

    private IEnumerable<Measurement<double>> Observe(Func<Graph, IEnumerable<Reading>> read, Dictionary<Series, double> earlier)
    {
        lock (_lock)
        {
            var sums = new Dictionary<Series, double>(earlier);
            foreach ((string name, Graph graph) in _graphs)
            {
                Add(read(graph), name, sums);
            }

            return sums.Select(sum => new Measurement<double>(sum.Value, sum.Key.Tags()));
        }
    }

    private sealed record Reading(double Value, string? Block = null, (string Key, string Value)? Tag = null);

    private sealed record Series(string Graph, string? Block, (string Key, string Value)? Tag)
    {
        public IEnumerable<KeyValuePair<string, object?>> Tags() =>
            new KeyValuePair<string, object?>[] { new("graph", Graph), new("block", Block), new(Tag?.Key ?? "", Tag?.Value) }
                .Where(tag => tag.Value is not null);
    }
}
