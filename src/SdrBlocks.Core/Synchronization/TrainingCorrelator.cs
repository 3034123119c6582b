using System.Runtime.CompilerServices;
using MathNet.Numerics;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Synchronization;

/// <summary>
/// Scores positions for a known run of symbols that came through an unknown channel, with an unknown carrier offset.
/// A score is the share of the samples' energy that the symbols explain, at the best offset of a grid. It is 0 for silence and NaN.
/// </summary>
public sealed class TrainingCorrelator
{
    private readonly int _symbols;
    private readonly int _samplesPerSymbol;
    private readonly int _taps;
    private readonly (double Offset, Complex32[] Conjugates)[] _templates;
    private readonly Complex32[] _sums;
    private readonly float[] _powers;
    private readonly float[] _energies;
    private readonly float[] _shares;
    private readonly float[] _scores;
    private readonly double[] _offsets;

    /// <summary>Prepares to score <paramref name="positions"/> consecutive samples at a time.</summary>
    /// <param name="training">The known symbols.</param>
    /// <param name="samplesPerSymbol">The input's rate.</param>
    /// <param name="taps">The delays, one symbol apart, whose energy is added up.</param>
    /// <param name="maxOffset">The largest carrier offset, in cycles a symbol.</param>
    /// <param name="positions">The positions of one call.</param>
    public TrainingCorrelator(ReadOnlySpan<Complex32> training, int samplesPerSymbol, int taps, double maxOffset, int positions)
    {
        Require.InRange(training.Length, 1, 4096, "training symbols");
        Require.InRange(samplesPerSymbol, 1, 4096);
        Require.InRange(taps, 1, 64);
        Require.InRange(maxOffset, 0, 0.25);
        Require.InRange(positions, 1, 1 << 16);
        (_symbols, _samplesPerSymbol, _taps) = (training.Length, samplesPerSymbol, taps);

        // Half a cycle over the training from one offset to the next costs under 1 dB between them.
        int side = (int)Math.Round(2 * maxOffset * training.Length);
        float scale = 1 / MathF.Sqrt(ComplexSpan.Energy(training));
        _templates = new (double, Complex32[])[(2 * side) + 1];
        for (int i = 0; i < _templates.Length; i++)
        {
            double offset = (i - side) / (2.0 * training.Length);
            _templates[i] = (offset / samplesPerSymbol, [.. training.ToArray().Select(symbol => symbol.Conjugate() * scale)]);
            Mixer.Rotate(_templates[i].Conjugates, 0, -offset);
        }

        int delays = positions + ((taps - 1) * samplesPerSymbol);
        (_sums, _energies, _shares) = (new Complex32[delays], new float[delays], new float[delays]);
        (_scores, _offsets) = (new float[positions], new double[positions]);
        _powers = new float[delays + ((_symbols - 1) * samplesPerSymbol)];
    }

    /// <summary>The samples that one call takes.</summary>
    public int Length => _powers.Length;

    /// <summary>The score that white noise passes with this chance, at one position and offset.</summary>
    public float Threshold(double chance) =>
        (float)(1 - Math.Exp(-SpecialFunctions.GammaLowerRegularizedInv(_taps, 1 - chance) / _symbols));

    /// <summary>After <see cref="Score"/>: the best carrier offset at a position, in cycles a sample.</summary>
    public double OffsetAt(int position) => _offsets[position];

    /// <summary>Scores each position as that of the first symbol on the first path. The result is valid until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<float> Score(ReadOnlySpan<Complex32> samples)
    {
        for (int i = 0; i < _powers.Length; i++)
        {
            _powers[i] = samples[i].MagnitudeSquared;
        }

        // Summed afresh for each position: a running sum would carry a huge or NaN sample along.
        Array.Clear(_energies);
        for (int symbol = 0; symbol < _symbols; symbol++)
        {
            FloatSpan.Add(_energies, _powers.AsSpan(symbol * _samplesPerSymbol, _energies.Length), _energies);
        }

        Array.Clear(_scores);
        foreach ((double offset, Complex32[] conjugates) in _templates)
        {
            Array.Clear(_sums);
            for (int symbol = 0; symbol < _symbols; symbol++)
            {
                ComplexSpan.AddScaled(samples[(symbol * _samplesPerSymbol)..], conjugates[symbol], _sums);
            }

            for (int i = 0; i < _shares.Length; i++)
            {
                _shares[i] = _energies[i] > 0 && float.IsFinite(_energies[i]) ? _sums[i].MagnitudeSquared / _energies[i] : 0;
            }

            for (int position = 0; position < _scores.Length; position++)
            {
                float score = 0;
                for (int tap = 0; tap < _taps; tap++)
                {
                    score += _shares[position + (tap * _samplesPerSymbol)];
                }

                if (score > _scores[position])
                {
                    (_scores[position], _offsets[position]) = (score, offset);
                }
            }
        }

        return _scores;
    }
}
