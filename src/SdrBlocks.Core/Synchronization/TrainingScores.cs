using MathNet.Numerics;
using SdrBlocks.Core.Bursts;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Synchronization;

/// <summary>
/// Scores every position of a stream, at two samples a chip, as the start of each sender's burst: the sum over the antennas and the
/// training's pieces of the share of the despread energy that the piece explains. Positions are scored in batches, counted from the first.
/// </summary>
internal sealed class TrainingScores
{
    public const int SamplesPerChip = 2;

    private readonly BurstPlan _plan;
    private readonly int _taps;
    private readonly double _maxOffset;
    private readonly Complex32[][] _trainings;
    private readonly TrainingCorrelator[][] _correlators;
    private readonly History<Complex32>[][] _despread;
    private readonly History<float>[] _scores;

    /// <param name="plan">The burst.</param>
    /// <param name="antennas">The antennas that receive.</param>
    /// <param name="taps">The delays, one symbol apart, whose energy is added up.</param>
    /// <param name="maxOffset">The largest carrier offset, in cycles a symbol.</param>
    public TrainingScores(BurstPlan plan, int antennas, int taps, double maxOffset)
    {
        (_plan, _taps, _maxOffset, Step) = (plan, taps, maxOffset, SamplesPerChip * plan.Chips);
        Batch = Math.Min(1 << 14, 256 * Step);
        _trainings = [.. Enumerable.Range(0, plan.Senders).Select(plan.TrainingOf)];
        _correlators = [.. _trainings.Select(training => training.Chunk(plan.PieceSymbols)
            .Select(piece => new TrainingCorrelator(piece, Step, taps, maxOffset, Batch)).ToArray())];
        _despread = [.. _trainings.Select(_ => Enumerable.Range(0, antennas).Select(_ => new History<Complex32>()).ToArray())];
        _scores = [.. _trainings.Select(_ => new History<float>())];
    }

    /// <summary>The samples of a symbol.</summary>
    public int Step { get; }

    public int Batch { get; }

    /// <summary>The positions scored so far.</summary>
    public long End => _scores[0].End;

    /// <summary>The samples that the next batch needs, from the stream's start.</summary>
    public long Needed => End + Batch + ((_plan.Symbols + _taps) * Step);

    public void Reset(int margin)
    {
        Array.ForEach(_scores, scores => scores.Reset(margin));
        Array.ForEach(_despread, antennas => Array.ForEach(antennas, despread => despread.Reset(margin)));
    }

    public ReadOnlySpan<float> Of(int sender, long position, int count) => _scores[sender].Slice(position, count);

    /// <summary>What noise passes with this chance, in the sum of so many senders' scores.</summary>
    public float Threshold(int senders, double chance)
    {
        // Each piece takes the best of its offsets, which raises its mean.
        double pieces = senders * _despread[0].Length * _plan.PieceStarts.Length, offsets = 1 + (4 * _maxOffset * _plan.PieceSymbols);
        double raised = offsets < 2 ? 0 : pieces * Math.Sqrt(Math.Log(offsets) * _taps);
        return (float)((SpecialFunctions.GammaLowerRegularizedInv(pieces * _taps, 1 - chance) + raised) / _plan.PieceSymbols);
    }

    /// <summary>Scores the next batch, and forgets what lies before <paramref name="keptFrom"/>.</summary>
    public void Advance(History<Complex32>[] antennas, long keptFrom)
    {
        (long first, long end) = (End, Needed - Step);
        for (int sender = 0; sender < _scores.Length; sender++)
        {
            _scores[sender].DiscardBefore(keptFrom);
            Span<float> scores = _scores[sender].Extend(Batch);
            scores.Clear();
            for (int antenna = 0; antenna < antennas.Length; antenna++)
            {
                History<Complex32> despread = _despread[sender][antenna];
                despread.DiscardBefore(keptFrom);
                Despread(_plan.SpreadingOf(sender), antennas[antenna], despread, end);
                for (int piece = 0; piece < _plan.PieceStarts.Length; piece++)
                {
                    (TrainingCorrelator correlator, int start) = (_correlators[sender][piece], _plan.PieceStarts[piece]);
                    FloatSpan.Add(scores, correlator.Score(despread.Slice(first + (start * Step), correlator.Length)), scores);
                }
            }
        }
    }

    /// <summary>The carrier offset, in cycles a symbol, at which all pieces of all senders add up best, from each one's position.</summary>
    public double Offset(ReadOnlySpan<long> positions)
    {
        int[] times = [.. _plan.PieceStarts.SelectMany(start => Enumerable.Range(start, _plan.PieceSymbols))];
        List<Complex32[]> paths = [];
        for (int sender = 0; sender < positions.Length; sender++)
        {
            (long position, Complex32[] training) = (positions[sender], _trainings[sender]);
            paths.AddRange(_despread[sender].SelectMany(despread => Enumerable.Range(0, _taps).Select(tap => times
                .Select((time, i) => despread.Slice(position + ((long)(time + tap) * Step), 1)[0] * training[i].Conjugate()).ToArray())));
        }

        var turns = new Complex32[times.Length];
        double Power(double offset)
        {
            for (int i = 0; i < times.Length; i++)
            {
                turns[i] = Mixer.Phasor(offset * times[i]);
            }

            return paths.Sum(path => (double)ComplexSpan.Correlate(turns, path).MagnitudeSquared);
        }

        double spacing = 1 / (6.0 * _plan.Symbols);
        int side = (int)Math.Ceiling(_maxOffset / spacing);
        double best = spacing * Enumerable.Range(-side, (2 * side) + 1).MaxBy(index => Power(index * spacing));
        (double below, double peak, double above) = (Power(best - spacing), Power(best), Power(best + spacing));
        return side > 0 && peak > Math.Max(below, above) ? best + (spacing * (above - below) / (2 * ((2 * peak) - below - above))) : best;
    }

    private static void Despread(ReadOnlySpan<float> code, History<Complex32> samples, History<Complex32> despread, long end)
    {
        long first = despread.End;
        Span<Complex32> sums = despread.Extend((int)(end - first));
        sums.Clear();
        for (int chip = 0; chip < code.Length; chip++)
        {
            ComplexSpan.AddScaled(samples.Slice(first + (chip * SamplesPerChip), sums.Length), code[chip], sums);
        }
    }
}
