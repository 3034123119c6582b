using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Blind;

/// <summary>Finds a signal of unknown width by its power over the noise floor, and measures how widely its frequency swings.</summary>
/// <param name="rate">Samples a symbol.</param>
/// <param name="baud">Symbols a second.</param>
/// <param name="maxOffset">How far to look.</param>
/// <param name="edge">The highest frequency at which the noise is still flat.</param>
/// <param name="halfWidths">The widths to try, in rising order.</param>
internal sealed class PowerSearch(double rate, double baud, double maxOffset, double edge, double[] halfWidths)
    : CarrierSearch(rate, baud, maxOffset, frameSymbols: 48, columnsPerBin: 1)
{
    /// <summary>The mean and the deviation of ln(1 + x), for an exponential x of mean 1.</summary>
    private const float NoiseMean = 0.596f, NoiseDeviation = 0.42f;

    private float[] _powers = [], _levels = [], _sums = [], _trial = [], _sorted = [];
    private int _frames, _reach;

    /// <summary>The root mean square of the signal's distance from its carrier.</summary>
    public double Swing { get; private set; }

    private int Bins => Math.Min(Size, Math.Max(CentreBins, 2 * (int)(edge / BinWidth)));

    /// <summary>The half widths that fit, in bins.</summary>
    private int[] Reaches =>
        field ??= [.. halfWidths.Where((width, index) => index == 0 || width < edge).Select(width => (int)(width / BinWidth))];

    protected override RidgeMoves Moves(float drift) => new((int)drift + 1, Math.Clamp(0.5f / drift, 0.3f, 6), JumpCost: 16);

    protected override void Begin(int frames) => Scratch.Of(ref _powers, (_frames = frames) * Bins);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Take(int frame, ReadOnlySpan<Complex32> spectrum, Span<float> scores)
    {
        Span<float> powers = _powers.AsSpan(frame * Bins, Bins);
        for (int i = 0; i < powers.Length; i++)
        {
            powers[i] = spectrum[(i - (powers.Length / 2)) & (spectrum.Length - 1)].MagnitudeSquared;
        }
    }

    protected override void Complete(Span<float> scores)
    {
        Span<float> powers = _powers.AsSpan(0, _frames * Bins), levels = Scratch.Of(ref _levels, powers.Length);
        FloatSpan.Multiply(powers, 1 / Floor(powers), powers);

        // The logarithm keeps a spur, and the data's own swings, from ruling the sum.
        for (int frame = 0; frame < _frames; frame++)
        {
            ReadOnlySpan<float> own = powers.Slice(frame * Bins, Bins);
            FloatSpan.Multiply(own, 1 / Lift(own), levels[(frame * Bins)..]);
        }

        FloatSpan.Add(levels, 1, levels);
        FloatSpan.Log(levels, levels);
        for (int frame = 0; frame < _frames; frame++)
        {
            Span<float> own = levels.Slice(frame * Bins, Bins);
            FloatSpan.Subtract(own, NoiseMean / Lift(powers.Slice(frame * Bins, Bins)), own);
        }

        Span<float> trial = Scratch.Of(ref _trial, scores.Length);
        float best = float.MinValue;
        int[] reaches = Reaches;
        int length = Columns + (2 * reaches[^1]) + 1;
        Span<float> sums = Scratch.Of(ref _sums, _frames * length);
        for (int frame = 0; frame < _frames; frame++)
        {
            SumTwice(levels.Slice(frame * Bins, Bins), ((Bins - Columns) / 2) - reaches[^1], sums.Slice(frame * length, length));
        }

        foreach (int reach in reaches)
        {
            float total = 0;
            for (int frame = 0; frame < _frames; frame++)
            {
                Span<float> line = trial.Slice(frame * Columns, Columns);
                Score(sums[((frame * length) + reaches[^1] - reach)..], reach, line);
                total += MathF.Pow(Math.Max(0, FloatSpan.Max(line) - 3), 2);
            }

            if (total > best)
            {
                (best, _reach) = (total, reach);
                trial.CopyTo(scores);
            }
        }

        // What noise could give counts for nothing, and no frame outweighs a jump: in a strong one the data's swings are the noise.
        FloatSpan.Subtract(scores, 2, scores);
        FloatSpan.AtLeast(scores, 0, scores);
        for (int frame = 0; frame < _frames; frame++)
        {
            Span<float> line = scores.Slice(frame * Columns, Columns);
            FloatSpan.Multiply(line, 15 / Math.Max(5, FloatSpan.Max(line)), line);
        }
    }

    /// <summary>
    /// The score has a flat top, so the path is moved to the centre of the levels around it. That swings with the data, and a carrier
    /// does not, so each frame gets a straight line through those within a second.
    /// </summary>
    protected override void Refine(Span<double> path)
    {
        Span<(double Centre, double Weight)> centres = stackalloc (double, double)[_frames];
        for (int round = 0; round < 2; round++)
        {
            for (int frame = 0; frame < _frames; frame++)
            {
                (float mass, float moment, _) = Moments(_levels, frame, path[frame], 0);
                double weight = Math.Max(0, mass - (1.5 * Math.Sqrt(_reach)));
                centres[frame] = (path[frame] + (weight > 0 ? BinWidth * moment / mass : 0), weight);
            }

            for (int frame = 0; frame < _frames; frame++)
            {
                path[frame] = Line(centres, frame, path[frame]);
            }
        }

        (double power, double spread) = (Sliding.Tiny, 0);
        for (int frame = 0; frame < _frames; frame++)
        {
            (float own, _, float ownSpread) = Moments(_powers, frame, path[frame], 1);
            (power, spread) = own > 5 * Math.Sqrt(2 * _reach) ? (power + own, spread + ownSpread) : (power, spread);
        }

        Swing = BinWidth * Math.Sqrt(Math.Max(0, spread / power));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Line(ReadOnlySpan<(double Centre, double Weight)> centres, int frame, double near)
    {
        (double sum, double first, double second, double level, double slope) = (1e-3, 0, 0, 0, 0);
        (double width, double frameRate) = (_reach * BinWidth, FrameRate);
        for (int other = Math.Max(0, frame - (int)frameRate); other <= Math.Min(centres.Length - 1, frame + (int)frameRate); other++)
        {
            (double offset, int lag) = (centres[other].Centre - near, other - frame);
            double weight = Math.Abs(offset) < width ? centres[other].Weight * (1 - (Math.Abs(lag) / frameRate)) : 0;
            (sum, first, second) = (sum + weight, first + (weight * lag), second + (weight * lag * lag));
            (level, slope) = (level + (weight * offset), slope + (weight * offset * lag));
        }

        slope = Math.Clamp((slope - (first * level / sum)) / (1e-3 + second - (first * first / sum)), -Drift, Drift);
        return near + ((level - (slope * first)) / sum);
    }

    /// <summary>The moments in bins of what a frame has above a floor, around a frequency.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (float Mass, float First, float Second) Moments(float[] values, int frame, double frequency, float floor)
    {
        (int bins, float mass, float first, float second) = (Bins, 0, 0, 0);
        float centre = (float)(frequency / BinWidth) + (bins / 2);
        for (int bin = Math.Max(0, (int)centre - _reach + 1); bin <= Math.Min(bins - 1, (int)centre + _reach); bin++)
        {
            float excess = values[(frame * bins) + bin] - floor, distance = bin - centre;
            (mass, first, second) = (mass + excess, first + (excess * distance), second + (excess * distance * distance));
        }

        return (mass, first, second);
    }

    /// <summary>By how much a frame's floor is raised. Over one that is far below it, a strong signal would have no peak.</summary>
    private static float Lift(ReadOnlySpan<float> powers) => Math.Max(1, FloatSpan.Sum(powers) / powers.Length / 2);

    /// <summary>The lower quartile of the bins' means, which holds while the signal leaves a third of the band free.</summary>
    private float Floor(ReadOnlySpan<float> powers)
    {
        Span<float> means = Scratch.Of(ref _sorted, Bins);
        means.Clear();
        for (int frame = 0; frame < _frames; frame++)
        {
            FloatSpan.AddScaled(powers[(frame * Bins)..], 1f / _frames, means);
        }

        means.Sort();
        return Math.Max(Sliding.Tiny, Math.Max(1e-3f * means[^(Bins / 32)], means[Bins / 4] * (1 + (0.7f / MathF.Sqrt(_frames)))));
    }

    /// <summary>The running sums of the levels' running sums, from a bin on that may lie outside them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SumTwice(ReadOnlySpan<float> levels, int bin, Span<float> sums)
    {
        (double once, double twice) = (0, 0);
        for (int i = 0; i < sums.Length; i++, bin++)
        {
            sums[i] = (float)twice;
            twice += once += (uint)bin < levels.Length ? levels[bin] : 0;
        }
    }

    /// <summary>
    /// Weighs the levels by a trapezoid that is flat over half of its reach, in deviations of what noise would give.
    /// A trapezoid is two boxes in a row, so it is a difference of four of those sums.
    /// </summary>
    private static void Score(ReadOnlySpan<float> sums, int reach, Span<float> scores)
    {
        int slope = Math.Max(1, reach / 2);
        FloatSpan.Subtract(sums.Slice(2 * reach, scores.Length), sums[((2 * reach) - slope)..], scores);
        FloatSpan.Subtract(scores, sums[slope..], scores);
        FloatSpan.Add(scores, sums, scores);
        FloatSpan.Multiply(scores, 1 / (slope * NoiseDeviation * MathF.Sqrt(1.5f * 1.33f * reach)), scores);
    }
}
