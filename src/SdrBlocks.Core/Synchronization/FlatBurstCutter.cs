using SdrBlocks.Core.Bursts;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Numerics;
using static SdrBlocks.Core.Synchronization.TrainingScores;

namespace SdrBlocks.Core.Synchronization;

/// <summary>
/// Cuts a burst at the middles of its symbols, since no equaliser will follow. The gain changes from one piece of the training to the
/// next, so offset, timing and clock are those at which the pieces' energies add up to most.
/// </summary>
/// <param name="plan">The training's places.</param>
/// <param name="maxOffset">The largest carrier offset, in cycles a symbol.</param>
internal sealed class FlatBurstCutter(BurstPlan plan, double maxOffset)
{
    /// <summary>The timings that are tried lie so many to a sample, and up to two samples on each side of the peak.</summary>
    private const int PerSample = 16, Side = 2 * PerSample;

    /// <summary>The deviation that is expected of the sample clock's error. It keeps noise from tilting a short burst's timing.</summary>
    private const double ClockError = 60e-6;

    private readonly Interpolator _interpolator = new(ImpulseResponse.Interpolating(0.33));
    private readonly Complex32[][] _pieces = [.. plan.TrainingOf(0).Chunk(plan.PieceSymbols)];
    private readonly Complex32[] _piece = new Complex32[plan.PieceSymbols];
    private readonly float[,] _energies = new float[plan.PieceStarts.Length, (2 * Side) + 1];

    public FlatBurstSignal Cut(History<Complex32> input, long peak)
    {
        double offset = Offset(input, peak);
        (double first, double last) = Timing(input, peak, offset);
        var samples = new Complex32[plan.Symbols];
        _interpolator.Sample(input, peak + first, SamplesPerChip + ((last - first) / plan.Symbols), samples);
        Mixer.Rotate(samples, 0, -offset);
        return new(samples, Math.Min(2 * maxOffset, 0.25 / plan.PieceSymbols));
    }

    /// <summary>The energy that a piece explains.</summary>
    private float Match(History<Complex32> input, double origin, int piece, double offset)
    {
        _interpolator.Sample(input, origin + (plan.PieceStarts[piece] * SamplesPerChip), SamplesPerChip, _piece);
        Mixer.Rotate(_piece, 0, -offset);
        return ComplexSpan.Correlate(_pieces[piece], _piece).MagnitudeSquared / ComplexSpan.Energy(_pieces[piece]);
    }

    private double Offset(History<Complex32> input, long peak)
    {
        int side = (int)Math.Ceiling(maxOffset * 32 * plan.PieceSymbols);
        return Enumerable.Range(-side, (2 * side) + 1).Select(place => maxOffset * place / Math.Max(1, side))
            .MaxBy(offset => Enumerable.Range(0, _pieces.Length).Sum(piece => Match(input, peak, piece, offset)));
    }

    /// <summary>How late the first symbol and the last one come, in samples.</summary>
    private (double First, double Last) Timing(History<Complex32> input, long peak, double offset)
    {
        double unexplained = 1e-30;
        for (int piece = 0; piece < _pieces.Length; piece++)
        {
            float least = float.PositiveInfinity;
            for (int place = 0; place <= 2 * Side; place++)
            {
                _energies[piece, place] = Match(input, peak + ((double)(place - Side) / PerSample), piece, offset);
                least = Math.Abs(place - Side) > PerSample ? least : Math.Min(least, ComplexSpan.Energy(_piece) - _energies[piece, place]);
            }

            unexplained += Math.Max(0, least);
        }

        double noise = unexplained / (_pieces.Length * plan.PieceSymbols), tilt = ClockError * plan.Symbols * SamplesPerChip * PerSample;
        (int First, int Last, double Score) best = (Side, Side, double.NegativeInfinity);
        for (int first = 0; first <= 2 * Side; first++)
        {
            for (int last = 0; last <= 2 * Side; last++)
            {
                double score = -noise * (last - first) * (last - first) / (2 * tilt * tilt);
                for (int piece = 0; piece < _pieces.Length; piece++)
                {
                    double share = (plan.PieceStarts[piece] + (plan.PieceSymbols / 2.0)) / plan.Symbols;
                    score += _energies[piece, (int)(first + (share * (last - first)) + 0.5)];
                }

                best = score > best.Score ? (first, last, score) : best;
            }
        }

        return ((double)(best.First - Side) / PerSample, (double)(best.Last - Side) / PerSample);
    }
}
