using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Waveforms;

namespace SdrBlocks.Core.Blind;

/// <summary>
/// Lays a track's clock or carrier anew, from each symbol's error. It smooths the sum of the two, so the old track's jitter is gone too.
/// A steady clock comes out straight, and a steady drift as a parabola.
/// </summary>
internal sealed class TrackSmoother(int mostSymbols)
{
    private const int Block = PhaseTrack.BlockSymbols;

    private readonly PhaseTrack _smoother = new(mostSymbols);
    private double[] _cycles = [];
    private (double Value, double Precision)[] _blocks = [];

    /// <summary>Moves the times.</summary>
    /// <param name="track">The track.</param>
    /// <param name="pulls">By how many symbols each one is later than its time, times its precision.</param>
    /// <param name="precisions">One over the variance of that.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Retime(Span<TrackPoint> track, ReadOnlySpan<float> pulls, ReadOnlySpan<float> precisions)
    {
        Span<double> cycles = Scratch.Of(ref _cycles, track.Length);
        double period = (track[^1].Time - track[0].Time) / (track.Length - 1);
        for (int k = 0; k < track.Length; k++)
        {
            cycles[k] = track[k].Time / period;
        }

        Smooth(cycles, pulls, precisions, terms: 2);
        for (int k = 0; k < track.Length; k++)
        {
            // A limit keeps the times in their order, whatever noise has asked for. The carrier stays as it was at each moment.
            double shift = Math.Clamp((cycles[k] * period) - track[k].Time, -0.45 * period, 0.45 * period);
            cycles[k] = shift / period * (track[Math.Min(k + 1, track.Length - 1)].Phase - track[Math.Min(k, track.Length - 2)].Phase);
            track[k].Time += shift;
        }

        for (int k = 0; k < track.Length; k++)
        {
            track[k].Phase += cycles[k];
        }
    }

    /// <summary>Moves the phases, as <see cref="Retime"/> does the times, and returns by how many cycles each has moved.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<double> Rephase(Span<TrackPoint> track, ReadOnlySpan<float> pulls, ReadOnlySpan<float> precisions)
    {
        Span<double> cycles = Scratch.Of(ref _cycles, track.Length);
        for (int k = 0; k < track.Length; k++)
        {
            cycles[k] = track[k].Phase;
        }

        Smooth(cycles, pulls, precisions, terms: 3);
        for (int k = 0; k < track.Length; k++)
        {
            (track[k].Phase, cycles[k]) = (cycles[k], cycles[k] - track[k].Phase);
        }

        return cycles;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Smooth(Span<double> cycles, ReadOnlySpan<float> pulls, ReadOnlySpan<float> precisions, int terms)
    {
        const double Turn = 2 * Math.PI, Centre = (Block - 1) / 2.0;
        Span<(double Value, double Precision)> blocks = Scratch.Of(ref _blocks, cycles.Length / Block);
        for (int block = 0; block < blocks.Length; block++)
        {
            (double sum, double pull, double precision) = (0, 0, 1e-6);
            for (int k = block * Block; k < (block + 1) * Block; k++)
            {
                (sum, pull, precision) = (sum + cycles[k], pull + pulls[k], precision + precisions[k]);
            }

            blocks[block] = ((sum / Block) + (pull / precision), precision);
        }

        (double constant, double slope, double bend) = Trend(blocks, terms);
        _smoother.Reset(0, 0.01, wanders: null);
        for (int block = 0; block < blocks.Length; block++)
        {
            double rest = blocks[block].Value - constant - (block * (slope + (block * bend)));
            _smoother.Measure(block, Turn * rest, blocks[block].Precision / (Turn * Turn));
        }

        _smoother.Fit(0, blocks.Length * Block, areAll: true);
        for (int k = 0; k < cycles.Length; k++)
        {
            double block = (k - Centre) / Block;
            cycles[k] = (_smoother.At(k) * (1 / Turn)) + constant + (block * (slope + (block * bend)));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (double Constant, double Slope, double Bend) Trend(ReadOnlySpan<(double Value, double Precision)> blocks, int terms)
    {
        Span<double> moments = stackalloc double[5], sums = stackalloc double[3];
        for (int block = 0; block < blocks.Length; block++)
        {
            double weight = blocks[block].Precision;
            for (int power = 0; power < moments.Length; power++, weight *= block)
            {
                moments[power] += weight;
                sums[Math.Min(power, 2)] += power < 3 ? weight * (blocks[block].Value - blocks[0].Value) : 0;
            }
        }

        Span<Complex> normal = stackalloc Complex[terms * terms], trend = [sums[0], sums[1], terms > 2 ? sums[2] : 0];
        for (int i = 0; i < normal.Length; i++)
        {
            normal[i] = moments[(i / terms) + (i % terms)];
        }

        Cholesky.Factor(normal, terms);
        Cholesky.Solve(normal, trend[..terms]);
        return (trend[0].Real + blocks[0].Value, trend[1].Real, trend[2].Real);
    }
}
