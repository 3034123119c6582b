using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Blind;

/// <summary>How a path through a grid of scores may move from one row to the next.</summary>
/// <param name="MostStep">The most columns that it may drift.</param>
/// <param name="StepCost">A drift costs this times its square.</param>
/// <param name="JumpCost">The cost of going anywhere.</param>
internal readonly record struct RidgeMoves(int MostStep, float StepCost, float JumpCost);

/// <summary>
/// The best path through a grid of scores, by Viterbi's algorithm. It takes the place of a loop: it sees the future too,
/// so it loses nothing to pulling in, and it follows a jump at once.
/// </summary>
internal sealed class Ridge
{
    /// <summary>The columns of a grid are a multiple of this, which fills whole vectors.</summary>
    public const int Grain = 16;

    private const int Phases = 32;

    private static readonly float[] Cosines = Table(Math.Cos), Sines = Table(Math.Sin);

    private float[] _padded = [], _scores = [];
    private int[] _path = [];

    /// <summary>Returns a column for each row. It overwrites the scores.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Span<int> Find(Span<float> scores, int columns, RidgeMoves moves, bool isCyclic)
    {
        (int rows, int most) = (scores.Length / columns, moves.MostStep);
        Span<float> padded = Scratch.Of(ref _padded, columns + (2 * most));
        for (int row = 1; row < rows; row++)
        {
            Span<float> line = scores.Slice(row * columns, columns);
            var top = new Vector<float>(Pad(scores.Slice((row - 1) * columns, columns), padded, isCyclic));
            for (int column = 0; column < columns; column += Vector<float>.Count)
            {
                Vector<float> best = top - new Vector<float>(moves.JumpCost);
                for (int step = -most; step <= most; step++)
                {
                    var from = new Vector<float>(padded[(column + most + step)..]);
                    best = Vector.MaxNative(best, from - new Vector<float>(moves.StepCost * step * step));
                }

                (new Vector<float>(line[column..]) + best - top).CopyTo(line[column..]);
            }
        }

        Span<int> path = Scratch.Of(ref _path, rows);
        path[^1] = FloatSpan.IndexOfMax(scores[^columns..]);
        for (int row = rows - 2; row >= 0; row--)
        {
            ReadOnlySpan<float> line = scores.Slice(row * columns, columns);
            (float best, int? chosen) = (Pad(line, padded, isCyclic) - moves.JumpCost, null);
            for (int step = -most; step <= most; step++)
            {
                float metric = padded[path[row + 1] + most + step] - (moves.StepCost * step * step);
                (best, chosen) = metric > best ? (metric, (path[row + 1] + step + columns) % columns) : (best, chosen);
            }

            path[row] = chosen ?? FloatSpan.IndexOfMax(line);
        }

        return path;
    }

    /// <summary>Follows the phase of a tone in noise. A value's part along a phase is that phase's log-likelihood.</summary>
    /// <param name="values">The tone.</param>
    /// <param name="moves">Steps are 32nds of a cycle.</param>
    /// <param name="cycles">Gets each value's phase, unwrapped.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FollowPhase(ReadOnlySpan<Complex32> values, RidgeMoves moves, Span<double> cycles)
    {
        Span<float> scores = Scratch.Of(ref _scores, values.Length * Phases);
        for (int row = 0; row < values.Length; row++)
        {
            for (int column = 0; column < Phases; column += Vector<float>.Count)
            {
                ((new Vector<float>(Cosines, column) * values[row].Real) + (new Vector<float>(Sines, column) * values[row].Imaginary))
                    .CopyTo(scores[((row * Phases) + column)..]);
            }
        }

        Span<int> path = Find(scores, Phases, moves, isCyclic: true);
        for (int row = 0, unwrapped = 0; row < path.Length; row++)
        {
            unwrapped += ((path[row] - unwrapped + (Phases / 2)) & (Phases - 1)) - (Phases / 2);
            cycles[row] = (double)unwrapped / Phases;
        }
    }

    private static float[] Table(Func<double, double> wave) =>
        [.. Enumerable.Range(0, Phases).Select(phase => (float)wave(2 * Math.PI * phase / Phases))];

    /// <summary>Copies a row between what lies past its ends, and returns its best score.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static float Pad(ReadOnlySpan<float> line, Span<float> padded, bool isCyclic)
    {
        int most = (padded.Length - line.Length) / 2;
        line.CopyTo(padded[most..]);
        for (int i = 0; i < most; i++)
        {
            (padded[i], padded[^(i + 1)]) = isCyclic ? (line[^(most - i)], line[most - 1 - i]) : (float.MinValue, float.MinValue);
        }

        var top = new Vector<float>(line);
        for (int column = Vector<float>.Count; column < line.Length; column += Vector<float>.Count)
        {
            top = Vector.MaxNative(top, new(line[column..]));
        }

        float best = top[0];
        for (int lane = 1; lane < Vector<float>.Count; lane++)
        {
            best = float.MaxNative(best, top[lane]);
        }

        return best;
    }
}
