using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Blind;

/// <summary>
/// Turns a band's samples into a track of symbols without knowing any of them, and then improves the track from its own soft symbols.
/// The finder and the burst receiver each have one. One instance serves one thread.
/// </summary>
internal abstract class BlindDemodulator(Band band, int mostSymbols)
{
    private TrackPoint[] _even = [];
    private float[] _symbols = [], _pulls = [], _precisions = [];

    protected Band Band { get; } = band;

    protected ClockSearch Clock { get; } = new();

    protected TrackSmoother Smoother { get; } = new(mostSymbols);

    public static BlindDemodulator Create(Band band, int mostSymbols) =>
        band.Signal.Keying == Keying.Frequency ? new ToneDemodulator(band, mostSymbols) : new PulseDemodulator(band, mostSymbols);

    /// <summary>Starts on a new stream.</summary>
    public void Reset() => Clock.Reset();

    /// <summary>Finds the symbols of a window, with first LLRs. The track lasts until the next call.</summary>
    public Span<TrackPoint> Acquire(ReadOnlySpan<Complex32> samples)
    {
        Span<TrackPoint> even = Scratch.Of(ref _even, (int)(samples.Length / Band.Rate));
        for (int k = 0; k < even.Length; k++)
        {
            even[k] = new() { Time = k * Band.Rate };
        }

        return Acquire(samples, even);
    }

    /// <summary>Estimates everything anew from the track's LLRs and any priors, and detects again.</summary>
    /// <param name="samples">The samples that the track's times count.</param>
    /// <param name="track">Is improved in place.</param>
    /// <param name="priors">One for each symbol.</param>
    /// <param name="fitted">The symbols that are sure to be signal.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Refine(ReadOnlySpan<Complex32> samples, Span<TrackPoint> track, ReadOnlyMemory<float> priors, Range fitted)
    {
        Span<float> symbols = Scratch.Of(ref _symbols, track.Length);
        ReadOnlySpan<float> told = priors.Span;
        for (int k = 0; k < track.Length; k++)
        {
            symbols[k] = Math.Clamp((track[k].Llr + told[k]) / 2, -10, 10);
        }

        FloatSpan.Tanh(symbols, symbols);
        Refine(samples, track, symbols, priors, fitted);
    }

    /// <summary>One value for each symbol of a track, with no equaliser, for people to look at.</summary>
    public abstract Complex32[] Centres(ReadOnlySpan<Complex32> samples, ReadOnlySpan<TrackPoint> track);

    /// <summary>As the public one, from points that are evenly spaced at the stated baud rate.</summary>
    protected abstract Span<TrackPoint> Acquire(ReadOnlySpan<Complex32> samples, Span<TrackPoint> even);

    /// <summary>As the public one, with each symbol's mean: 1 for a sure 0, and −1 for a sure 1.</summary>
    protected abstract void Refine(
        ReadOnlySpan<Complex32> samples, Span<TrackPoint> track, ReadOnlySpan<float> symbols, ReadOnlyMemory<float> priors, Range fitted);

    /// <summary>Zeros, for the errors that the <see cref="Smoother"/> takes.</summary>
    protected void ClearErrors(int symbols, out Span<float> pulls, out Span<float> precisions)
    {
        pulls = Scratch.Of(ref _pulls, symbols);
        precisions = Scratch.Of(ref _precisions, symbols);
        pulls.Clear();
        precisions.Clear();
    }
}
