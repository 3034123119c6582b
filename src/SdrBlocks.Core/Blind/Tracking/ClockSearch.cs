using System.Runtime.CompilerServices;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Blind;

/// <summary>
/// Finds the symbols' times in a window from the line at the baud rate, which is the square of the band's edge (Godard 1978).
/// The line's frequency is one for the window, and its phase is a <see cref="Ridge"/>.
/// </summary>
internal sealed class ClockSearch
{
    /// <summary>In symbols: the line's values, the frames of its spectrum, and the steps of its phase.</summary>
    private const int Spacing = 4, Frame = 512, Step = 32;

    private const int Bins = 512, FrameValues = Frame / Spacing, StepValues = Step / Spacing;

    /// <summary>What a rate scores above noise is remembered, up to a limit, and fades from window to window.</summary>
    private const float NoiseScore = 6, MostRemembered = 20, Fading = 0.95f;

    private static readonly int MostBin = (int)Math.Ceiling(BlindSignal.BaudTolerance * Spacing * Bins);

    private readonly Fft _fft = new(Bins);
    private readonly Ridge _ridge = new();
    private readonly Complex32[] _spectrum = new Complex32[Bins];
    private readonly float[] _scores = new float[(2 * MostBin) + 1], _remembered = new float[(2 * MostBin) + 1];
    private Complex32[] _line = [], _steps = [];
    private float[] _powers = [], _means = [];
    private double[] _cycles = [];
    private TrackPoint[] _track = [];

    public void Reset() => Array.Clear(_remembered);

    /// <summary>Returns the true symbols among evenly spaced ones. They last until the next call.</summary>
    /// <param name="samples">Two for each point, the first at its time.</param>
    /// <param name="even">The points, whose carrier is passed on.</param>
    public Span<TrackPoint> Find(ReadOnlySpan<float> samples, ReadOnlySpan<TrackPoint> even)
    {
        Span<Complex32> line = Line(samples), steps = Scratch.Of(ref _steps, line.Length / StepValues);
        double drift = Drift(line);
        Mixer.Rotate(line, -drift, -drift * Spacing);
        for (int step = 0; step < steps.Length; step++)
        {
            steps[step] = ComplexSpan.Sum(line.Slice(step * StepValues, StepValues)) * 0.9f;
        }

        Span<double> cycles = Scratch.Of(ref _cycles, steps.Length);
        _ridge.FollowPhase(steps, new(MostStep: 1, StepCost: 1, JumpCost: 10), cycles);
        Sliding.Smooth(cycles, 3);
        return Walk(even, drift, cycles);
    }

    /// <summary>Each value is scaled by the power around it, since an FM receiver's noise is louder than its signal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<Complex32> Line(ReadOnlySpan<float> samples)
    {
        int count = samples.Length / 2 / Spacing;
        Span<Complex32> line = Scratch.Of(ref _line, count);
        Span<float> powers = Scratch.Of(ref _powers, count), means = Scratch.Of(ref _means, count);
        line.Clear();
        powers.Clear();
        for (int n = 4; n < 2 * Spacing * (count - 1); n += 4)
        {
            // A window around half the baud rate, as its cosine and sine parts. It passes no DC, which would make a line in silence.
            float even = samples[n] - (0.62f * (samples[n + 2] + samples[n - 2])) + (0.12f * (samples[n + 4] + samples[n - 4]));
            float odd = (0.905f * (samples[n + 1] - samples[n - 1])) - (0.345f * (samples[n + 3] - samples[n - 3]));
            line[n / 2 / Spacing] += new Complex32((even * even) - (odd * odd), -2 * even * odd);
            powers[n / 2 / Spacing] += (even * even) + (odd * odd) + (1e-3f * samples[n] * samples[n]);
        }

        Sliding.Mean(powers, 8, means);
        for (int i = 0; i < count; i++)
        {
            line[i] *= 1 / Math.Max(Sliding.Tiny, Math.Max(means[i], powers[i] / 3));
        }

        return line;
    }

    /// <summary>The share by which the baud rate is off.</summary>
    private double Drift(ReadOnlySpan<Complex32> line)
    {
        Array.Clear(_scores);
        for (int first = 0; first + FrameValues <= line.Length; first += FrameValues / 2)
        {
            ReadOnlySpan<Complex32> frame = line.Slice(first, FrameValues);
            float scale = 1 / Math.Max(0.2f * FrameValues, ComplexSpan.Energy(frame));
            _fft.Forward(frame, _spectrum);
            for (int i = 0; i < _scores.Length; i++)
            {
                // A few frames with a clear line count for more than many with a hint of one.
                float power = scale * _spectrum[(i - MostBin) & (Bins - 1)].MagnitudeSquared;
                _scores[i] += power * power / (power + 3);
            }
        }

        for (int i = 0; i < _scores.Length; i++)
        {
            (_scores[i], _remembered[i]) =
                (_scores[i] + _remembered[i], Math.Min(MostRemembered, (Fading * _remembered[i]) + Math.Max(0, _scores[i] - NoiseScore)));
        }

        int best = FloatSpan.IndexOfMax(_scores);
        return (double)(best - MostBin) / (Bins * Spacing);
    }

    /// <summary>A symbol lies wherever the clock passes a whole number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<TrackPoint> Walk(ReadOnlySpan<TrackPoint> even, double drift, ReadOnlySpan<double> cycles)
    {
        const double FirstStep = (Step / 2.0) - 1;
        Span<TrackPoint> track = Scratch.Of(ref _track, even.Length + (even.Length / 8));
        double before = Sliding.At(cycles, -FirstStep / Step), next = Math.Ceiling(before);
        int count = 0;
        for (int k = 1; k < even.Length; k++)
        {
            double clock = (k * (1 + drift)) + Sliding.At(cycles, (k - FirstStep) / Step);
            for (; next < clock; next++)
            {
                double share = (next - before) / (clock - before);
                track[count++] = even[k] with
                {
                    Time = double.Lerp(even[k - 1].Time, even[k].Time, share),
                    Phase = double.Lerp(even[k - 1].Phase, even[k].Phase, share),
                };
            }

            before = clock;
        }

        return track[..count];
    }
}
