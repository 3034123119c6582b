using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.FixedPoint;

/// <summary>
/// Some labels of the branches, with an LLR for each at every step of a block. Their values number the classes of branches,
/// and a row's table has a metric for each class.
/// </summary>
internal sealed class LabelRows(int labels)
{
    /// <summary>The LLR of a known bit, in units.</summary>
    public const short Certain = 8192;

    private readonly ShortRows _rows = new();
    private short[] _inputs = [];
    private short[] _outputs = [];

    /// <summary>Room for the LLRs of the windows' whole reach, step by step.</summary>
    public Span<short> Inputs(Windows windows) => Scratch.Of(ref _inputs, windows.Reach * labels);

    /// <summary>Multiplies the classes of each table by these labels, which become the highest bits. No metric is positive.</summary>
    /// <param name="windows">Where the rows lie.</param>
    /// <param name="tables">A table for each row.</param>
    /// <param name="classes">The classes that are filled so far; 1 if there are no labels yet.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Spread(Windows windows, Span<Shorts> tables, int classes)
    {
        (nint stride, nint count) = (tables.Length / windows.Rows, labels);
        ref Shorts llrs = ref MemoryMarshal.GetReference(_rows.Deal(_inputs, windows.Length * labels, windows.Rows * labels));
        for (nint label = count - 1, known = classes; label >= 0; label--, known *= 2)
        {
            for (nint entry = 0; entry < known; entry++)
            {
                ref Shorts zeros = ref tables[(int)entry], ones = ref tables[(int)(entry + known)];
                for (nint at = 0, from = label; at < tables.Length; at += stride, from += count)
                {
                    Shorts llr = llrs.At(from), penalty = Shorts.Min(llr, default);
                    Shorts zero = known == 1 ? penalty : zeros.At(at) + penalty;
                    ones.At(at) = known == 1 ? penalty - llr : zeros.At(at) + (penalty - llr);
                    zeros.At(at) = zero;
                }
            }
        }
    }

    /// <summary>
    /// Takes the posteriors of the classes, of which these labels are the highest bits, and leaves those of the lower bits.
    /// </summary>
    /// <returns>The labels' extrinsics, step by step from the block's first.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<short> Complete(Windows windows, Span<Shorts> tables, int classes)
    {
        (nint stride, nint count) = (tables.Length / windows.Rows, labels);
        ref Shorts table = ref tables[windows.Lead * (int)stride], llr = ref _rows.Span[windows.Lead * labels];
        for (int row = 0; row < windows.Length; row++, table = ref table.At(stride))
        {
            for (nint half = classes >> 1, left = count; left > 0; left--, half >>= 1, llr = ref llr.At(1))
            {
                Shorts zero = Shorts.Least, one = zero;
                for (nint entry = 0; entry < half; entry++)
                {
                    Shorts low = table.At(entry), high = table.At(entry + half);
                    (zero, one, table.At(entry)) = (Shorts.Max(zero, low), Shorts.Max(one, high), Shorts.Max(low, high));
                }

                llr = zero - one - llr;
            }
        }

        _rows.Collect(windows.Lead * labels, windows.Length * labels, Scratch.Of(ref _outputs, windows.Reach * labels));
        return _outputs;
    }
}
