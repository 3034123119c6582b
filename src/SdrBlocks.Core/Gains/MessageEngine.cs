using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Beams;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Models;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Gains;

/// <summary>A stretch of samples of one symbol each, with N₀ = 1, and what the decoder says of those symbols.</summary>
/// <remarks>All but the samples can be read up to the end of a whole vector.</remarks>
internal readonly ref struct Stretch
{
    public ReadOnlySpan<Complex32> Samples { get; init; }

    /// <summary>The root of the gain's mean power, at each sample.</summary>
    public ReadOnlySpan<float> Amplitudes { get; init; }

    /// <summary>For each point, a line of each symbol's prior of it.</summary>
    public ReadOnlySpan<float> Chances { get; init; }

    public ReadOnlySpan<Complex32> Means { get; init; }

    public ReadOnlySpan<float> Variances { get; init; }

    public ReadOnlySpan<Complex32> Points { get; init; }

    /// <summary>A symbol's prior of a point; they add up to 1.</summary>
    public float Chance(int n, int point) => Chances[(point * Amplitudes.Length) + n];

    /// <summary>The variance of a sample about its symbol's mean times the gain.</summary>
    public float Spread(int n) => 1 + (Amplitudes[n] * Amplitudes[n] * Variances[n]);
}

/// <summary>A way to pass messages on the unknown gain, with no trellis (Anastasopoulos and others 2007, IV-B).</summary>
internal interface IGainMessages
{
    /// <summary>Takes the gain's statistics, before the first stretch and whenever they change.</summary>
    void SetStatistics(GainStatistics statistics)
    {
    }

    /// <summary>
    /// Writes each symbol's log-likelihood of each point, from its own sample and from all else that is known of the others.
    /// </summary>
    void Judge(in Stretch stretch, Span<float> scores);
}

/// <summary>Runs such messages on windows that overlap by a lag on each side. They are counted from the first step.</summary>
internal sealed class MessageEngine : Engine
{
    private readonly Timeline _timeline;
    private readonly IGainMessages _messages;
    private readonly Grids _grids;
    private readonly int _window;
    private readonly int _lag;
    private readonly float[] _amplitudes;
    private readonly float[] _zeroChances;
    private readonly float[] _chances;
    private readonly Complex32[] _means;
    private readonly float[] _variances;
    private readonly float[] _scores;
    private GainStatistics? _statistics;
    private long _step;

    /// <summary>The messages are made for the longest stretch.</summary>
    public MessageEngine(Timeline timeline, Func<int, IGainMessages> create, int window, int lag, Grids grids, bool isSoft)
    {
        (int length, int points) = (LaneMemory.RoundUp(window + (2 * lag), Vector<float>.Count), timeline.Alphabet.Points.Length);
        Trellis.RequireWorkspace(4L * length * points);
        (_timeline, _messages, _window, _lag, _grids, IsSoft) = (timeline, create(length), window, lag, grids, isSoft);
        (_amplitudes, _means, _variances) = (new float[length], new Complex32[length], new float[length]);
        (_chances, _scores, _zeroChances) =
            (new float[length * points], new float[length * points], new float[length * timeline.Alphabet.Bits]);
    }

    public override int Delay => _window + _lag - 1;

    public override int LookBack => _lag;

    public override bool IsSoft { get; }

    public override void Reset() => _step = 0;

    public override int Run(Span<float> output)
    {
        long first = _step;
        while (_timeline.End - _step > Delay)
        {
            ReadOut(_step + Delay + 1, _window, output[((int)(_step - first) * _timeline.Alphabet.Bits)..]);
        }

        return (int)(_step - first);
    }

    public override int Finish(Span<float> output)
    {
        int count = (int)(_timeline.End - _step);
        if (count > 0)
        {
            ReadOut(_timeline.End, count, output);
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadOut(long end, int count, Span<float> output)
    {
        (long start, int bits, int points) = (Math.Max(0, _step - _lag), _timeline.Alphabet.Bits, _timeline.Alphabet.Points.Length);
        int length = (int)(end - start);
        if (_timeline.Gain != _statistics)
        {
            _messages.SetStatistics(_statistics = _timeline.Gain!);
        }

        Describe(start, length);
        var stretch = new Stretch
        {
            Samples = _timeline.Observations(start, length),
            Amplitudes = _amplitudes,
            Chances = _chances,
            Means = _means,
            Variances = _variances,
            Points = _timeline.Alphabet.Points,
        };
        _messages.Judge(stretch, _scores.AsSpan(0, length * points));
        ReadOnlySpan<float> priors = _timeline.Priors(_step, count);
        Span<float> all = _scores.AsSpan((int)(_step - start) * points, count * points);
        for (int i = 0; bits == 1 && i < priors.Length; i++)
        {
            output[i] = all[2 * i] - all[(2 * i) + 1] + priors[i];
        }

        for (int i = 0; bits > 1 && i < count; i++)
        {
            Span<float> scores = all.Slice(i * points, points);
            Alphabet.AddPriors(priors.Slice(i * bits, bits), scores);
            _grids.Marginals(scores, scores, output.Slice(i * bits, bits));
        }

        for (int i = 0; !IsSoft && i < count * bits; i++)
        {
            output[i] = float.CopySign(1, output[i]);
        }

        _step += count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Describe(long start, int length)
    {
        for (int n = 0, run; n < length; n += run)
        {
            run = (int)Math.Min(length - n, _timeline.NextChange(start + n) - start - n);
            _amplitudes.AsSpan(n, run).Fill(_timeline.FormAt(start + n).Left(0)[0].Magnitude);
        }

        ReadOnlySpan<Complex32> points = _timeline.Alphabet.Points;
        (int bits, int line) = (_timeline.Alphabet.Bits, _amplitudes.Length);
        Llr.ChancesOfZero(_timeline.Priors(start, length), _zeroChances.AsSpan(0, length * bits));
        _chances.AsSpan(0, line).Fill(1);
        for (int bit = 0; bit < bits; bit++)
        {
            // Each bit doubles the lines. Going down, none is overwritten before it is read.
            ReadOnlySpan<float> zeros = ZeroChances(bit, length);
            for (int label = (1 << bit) - 1; label >= 0; label--)
            {
                for (int n = 0; n < length; n += Vector<float>.Count)
                {
                    Vector<float> chance = new(_chances, (label * line) + n), zero = new(zeros[n..]);
                    (chance * zero).CopyTo(_chances, (2 * label * line) + n);
                    (chance * (Vector<float>.One - zero)).CopyTo(_chances, (((2 * label) + 1) * line) + n);
                }
            }
        }

        for (int n = 0; n < length; n += Vector<float>.Count)
        {
            Vector<float> real = default, imaginary = default, energy = default;
            for (int label = 0; label < points.Length; label++)
            {
                (Vector<float> chance, Complex32 point) = (new(_chances, (label * line) + n), points[label]);
                (real, imaginary) = (real + (chance * point.Real), imaginary + (chance * point.Imaginary));
                energy += chance * point.MagnitudeSquared;
            }

            ComplexSpan.Join(real, imaginary, _means.AsSpan(n));
            Vector.MaxNative(energy - ((real * real) + (imaginary * imaginary)), default).CopyTo(_variances, n);
        }
    }

    /// <summary>A line of one bit of each symbol. It borrows the room of the variances, which are written later.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<float> ZeroChances(int bit, int length)
    {
        int bits = _timeline.Alphabet.Bits;
        for (int n = 0; bits > 1 && n < length; n++)
        {
            _variances[n] = _zeroChances[(n * bits) + bit];
        }

        return bits > 1 ? _variances : _zeroChances;
    }
}
