using SdrBlocks.Core.Filters;

namespace SdrBlocks.Blocks;

/// <summary>A way to treat an input before the receiver gets it.</summary>
/// <param name="Swaps">Whether I and Q are exchanged.</param>
/// <param name="Rate">The sample rate that is taken for true, in place of the stated one.</param>
/// <param name="Center">Where the signal lies after any swap, in cycles a sample; it is moved to where the receiver listens.</param>
/// <param name="Reverses">Whether it runs backwards. That keeps its spectrum and its level, and leaves only the frames of chance.</param>
internal sealed record Treatment(bool Swaps = false, double? Rate = null, double? Center = null, bool Reverses = false);

/// <summary>Runs a graph's receiver again on an excerpt of its input, without its outputs.</summary>
/// <param name="results">The graph's outputs of frames.</param>
/// <param name="source">The one source that they come from.</param>
/// <param name="samples">The excerpt.</param>
/// <param name="cancellation">Cuts a trial short.</param>
internal sealed class Trials(IReadOnlyList<Port<Frame>> results, Port source, Complex32[] samples, CancellationToken cancellation)
{
    private const int PieceSamples = 8192;

    /// <summary>How far above the centre the receiver listens, in hertz.</summary>
    public double Tuned { get; } =
        results[0].Lineage().Select(port => port.Block).OfType<FrequencyShiftBlock>().Sum(shift => shift.Offset);

    /// <summary>The frames that it gives; none if the receiver refuses the rate.</summary>
    /// <exception cref="OperationCanceledException">It was cut short.</exception>
    public async Task<List<Frame>> RunAsync(Treatment treatment)
    {
        cancellation.ThrowIfCancellationRequested();
        (double rate, List<Frame> frames) = (treatment.Rate ?? source.Format.ChannelRate, []);
        using var graph = new Graph();
        try
        {
            Port input = graph.From(
                Treat(treatment, (Tuned / rate) - treatment.Center ?? 0).ToAsyncEnumerable(),
                source.Format with { Rate = rate * source.Format.Channels, IsLive = false });
            frames = await CopyReceiver(input).RunAsync(cancellation).ToListAsync(CancellationToken.None).ConfigureAwait(false);
        }
        catch (Exception refusal) when (refusal is BadInputException or BlockFailedException)
        {
            // That rules the treatment out.
        }

        cancellation.ThrowIfCancellationRequested();
        return frames;
    }

    public async Task<int> CountPassedAsync(Treatment treatment) =>
        (await RunAsync(treatment).ConfigureAwait(false)).Count(frame => frame.Ok);

    private Port<Frame> CopyReceiver(Port input)
    {
        Dictionary<Port, Port> copies = new() { [source] = input };
        foreach (Port port in results.SelectMany(result => result.Lineage()).Distinct().Where(port => port != source))
        {
            Port[] inputs = [.. port.Inputs.Select(original => copies[original])];
            copies[port] = port.Block is ThrottleBlock ? inputs[0] : input.Graph.Connect(port.Block with { Id = null }, inputs)!;
        }

        return input.Graph.Merge([.. results.Select(result => copies[result].As<Frame>())]);
    }

    private IEnumerable<ReadOnlyMemory<Complex32>> Treat(Treatment treatment, double cyclesPerSample)
    {
        int channels = source.Format.Channels;
        var piece = new Complex32[PieceSamples * channels];
        for (int start = 0, count; start < samples.Length; start += count)
        {
            count = Math.Min(piece.Length, samples.Length - start);
            for (int n = 0; n < count; n++)
            {
                Complex32 sample = samples[treatment.Reverses ? samples.Length - 1 - start - n : start + n];
                piece[n] = treatment.Swaps != treatment.Reverses && !source.Format.IsReal ? new(sample.Imaginary, sample.Real) : sample;
            }

            // The turn from one channel to the next is fixed, so it counts as a part of their channels.
            Mixer.Rotate(piece.AsSpan(0, count), cyclesPerSample * start / channels, cyclesPerSample / channels);
            yield return piece.AsMemory(0, count);
        }
    }
}
