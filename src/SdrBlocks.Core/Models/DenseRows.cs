using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Models;

/// <summary>
/// A timeline's metrics on the full trellis. Less a term that all branches share, a form is linear in its observations,
/// so each change of it is worked into a <see cref="LinearModel"/> once.
/// </summary>
internal sealed class DenseRows : IRowModel
{
    private readonly Trellis _trellis;
    private readonly Timeline _timeline;
    private readonly LinearModel[] _models;
    private readonly (BranchForm?, int)[] _stamps;
    private readonly BranchSums _sums;

    public DenseRows(Trellis trellis, Timeline timeline)
    {
        (_trellis, _timeline, Alphabet alphabet) = (trellis, timeline, timeline.Alphabet);
        int observations = 2 * timeline.Size.Observations;
        Trellis.RequireWorkspace((long)timeline.Period * (observations + alphabet.Bits + 3) * trellis.Branches);
        _models = [.. Enumerable.Range(0, timeline.Period).Select(_ => LinearModel.Create(trellis, observations, trellis.SymbolLabels()))];
        _stamps = new (BranchForm?, int)[timeline.Period];
        _sums = new(timeline, trellis.Branches);
    }

    public long CatchUp() => _timeline.End;

    public void Reset()
    {
    }

    public void Fill(long step, Span<float> rows)
    {
        while (!rows.IsEmpty)
        {
            (BranchForm form, int phase) = (_timeline.FormAt(step), (int)(step % _models.Length));
            if (_stamps[phase] != form.Stamp)
            {
                Load(form, _models[phase]);
                _stamps[phase] = form.Stamp;
            }

            int count = _models.Length > 1 ? 1 : (int)Math.Min(rows.Length / _trellis.Branches, _timeline.NextChange(step) - step);
            _models[phase].Fill(
                ComplexSpan.Floats(_timeline.Observations(step, count)), _timeline.Priors(step, count),
                rows[..(count * _trellis.Branches)]);
            rows = rows[(count * _trellis.Branches)..];
            step += count;
        }
    }

    /// <summary>With P = p·a and Q = q·a, a row adds Re (conj(ξ) Q + conj(η) P − conj(P) Q).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Load(BranchForm form, LinearModel model)
    {
        (int[] branches, FormSize size) = (_trellis.BranchAt, form.Size);
        for (int row = 0; row < size.Rows; row++)
        {
            _sums.Add(form, row);
            Weigh(model, row, _sums.Right, size.IsSquare ? 2 : 1);
            if (!size.IsSquare)
            {
                Weigh(model, size.RightOffset + row, _sums.Left, 1);
            }
        }

        Span<float> constants = model.Constants;
        for (int position = 0; position < branches.Length; position++)
        {
            constants[position] = _sums.Constants[branches[position]];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Weigh(LinearModel model, int observation, Complex32[] sums, float factor)
    {
        Span<float> real = model.Weights(2 * observation), imaginary = model.Weights((2 * observation) + 1);
        int[] branches = _trellis.BranchAt;
        for (int position = 0; position < branches.Length; position++)
        {
            (real[position], imaginary[position]) = (factor * sums[branches[position]].Real, factor * sums[branches[position]].Imaginary);
        }
    }
}
