using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Gains;

/// <summary>
/// Detects a block with one unknown gain by scoring the candidates of a <see cref="GainPartition"/>, each at its own best gain:
/// (67) and (75) of Anastasopoulos and others 2007. A sequence's score depends only on three sums over its symbols.
/// </summary>
internal sealed class BlockCandidates : IGainMessages
{
    /// <summary>The log-prior of a point that a pilot rules out.</summary>
    private const double Excluded = -1e9;

    private readonly int _stride;
    private readonly int _points;
    private readonly bool _fades;
    private readonly bool _isSoft;
    private readonly int? _samples;
    private readonly GainPartition _partition;

    /// <summary>By point and then by symbol. One more row has the terms of the points now chosen.</summary>
    private readonly double[] _reals, _imaginaries, _energies, _priors;
    private readonly double[] _best;
    private (Complex Match, double Energy, double Prior) _sums;
    private (double Score, Complex Gain) _winner;

    public BlockCandidates(int capacity, int points, bool fades, bool isSoft, int? samples)
    {
        _partition = new(this, capacity, points);
        (_stride, _points, _fades, _isSoft, _samples) =
            (LaneMemory.RoundUp(capacity, Vector<double>.Count), points, fades, isSoft, samples);
        int size = _stride * (points + 1);
        (_reals, _imaginaries, _energies, _priors, _best) =
            (new double[size], new double[size], new double[size], new double[size], new double[size]);
    }

    public int Length { get; private set; }

    public void Judge(in Stretch stretch, Span<float> scores)
    {
        Load(stretch);
        if (_samples is int samples)
        {
            _partition.SamplePhases(samples);
        }
        else
        {
            _partition.VisitAll(_fades);
        }

        for (int symbol = 0; symbol < Length; symbol++)
        {
            int decided = _isSoft ? 0 : BestFor(symbol, _winner.Gain);
            for (int point = 0; point < _points; point++)
            {
                scores[(symbol * _points) + point] = _isSoft ? (float)(_best[(point * _stride) + symbol] - _winner.Score)
                    : point == decided ? 0 : (float)Excluded;
            }
        }
    }

    /// <summary>What a point at a symbol adds to the sums: conj(c) y, |c|² and its log-prior.</summary>
    public (Complex Match, double Energy, double Prior) Term(int symbol, int point)
    {
        int i = (point * _stride) + symbol;
        return (new(_reals[i], _imaginaries[i]), _energies[i], _priors[i]);
    }

    public void Choose(int symbol, int point)
    {
        ((Complex Match, double Energy, double Prior) old, var next) = (Term(symbol, _points), Term(symbol, point));
        _sums = (_sums.Match + (next.Match - old.Match), _sums.Energy + (next.Energy - old.Energy), _sums.Prior + (next.Prior - old.Prior));
        Store(symbol, _points, next);
    }

    public void ChooseAllFor(Complex gain)
    {
        for (int symbol = 0; symbol < Length; symbol++)
        {
            Choose(symbol, BestFor(symbol, gain));
        }
    }

    /// <summary>Scores the chosen sequence, and for soft outputs all that differ from it in one symbol.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Visit()
    {
        (Complex match, double energy, double prior) = _sums;
        double score = Fit(new(match.Real), new(match.Imaginary), new(energy))[0] + prior;
        if (score > _winner.Score)
        {
            _winner = (score, match / ((_fades ? energy : match.Magnitude) + 1e-30));
        }

        for (int symbol = 0; _isSoft && symbol < Length; symbol += Vector<double>.Count)
        {
            int chosen = (_points * _stride) + symbol;
            Vector<double> Others(double sum, double[] terms) => new Vector<double>(sum) - new Vector<double>(terms, chosen);
            Vector<double> reals = Others(match.Real, _reals), imaginaries = Others(match.Imaginary, _imaginaries);
            Vector<double> energies = Others(energy, _energies), priors = Others(prior, _priors);
            for (int i = symbol; i < chosen; i += _stride)
            {
                Vector<double> fit = Fit(
                    reals + new Vector<double>(_reals, i),
                    imaginaries + new Vector<double>(_imaginaries, i),
                    energies + new Vector<double>(_energies, i));
                Vector.MaxNative(new(_best, i), fit + priors).CopyTo(_best, i);
            }
        }
    }

    /// <summary>The log-likelihood at the best gain of any size, or at the best of unit size.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<double> Fit(Vector<double> real, Vector<double> imaginary, Vector<double> energy)
    {
        Vector<double> square = (real * real) + (imaginary * imaginary);
        return _fades ? square / Vector.MaxNative(energy, new(1e-12)) : (2 * Vector.SquareRoot(square)) - energy;
    }

    private int BestFor(int symbol, Complex gain)
    {
        (int best, double most, double power) = (0, double.NegativeInfinity, (gain * Complex.Conjugate(gain)).Real);
        for (int point = 0; point < _points; point++)
        {
            (Complex match, double energy, double prior) = Term(symbol, point);
            double metric = (2 * (match * Complex.Conjugate(gain)).Real) - (power * energy) + prior;
            (best, most) = metric > most ? (point, metric) : (best, most);
        }

        return best;
    }

    private void Load(in Stretch stretch)
    {
        (Length, _sums, _winner) = (stretch.Samples.Length, default, (double.NegativeInfinity, 1));
        Array.Fill(_best, double.NegativeInfinity);
        for (int symbol = 0; symbol < Length; symbol++)
        {
            Store(symbol, _points, default);
            for (int point = 0; point < _points; point++)
            {
                Complex sent = stretch.Points[point].ToComplex() * stretch.Amplitudes[symbol], back = Complex.Conjugate(sent);
                double prior = Math.Max(Math.Log(stretch.Chance(symbol, point)), Excluded);
                Store(symbol, point, (back * stretch.Samples[symbol].ToComplex(), (back * sent).Real, prior));
            }
        }
    }

    private void Store(int symbol, int row, (Complex Match, double Energy, double Prior) term)
    {
        int i = (row * _stride) + symbol;
        (_reals[i], _imaginaries[i], _energies[i], _priors[i]) = (term.Match.Real, term.Match.Imaginary, term.Energy, term.Prior);
    }
}
