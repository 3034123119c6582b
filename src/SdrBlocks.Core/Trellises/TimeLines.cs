using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Trellises;

/// <summary>
/// The recent rows of metrics, transposed: one load gives a metric at up to eight consecutive steps, from any step on.
/// Each metric has a cache line for every eighth step, which holds sixteen steps, so that no load straddles two.
/// </summary>
internal sealed class TimeLines
{
    /// <summary>From one metric to the next.</summary>
    public const int LineBytes = 64;

    private const int Line = LineBytes / sizeof(float), Half = Line / 2;

    private readonly int[] _starts;
    private readonly int _blocks;
    private readonly AlignedBuffer _lines;

    /// <param name="order">The line of each place in a row.</param>
    /// <param name="steps">The most that are held.</param>
    public TimeLines(IEnumerable<int> order, int steps)
    {
        (_starts, _blocks) = ([.. order.Select(line => line * Line)], Blocks(steps));
        _lines = new(_blocks * _starts.Length * Line);
    }

    /// <summary>The floats that it would take.</summary>
    public static long Workspace(int width, int steps) => (long)Blocks(steps) * width * Line;

    /// <summary>The first metric, from a step on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref float At(long step) =>
        ref _lines.First.At((((nint)(step >> 3) & (_blocks - 1)) * _starts.Length * Line) + (nint)(step & (Half - 1)));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(long step, ReadOnlySpan<float> rows)
    {
        int[] starts = _starts;
        for (int count; !rows.IsEmpty; step += count, rows = rows[(count * starts.Length)..])
        {
            ref float own = ref At(step), earlier = ref At(step - Half).At(Half);
            count = Lanes128.IsSupported && step % 4 == 0 && starts.Length % 4 == 0 && rows.Length >= 4 * starts.Length ? 4 : 1;
            if (count == 4)
            {
                WriteFour(ref LaneMemory.First<Lanes128>(rows), starts, ref own, ref earlier);
                continue;
            }

            for (int place = 0; place < starts.Length; place++)
            {
                own.At(starts[place]) = earlier.At(starts[place]) = rows[place];
            }
        }
    }

    private static int Blocks(int steps) => (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)((steps / Half) + 3));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void WriteFour(ref Lanes128 rows, int[] starts, ref float own, ref float earlier)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Store(Lanes128 steps, nint start, ref float own, ref float earlier) =>
            Unsafe.As<float, Lanes128>(ref own.At(start)) = Unsafe.As<float, Lanes128>(ref earlier.At(start)) = steps;

        ref int start = ref starts[0];
        for (nint left = starts.Length / 4, width = left; left > 0; left--, rows = ref rows.At(1), start = ref start.At(4))
        {
            Lanes128.Zip(rows, rows.At(2 * width), out Lanes128 a, out Lanes128 b);
            Lanes128.Zip(rows.At(width), rows.At(3 * width), out Lanes128 c, out Lanes128 d);
            Lanes128.Zip(a, c, out Lanes128 first, out Lanes128 second);
            Lanes128.Zip(b, d, out Lanes128 third, out Lanes128 fourth);
            Store(first, start, ref own, ref earlier);
            Store(second, start.At(1), ref own, ref earlier);
            Store(third, start.At(2), ref own, ref earlier);
            Store(fourth, start.At(3), ref own, ref earlier);
        }
    }
}
