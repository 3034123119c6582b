using System.Text.Json.Nodes;
using SdrBlocks.Lab.Charts;

namespace SdrBlocks.Lab.Analysis;

/// <summary>A half of an iterative receiver.</summary>
public enum ReceiverHalf
{
    /// <summary>The detector, with any inner code.</summary>
    Detector,

    /// <summary>The outer decoder.</summary>
    Decoder,
}

/// <summary>What one half gives for each of <see cref="ExitChart.Inputs"/>.</summary>
public sealed record Transfer(string Name, ReceiverHalf Half, IReadOnlyList<double> Outputs)
{
    /// <summary>A row for each input, by the printed names.</summary>
    internal IEnumerable<JsonObject> ToJson() => ExitChart.Inputs.Zip(Outputs, (input, output) => new JsonObject
    {
        ["curve"] = Name,
        ["half"] = Half == ReceiverHalf.Detector ? "detector" : "decoder",
        ["input"] = input,
        ["output"] = output,
    });

    /// <summary>On straight lines between the measured points.</summary>
    public double At(double input) => MathNet.Numerics.Interpolate.Linear(ExitChart.Inputs, Outputs).Interpolate(input);
}

/// <summary>
/// The extrinsic information transfer (ten Brink 2001) of an experiment's soft detectors and decoders, at one value of its axis.
/// </summary>
public sealed class ExitChart
{
    private readonly List<(string Name, ReceiverHalf Half, Setup Setup)> _parts = [];
    private readonly List<(int Detector, int Decoder)> _pairs = [];
    private readonly string _title;

    /// <param name="experiment">Its curves that have a point at that value are taken.</param>
    /// <param name="value">The value.</param>
    /// <exception cref="BadInputException">None of them has a soft detector of its own.</exception>
    public ExitChart(Experiment experiment, double value)
    {
        _title = $"EXIT chart of {experiment.Name}, at {experiment.Curves[0].Axis} {Numbers.Format(value)}";
        Dictionary<string, int> decoders = [];
        foreach (Curve curve in experiment.Curves)
        {
            if (curve.Points.FirstOrDefault(point => point.Value == value) is not { Setup: Setup setup } point
                || !setup.Receiver.Detector.Algorithm.IsSoft || TurboLink.Suits(setup))
            {
                Skipped = [.. Skipped, curve.Name];
                continue;
            }

            int detector = Add(curve.Name, ReceiverHalf.Detector, setup);
            if (setup.Transmitter.Code is not null)
            {
                // Receivers with the same code and decoder share one line.
                string key = $"{JsonNode.Parse(point.Text)!["transmitter"]} {setup.Receiver.Decoder} {setup.Receiver.Detector.Semiring}";
                string name = decoders.Count == 0 ? "decoder" : $"decoder of {curve.Name}";
                _pairs.Add(
                    (detector, decoders.TryGetValue(key, out int known) ? known : decoders[key] = Add(name, ReceiverHalf.Decoder, setup)));
            }
        }

        if (_parts.Count == 0)
        {
            throw new BadInputException($"{experiment.Name}: An EXIT chart needs a 'transmitter', and a receiver with a soft detector.");
        }
    }

    /// <summary>The mutual information of the inputs that are tried.</summary>
    public static IReadOnlyList<double> Inputs { get; } = [.. Enumerable.Range(0, 21).Select(step => step / 20.0)];

    /// <summary>The curves that have no such point, or no soft detector of their own.</summary>
    public IReadOnlyList<string> Skipped { get; } = [];

    /// <summary>Measures each detector and decoder in turn. The result does not depend on the threads.</summary>
    public IEnumerable<Transfer> Measure(long bits, ulong seed, int threads, CancellationToken cancellation = default)
    {
        foreach ((string name, ReceiverHalf half, Setup setup) in _parts)
        {
            double[] outputs = new double[Inputs.Count];
            using var links = new ThreadLocal<Link>(() => new(setup));
            Parallel.For(
                0,
                outputs.Length,
                new() { MaxDegreeOfParallelism = threads },
                i => outputs[i] = links.Value!.Transfer(half, Inputs[i], bits, seed, cancellation));
            if (cancellation.IsCancellationRequested)
            {
                yield break;
            }

            yield return new(name, half, outputs);
        }
    }

    /// <summary>For each detector with a decoder, the decoder's information at which iteration between them comes to rest.</summary>
    public IEnumerable<(string Name, double Information)> RestingPoints(IReadOnlyList<Transfer> transfers) => _pairs.Select(pair => (
        transfers[pair.Detector].Name,
        Enumerable.Range(0, 200).Aggregate(0.0, (prior, _) => transfers[pair.Decoder].At(transfers[pair.Detector].At(prior)))));

    /// <summary>The decoders have their axes swapped, so that iteration climbs the tunnel between the lines.</summary>
    internal Chart ToChart(IReadOnlyList<Transfer> transfers) => new(
        "", _title, "detector's input, decoder's output, bits", "detector's output, decoder's input, bits",
        [.. transfers.OrderBy(transfer => transfer.Half).Select((transfer, index) => transfer.Half == ReceiverHalf.Detector
            ? new Series(transfer.Name, index, Stroke.Marked, [.. Inputs.Zip(transfer.Outputs, (x, y) => new ChartPoint(x, y))])
            : new Series(transfer.Name, index, Stroke.Dashed, [.. Inputs.Zip(transfer.Outputs, (y, x) => new ChartPoint(x, y))]))])
    { Bottom = 0, Top = 1 };

    private int Add(string name, ReceiverHalf half, Setup setup)
    {
        _parts.Add((name, half, setup));
        return _parts.Count - 1;
    }
}
