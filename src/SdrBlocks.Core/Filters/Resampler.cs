namespace SdrBlocks.Core.Filters;

/// <summary>Filters a stream and samples it at any other rate. N samples give ⌈N / step⌉ outputs, however long the stream.</summary>
public sealed class Resampler : StreamFilter
{
    /// <summary>The largest factor by which the rate may rise or fall.</summary>
    public const double MaxRatio = 4096;

    private readonly Interpolator _interpolator;

    /// <summary>Makes a resampler.</summary>
    /// <param name="response">The filter, which must remove the input's images and whatever would alias.</param>
    /// <param name="step">The input rate over the output rate.</param>
    public Resampler(ImpulseResponse response, double step)
        : this(new Interpolator(response), step)
    {
    }

    internal Resampler(Interpolator interpolator, double step)
        : base(step, interpolator.Before, interpolator.After)
    {
        Require.That(step >= 1 / MaxRatio && step <= MaxRatio, $"The rate can change by a factor of at most {MaxRatio} in one step.");
        _interpolator = interpolator;
    }

    private protected override void Filter(ReadOnlySpan<Complex32> input, long start, long first, Span<Complex32> output) =>
        _interpolator.Sample(input, start, 0, Step, first, output);
}
