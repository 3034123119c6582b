using SdrBlocks.Core.Blind;
using SdrBlocks.Core.Bursts;
using SdrBlocks.Core.Waveforms;

namespace SdrBlocks.Blocks;

/// <summary>
/// Says why a graph gave no good frame. It keeps an excerpt of the input until the first frame passes. If none does, it measures that
/// excerpt and runs the receiver on it again, so a swap, an offset or a sample rate is named only if correcting it gives frames.
/// </summary>
public sealed class Diagnosis
{
    private const int FewestSamples = 256;

    private readonly Graph _graph;
    private readonly IReadOnlyList<Port<Frame>> _results;
    private readonly Port<Complex32> _source;
    private readonly Excerpt _excerpt;

    private Diagnosis(Graph graph, Port<Complex32> source)
    {
        (_graph, _results, _source, _excerpt) = (graph, graph.Results, source, new(source.Format));
        source.Tap(_excerpt);
        graph.Received += frame =>
        {
            if (frame.Ok)
            {
                _excerpt.Drop();
            }
        };
    }

    /// <summary>Watches a graph that is connected and has not run. It is null unless all frames come of one source of samples.</summary>
    public static Diagnosis? Watch(Graph graph)
    {
        HashSet<Port> sources = [.. graph.Results.SelectMany(result => result.Lineage()).Where(port => port.Inputs.Count == 0)];
        return sources.Count == 1 && sources.First() is Port<Complex32> { Format.Rate: > 0 } source ? new(graph, source) : null;
    }

    /// <summary>Once the graph has run: the likely causes, or none if a frame passed.</summary>
    /// <param name="cancellation">Ends the trials early. Only what is certain by then is given.</param>
    public async Task<IReadOnlyList<LikelyCause>> ExplainAsync(CancellationToken cancellation = default)
    {
        if (_graph.Totals.Passed > 0)
        {
            return [];
        }

        Complex32[] samples = _excerpt.Read();
        if (samples.Length < FewestSamples || samples.All(sample => sample.IsZero()))
        {
            return [Wording.Empty(samples.Length switch { 0 => "no samples", < FewestSamples => "hardly any samples", _ => "only zeros" })];
        }

        LikelyCause[] ofLevels = [.. Wording.Of(Levels.Of(samples, _source.Format.IsReal))];
        try
        {
            // The survey cannot be interrupted, so it is left to end on its own.
            Task<IEnumerable<LikelyCause>> trying = Task.Run(() => TryAsync(samples, ofLevels, cancellation), cancellation);
            return [.. await trying.WaitAsync(cancellation).ConfigureAwait(false)];
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            return ofLevels;
        }
    }

    private static IEnumerable<double> BaudsOf(StreamFormat format) => format.Get<IBurstFormat>() switch
    {
        WaveformFormat described => [described.Waveform.Baud],
        BlindFormat blind => blind.Modes.Select(mode => mode.Signal.Baud),
        _ => format.Get<Signal>() is Signal signal ? [signal.Baud] : [],
    };

    /// <summary>The first remedy that gives enough frames, without its offset if that is not needed.</summary>
    private static async Task<(Treatment Remedy, int Passed)?> FindRemedyAsync(Trials trials, IEnumerable<Treatment> remedies, int enough)
    {
        foreach (Treatment remedy in remedies.Distinct())
        {
            int passed = await trials.CountPassedAsync(remedy).ConfigureAwait(false);
            if (passed >= enough)
            {
                Treatment less = remedy with { Center = null };
                int without = less == remedy || less == new Treatment() ? 0 : await trials.CountPassedAsync(less).ConfigureAwait(false);
                return without >= enough ? (less, without) : (remedy, passed);
            }
        }

        return null;
    }

    /// <summary>The failed frames of the excerpt, unless it gives nearly as many backwards: some finders take noise for frames.</summary>
    private static async Task<List<Frame>> FindSyncedAsync(Trials trials, bool isSeen)
    {
        List<Frame> found = await trials.RunAsync(new()).ConfigureAwait(false);
        int byChance = (await trials.RunAsync(new(Reverses: true)).ConfigureAwait(false)).Count;
        return found.Count >= (2 * byChance) + (isSeen && byChance == 0 ? 1 : 4) ? found : [];
    }

    private async Task<IEnumerable<LikelyCause>> TryAsync(Complex32[] samples, LikelyCause[] ofLevels, CancellationToken cancellation)
    {
        (var trials, StreamFormat format) = (new Trials(_results, _source, samples, cancellation), _source.Format);
        double[] bauds = [.. _results.SelectMany(result => result.Lineage()).SelectMany(port => BaudsOf(port.Format)).Distinct()];
        Complex32[] channel = format.Channels == 1 ? samples : [.. samples.Where((_, n) => n % format.Channels == 0)];
        var survey = new Survey(channel, format.ChannelRate, bauds.FirstOrDefault(format.ChannelRate / 16));

        // Behind an FM receiver, noise has a spectrum like a signal's. Only a symbol clock tells them apart.
        List<Occupied> signals = format.IsReal ? [] : survey.FindSignals();
        double[] clocks = format.IsReal ? [.. survey.FindBauds(null)] : [];
        bool isSeen = signals.Count > 0 || Remedies.Includes(clocks, bauds);
        List<Frame> synced = _graph.Totals.Failed > 0 ? await FindSyncedAsync(trials, isSeen).ConfigureAwait(false) : [];
        IEnumerable<Treatment> remedies = format.IsReal
            ? Remedies.ForAudio(survey.Rate, bauds, clocks)
            : Remedies.For(survey, signals, trials.Tuned, bauds, isSynced: synced.Count > 0);

        // A signal at the edge of decoding may give a few frames by luck under any treatment.
        if (await FindRemedyAsync(trials, remedies, enough: 1 + (synced.Count / 3)).ConfigureAwait(false) is (Treatment remedy, int passed))
        {
            return Wording.Of(remedy, passed, format, trials.Tuned);
        }

        // A converter that is over- or underdriven explains a weak or missing signal too.
        IEnumerable<LikelyCause> seen = synced.Count > 0 ? Wording.Of(synced)
            : format.IsReal ? [Wording.OfAudio(isSeen)]
            : [Wording.Of(signals.MinBy(signal => Math.Abs(signal.Center - trials.Tuned)))];
        LikelyCause[] causes = [.. ofLevels, .. seen.Where(found => ofLevels.Length == 0 || found.Cause == Cause.ChecksFail)];
        return _excerpt.PartFrom is double seconds ? [.. causes[..^1], Wording.OnPart(causes[^1], seconds)] : causes;
    }
}
