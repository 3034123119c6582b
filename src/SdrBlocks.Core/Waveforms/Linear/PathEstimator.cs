using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Waveforms;

/// <summary>
/// The gains of paths one sample apart, and the noise, from the matched filter's output and soft symbols. The correlations of the two are
/// sufficient, so the filter's coloured noise costs nothing. All spans are indexed alike by symbol, with margins on both sides.
/// </summary>
internal sealed class PathEstimator
{
    /// <summary>The symbols on each side within which the matched pulse is taken into account.</summary>
    private const int Skirt = 8;

    /// <summary>The mean square of a pulse's angular frequency, as central differences see it.</summary>
    private const double Sharpness = 2.8;

    private readonly int _rate;
    private readonly double[] _pulse;
    private readonly double[] _shares;
    private readonly Complex[] _lags;
    private readonly Complex[] _gram;
    private readonly Complex[] _solution;
    private readonly Complex32[][] _planes;
    private readonly Complex32[] _residues;
    private readonly float[] _doubts;

    public PathEstimator(Pulse pulse, int rate, int taps, int symbols)
    {
        (_rate, Paths) = (rate, new Complex32[(rate * (taps + 1)) + 2]);
        _pulse = [.. Enumerable.Range(0, Skirt * rate).Select(lag => pulse.Autocorrelation((double)lag / rate)), 0];

        // The finder has put the strong paths within the taps, give or take half a symbol.
        _shares =
            [.. Paths.Select((_, path) => Math.Abs(((double)path / rate) - ((taps + 1) / 2.0)) <= taps / 2.0 ? 1.0 / taps : 0.05 / taps)];
        (_lags, _gram, _solution) = (new Complex[taps + Skirt + 3], new Complex[Paths.Length * Paths.Length], new Complex[Paths.Length]);
        _planes = [.. Enumerable.Range(0, rate).Select(_ => new Complex32[symbols])];
        (_residues, _doubts) = (new Complex32[symbols], new float[symbols]);
    }

    /// <summary>The first is one symbol early.</summary>
    public Complex32[] Paths { get; }

    public int Precursors => _rate;

    public float Noise { get; private set; }

    /// <summary>The energy of a symbol.</summary>
    public float Energy { get; private set; }

    /// <summary>The mean delay of that energy, in symbols.</summary>
    public double Delay { get; private set; }

    /// <summary>The logarithm of the samples' power over what the soft symbols leave unexplained of it, summed over the symbols.</summary>
    public double Gain { get; private set; }

    /// <summary>The samples have unit power, of which a little is assumed to be noise.</summary>
    public void Reset() => Noise = 0.2f;

    /// <param name="samples">The matched filter's output.</param>
    /// <param name="means">The symbols, which are zero outside the range.</param>
    /// <param name="variances">Their variances.</param>
    /// <param name="range">The symbols to fit.</param>
    /// <param name="areDetected">The soft symbols come from these samples. Otherwise the unknown ones are only noise.</param>
    public void Estimate(
        ReadOnlySpan<Complex32> samples, ReadOnlySpan<Complex32> means, ReadOnlySpan<float> variances, Range range, bool areDetected)
    {
        (int first, int count) = range.GetOffsetAndLength(means.Length);
        for (int k = first - 2; k < first + count + (Paths.Length / _rate) + 1; k++)
        {
            for (int plane = 0; plane < _rate; plane++)
            {
                _planes[plane][k] = samples[(k * _rate) + plane];
            }
        }

        for (int lag = 0; lag < _lags.Length; lag++)
        {
            _lags[lag] = lag < count
                ? ComplexSpan.Correlate(means.Slice(first, count - lag), means.Slice(first + lag, count - lag)).ToComplex()
                : 0;
        }

        _lags[0] += areDetected ? FloatSpan.Sum(variances[range]) : 0;
        SolvePaths(means[range], first);
        EstimateNoise(means, variances, first, count, areDetected);
    }

