using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Models;

/// <summary>
/// A matched filter's output holds interference from symbols that the search has not reached, which favours some survivors unduly.
/// This ranks each by the metric that it will get in the next steps, if the symbols there are the tentative ones.
/// Where contenders differ, that is minus the bias (5.2) or (5.6) of Hafeez's thesis.
/// </summary>
internal sealed class BiasCompensation : Lookahead
{
    private readonly Timeline _timeline;
    private readonly PathRegisters _registers;
    private readonly TentativeSymbols _tentative;
    private readonly int _steps;
    private readonly int _columns;
    private readonly BranchForm _form;
    private readonly Complex32[] _observations;
    private readonly AlignedBuffer _terms;
    private (BranchForm? Form, int Version) _stamp;

    /// <param name="timeline">The signal, with one sender a step.</param>
    /// <param name="registers">The paths.</param>
    /// <param name="tentative">The later symbols.</param>
    /// <param name="shared">The newest symbols, on which contenders always agree.</param>
    /// <param name="leadingOnly">Whether to leave out all symbols but the first on which they may differ: (5.4).</param>
    public BiasCompensation(Timeline timeline, PathRegisters registers, TentativeSymbols tentative, int shared, bool leadingOnly)
    {
        (_timeline, _registers, _tentative, _steps) = (timeline, registers, tentative, timeline.Size.Memory - shared);
        _columns = leadingOnly ? shared + 1 : timeline.Size.Memory;
        _form = new(new(_steps * timeline.Size.Rows, 1, _columns - 1, IsSquare: false));
        (_observations, _terms) = (new Complex32[_form.Size.Observations], registers.CreateTerms());
    }

    public override int Delay => _steps + _tentative.Delay;

    public override long CatchUp() => _tentative.CatchUp() - (_timeline.IsFinished ? 0 : _steps);

    public override void Reset() => _tentative.Reset();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Rank(long step, Span<float> grid)
    {
        (int steps, int rows) = ((int)Math.Min(_steps, _timeline.End - 1 - step), _timeline.Size.Rows);
        (BranchForm? Form, int) stamp = _timeline.CommonStamp(step + 1, step + _steps);
        if (stamp.Form is null || stamp != _stamp)
        {
            ShiftForms(step, steps);
            _stamp = stamp;
        }

        ReadOnlySpan<Complex32> tentative = _tentative.Take(step + 1, steps);
        for (int ahead = 1, place = 0; ahead <= steps; ahead++)
        {
            BranchForm later = _timeline.FormAt(step + ahead);
            ReadOnlySpan<Complex32> observed = _timeline.Observations(step + ahead);
            for (int row = 0; row < rows; row++, place++)
            {
                ReadOnlySpan<Complex32> p = later.Left(row), q = later.Right(row);
                (Complex32 left, Complex32 right) = (observed[row], observed[rows + row]);
                for (int age = 0; age < ahead; age++)
                {
                    (left, right) = (left - (p[age] * tentative[ahead - 1 - age]), right - (q[age] * tentative[ahead - 1 - age]));
                }

                (_observations[place], _observations[_form.Size.Rows + place]) = (left, right);
            }
        }

        _registers.Condition(_form, _observations, _terms.Span);
        _registers.Expand(_terms.Span, _form.OwnTerms(_timeline.Alphabet), grid);
    }

    /// <summary>Stacks the later forms' rows, without the columns of the symbols after this step.</summary>
    private void ShiftForms(long step, int steps)
    {
        _form.Clear();
        Array.Clear(_observations);
        for (int ahead = 1, place = 0; ahead <= steps; ahead++)
        {
            BranchForm later = _timeline.FormAt(step + ahead);
            for (int row = 0, count = Math.Min(_columns, later.Size.Columns - ahead); row < later.Size.Rows; row++, place++)
            {
                later.Left(row).Slice(ahead, count).CopyTo(_form.Left(place));
                later.Right(row).Slice(ahead, count).CopyTo(_form.Right(place));
            }
        }

        _form.Seal();
    }
}
