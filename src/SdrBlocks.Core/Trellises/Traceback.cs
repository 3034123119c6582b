using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Trellises;

/// <summary>
/// The Viterbi readout. The recursion stores no decisions: the traceback repeats the comparison for the one state
/// that it visits in each step, which is cheaper than packing a decision for every state.
/// </summary>
internal sealed class Traceback(Trellis trellis, int[] labels, int window, int lag)
    : WindowedSearch(trellis, labels, Semiring.MaxLog, window, lag)
{
    private const int ShortestStretch = 32;

    private int[] _path = [];

    public override bool IsSoft => false;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void ReadOut(
        ReadOnlySpan<float> rows, ReadOnlySpan<float> alphas, int steps, int? endState, int count, Span<float> output)
    {
        (int states, int branches) = (Trellis.States, Trellis.Branches);
        int state = endState ?? FloatSpan.IndexOfMax(alphas.Slice(steps * states, states));
        if (_path.Length < steps)
        {
            _path = new int[Math.Max(steps, 2 * _path.Length)];
        }

        // The spans are checked here, once; a state or a branch is never out of range.
        Span<int> path = _path.AsSpan(0, steps);
        Follow(rows[..(steps * branches)], alphas[..(steps * states)], state & (states - 1), path);
        for (int label = 0, labels = Labels.Length; label < labels; label++)
        {
            for (int step = 0, mask = Labels[label]; step < count; step++)
            {
                output[(step * labels) + label] = 1 - (2 * Trellis.Label(path[step], mask));
            }
        }
    }

    /// <summary>
    /// Fills in the branch of each step, from the state after the last. Each step waits for the loads of the one before, so four
    /// stretches are followed at once, three of them from a guessed state. Those are then followed again from the true one,
    /// until the two paths meet, which they soon do.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Follow(ReadOnlySpan<float> rows, ReadOnlySpan<float> alphas, int state, Span<int> path)
    {
        var metrics = new Metrics(Trellis, rows, alphas);
        int stretch = path.Length >= 4 * ShortestStretch ? path.Length / 4 : 0;
        for (int step = path.Length - 1; step >= 4 * stretch; step--)
        {
            state = metrics.StepBack(step, state, path);
        }

        (int first, int second, int third) = (0, 0, 0);
        for (int step = stretch - 1; step >= 0; step--)
        {
            first = metrics.StepBack(step, first, path);
            second = metrics.StepBack(step + stretch, second, path);
            third = metrics.StepBack(step + (2 * stretch), third, path);
            state = metrics.StepBack(step + (3 * stretch), state, path);
        }

        for (int end = 3 * stretch; end > 0; end -= stretch)
        {
            for (int step = end - 1; step >= end - stretch && !metrics.Joins(path[step], path[step + 1]); step--)
            {
                metrics.StepBack(step, path[step + 1] >> Trellis.SymbolBits, path);
            }
        }
    }

    /// <summary>The rows and the forward metrics of a window. Its caller keeps steps and states in range.</summary>
    private readonly ref struct Metrics(Trellis trellis, ReadOnlySpan<float> rows, ReadOnlySpan<float> alphas)
    {
        private readonly ref float _rows = ref MemoryMarshal.GetReference(rows);
        private readonly ref float _alphas = ref MemoryMarshal.GetReference(alphas);
        private readonly ref int _positions = ref MemoryMarshal.GetArrayDataReference(trellis.PositionOf);
        private readonly int _states = trellis.States, _branches = trellis.Branches, _symbolBits = trellis.SymbolBits;

        public bool Joins(int branch, int next) => (branch & (_states - 1)) == next >> _symbolBits;

        /// <summary>Notes the best branch into a state, and returns the state that it leaves.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public int StepBack(int step, int state, Span<int> path)
        {
            ref float row = ref Unsafe.Add(ref _rows, step * _branches), alpha = ref Unsafe.Add(ref _alphas, step * _states);
            int survivor = state;
            float best = Unsafe.Add(ref alpha, state >> _symbolBits) + Unsafe.Add(ref row, Unsafe.Add(ref _positions, state));
            for (int branch = state + _states; branch < _branches; branch += _states)
            {
                // Without a jump: which branch wins is as good as random.
                float metric = Unsafe.Add(ref alpha, branch >> _symbolBits) + Unsafe.Add(ref row, Unsafe.Add(ref _positions, branch));
                survivor ^= (survivor ^ branch) & -(metric > best ? 1 : 0);
                best = float.MaxNative(best, metric);
            }

            path[step] = survivor;
            return survivor >> _symbolBits;
        }
    }
}