    /// <summary>
    /// After an estimate: by how many symbols some of its symbols are later than the paths say, and that figure's variance.
    /// </summary>
    public (double Delay, double Variance) Lateness(ReadOnlySpan<Complex32> means, Range range)
    {
        double slope = 0, energy = (Energy * ComplexSpan.Energy(means[range])) + 1e-9;
        for (int path = 0; path < Paths.Length; path++)
        {
            Complex32 rise = Correlation(means[range], range.Start.Value, path + 1) - Correlation(
                means[range], range.Start.Value, path - 1);
            slope += (Paths[path].Conjugate() * rise).Real * _rate / 2;
        }

        return (slope / energy / Sharpness, ((Noise / 2) + (0.1 * Energy)) / energy / Sharpness);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double PulseAt(int lag) => _pulse[Math.Min(Math.Max(lag, -lag), _pulse.Length - 1)];

    private Complex32 Correlation(ReadOnlySpan<Complex32> means, int first, int path) =>
        ComplexSpan.Correlate(means, _planes[(path + _rate) % _rate].AsSpan(first + ((path + _rate) / _rate) - 2, means.Length));

    private void SolvePaths(ReadOnlySpan<Complex32> means, int first)
    {
        int size = Paths.Length;
        for (int distance = 0; distance < size; distance++)
        {
            Complex entry = _lags[0] * PulseAt(distance);
            for (int lag = 1; lag < _lags.Length; lag++)
            {
                entry += (_lags[lag] * PulseAt(distance - (lag * _rate)))
                    + (Complex.Conjugate(_lags[lag]) * PulseAt(distance + (lag * _rate)));
            }

            for (int column = 0; column + distance < size; column++)
            {
                // The pulse's cut skirts would leave the matrix indefinite without the last term.
                _gram[((column + distance) * size) + column] =
                    entry + (distance == 0 ? (Noise / _shares[column]) + (2e-3 * entry.Real) : 0);
            }

            _solution[distance] = Correlation(means, first, distance).ToComplex();
        }

        Cholesky.Factor(_gram, size);
        Cholesky.Solve(_gram, _solution);
        for (int path = 0; path < size; path++)
        {
            Paths[path] = (Complex32)_solution[path];
        }

        (double energy, double moment) = (1e-12, 0);
        for (int path = 0; path < size; path++)
        {
            double share = (Paths[path].Conjugate() * ResponseAt(path)).Real;
            (energy, moment) = (energy + share, moment + (share * path));
        }

        (Energy, Delay) = ((float)Math.Max(energy, 1e-12), Math.Clamp(moment / energy, 0, size) / _rate - 1);
    }

    private Complex32 ResponseAt(int sample)
    {
        (float real, float imaginary) = (0, 0);
        foreach (ref readonly Complex32 path in Paths.AsSpan())
        {
            float pulse = (float)PulseAt(sample--);
            (real, imaginary) = (real + (path.Real * pulse), imaginary + (path.Imaginary * pulse));
        }

        return new(real, imaginary);
    }

    /// <summary>
    /// From what is left of one sample a symbol: that nearest to the strongest paths, where known symbols hear the fewest others.
    /// </summary>
    private void EstimateNoise(ReadOnlySpan<Complex32> means, ReadOnlySpan<float> variances, int first, int count, bool areDetected)
    {
        int centre = (int)Math.Round((Delay + 1) * _rate), reach = Skirt - 2 + (Paths.Length / _rate / 2);
        Span<Complex32> residues = _residues.AsSpan(0, count);
        Span<float> doubts = _doubts.AsSpan(0, count);
        _planes[centre % _rate].AsSpan(first + (centre / _rate) - 1, count).CopyTo(residues);
        double power = ComplexSpan.Energy(residues);
        doubts.Clear();
        for (int lag = -reach; lag <= reach; lag++)
        {
            Complex32 tap = ResponseAt(centre + (lag * _rate));
            ComplexSpan.AddScaled(means.Slice(first - lag, count), -tap, residues);
            FloatSpan.MultiplyAdd(variances.Slice(first - lag, count), tap.MagnitudeSquared, doubts, doubts);
        }

        (double sum, double weights, double squares) = (0, 1e-30, 1e-60);
        for (int k = 0; k < count; k++)
        {
            // Behind a notch, the errors of neighbouring symbols cancel, so their variances do not simply add.
            bool isInside = areDetected && k >= 2 && k < count - 2;
            float trust = isInside ? 1 : Noise / (Noise + doubts[k]), weight = trust * trust;
            sum += weight * (residues[k].MagnitudeSquared + (isInside ? Math.Min(doubts[k], Noise / 2) : 0));
            (weights, squares) = (weights + weight, squares + (weight * weight));
        }

        double samples = weights * weights / squares, fitted = Math.Min((double)Paths.Length / _rate, samples / 2);
        Noise = (float)Math.Max(sum / weights * samples / (samples - fitted), 1e-3 * Energy);
        Gain = count * Math.Log(power / (ComplexSpan.Energy(residues) + FloatSpan.Sum(doubts) + 1e-12));
    }
}
