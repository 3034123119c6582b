using System.Runtime.CompilerServices;
using SdrBlocks.Core.Beams;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Models;

/// <summary>The rivals of a path that differ from it in one bit, on the Euclidean metric.</summary>
internal sealed class FlippedPaths(Timeline timeline) : IRivals
{
    private readonly FormSize _size = timeline.Size;
    private readonly History<Complex32> _points = new();
    private readonly History<Complex32> _residuals = new();
    private readonly Complex32[] _earlier = new Complex32[timeline.Size.Memory * timeline.Size.Senders];
    private long _step;

    public void Reset()
    {
        Array.Clear(_earlier);
        _step = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Judge(ReadOnlySpan<int> symbols, Span<float> losses, Span<float> priors)
    {
        (Alphabet alphabet, int steps) = (timeline.Alphabet, losses.Length / timeline.Alphabet.Bits);
        ReadOnlySpan<Complex32> residuals = Residuals(symbols);
        timeline.Priors(_step, steps).CopyTo(priors);
        for (int step = 0, place = 0; step < steps; step++)
        {
            for (int sender = 0; sender < _size.Senders; sender++)
            {
                (Complex32 matched, float energy) = (0, 0);
                for (int age = 0; age <= _size.Memory && step + age < symbols.Length; age++)
                {
                    BranchForm form = timeline.FormAt(_step + step + age);
                    for (int row = 0; row < _size.Rows; row++)
                    {
                        Complex32 tap = form.Left(row)[(age * _size.Senders) + sender];
                        (matched, energy) =
                            (matched + (tap.Conjugate() * residuals[((step + age) * _size.Rows) + row]), energy + tap.MagnitudeSquared);
                    }
                }

                (Complex32 point, float weight) = (alphabet.Point(symbols[step], sender), timeline.FormAt(_step + step).EnergyWeight);
                for (int bit = 0; bit < alphabet.PointBits; bit++, place++)
                {
                    Complex32 rival =
                        alphabet.Point(symbols[step] ^ (1 << (alphabet.Bits - 1 - (sender * alphabet.PointBits) - bit)), sender);
                    losses[place] = (energy * (rival - point).MagnitudeSquared) - (2 * ((rival - point).Conjugate() * matched).Real)
                        + (weight * (point.MagnitudeSquared - rival.MagnitudeSquared));
                }
            }
        }

        _points.Held.Slice(steps * _size.Senders, _earlier.Length).CopyTo(_earlier);
        _step += steps;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<Complex32> Residuals(ReadOnlySpan<int> symbols)
    {
        _points.Reset();
        _points.Append(_earlier);
        Span<Complex32> added = _points.Extend(symbols.Length * _size.Senders);
        for (int i = 0; i < added.Length; i++)
        {
            added[i] = timeline.Alphabet.Point(symbols[i / _size.Senders], i % _size.Senders);
        }

        _residuals.Reset();
        Span<Complex32> residuals = _residuals.Extend(symbols.Length * _size.Rows);
        timeline.Observations(_step, symbols.Length).CopyTo(residuals);
        ReadOnlySpan<Complex32> points = _points.Held;
        for (int step = 0, place = 0; step < symbols.Length; step++)
        {
            BranchForm form = timeline.FormAt(_step + step);
            for (int row = 0; row < _size.Rows; row++, place++)
            {
                ReadOnlySpan<Complex32> taps = form.Left(row);
                Complex32 rest = residuals[place];
                for (int column = 0, newest = _earlier.Length + (step * _size.Senders); column < taps.Length; newest -= _size.Senders)
                {
                    for (int sender = 0; sender < _size.Senders; sender++)
                    {
                        rest -= taps[column++] * points[newest + sender];
                    }
                }

                residuals[place] = rest;
            }
        }

        return residuals;
    }
}
