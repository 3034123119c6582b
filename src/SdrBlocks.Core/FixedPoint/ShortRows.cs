using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.FixedPoint;

/// <summary>Aligned rows of <see cref="Shorts"/>, and the transposition between them and values in their natural order.</summary>
internal sealed class ShortRows(int count = 0)
{
    /// <summary>Rows are transposed eight at a time, so values in natural order need so many spare ones at their end.</summary>
    public const int Slack = 8;

    private AlignedBuffer _buffer = new(FloatsOf(count));

    public Span<Shorts> Span => MemoryMarshal.Cast<float, Shorts>(_buffer.Span);

    public ref Shorts First
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref Unsafe.As<float, Shorts>(ref _buffer.First);
    }

    /// <summary>Row after row.</summary>
    public Span<short> Values => MemoryMarshal.Cast<float, short>(_buffer.Span);

    /// <summary>Makes room for so many rows. Where that takes more memory, the contents are lost.</summary>
    public Span<Shorts> Reserve(int rows)
    {
        if (_buffer.Span.Length < FloatsOf(rows))
        {
            Trellis.RequireWorkspace((long)rows * Shorts.Bytes / sizeof(float));
            _buffer = new(FloatsOf(rows));
        }

        return Span[..rows];
    }

    /// <summary>Gives each lane so many consecutive values, which start <paramref name="stride"/> after those of the lane before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Span<Shorts> Deal(ReadOnlySpan<short> values, int stride, int rows)
    {
        Span<Shorts> dealt = Reserve(rows);
        ref short first = ref MemoryMarshal.GetReference(values[..(((Shorts.Count - 1) * stride) + LaneMemory.RoundUp(rows, Slack))]);
        for (nint row = 0, half = (nint)Slack * stride; row < rows; row += Slack)
        {
            ref Shorts block = ref MemoryMarshal.GetReference(dealt).At(row);
            for (nint lane = 0, at = row; lane < Slack; lane++, at += stride)
            {
                block.At(lane) = Shorts.LoadHalves(ref first.At(at), ref first.At(at + half));
            }

            Transpose(ref block);
        }

        return dealt;
    }

    /// <summary>Lays the lanes of some rows end to end, of which there are at least <see cref="Slack"/>. That spoils the rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Collect(int firstRow, int rows, Span<short> values)
    {
        int whole = LaneMemory.RoundUp(rows, Slack);
        ref Shorts start = ref MemoryMarshal.GetReference(Span.Slice(firstRow, whole));
        ref short first = ref MemoryMarshal.GetReference(values[..(((Shorts.Count - 1) * rows) + whole)]);

        // Backwards, so that what a lane spills into the next one is overwritten.
        for (nint row = whole - Slack, half = (nint)Slack * rows; row >= 0; row -= Slack)
        {
            ref Shorts block = ref start.At(row);
            Transpose(ref block);
            for (nint lane = 0, at = row; lane < Slack; lane++, at += rows)
            {
                block.At(lane).StoreHalves(ref first.At(at), ref first.At(at + half));
            }
        }
    }

    private static int FloatsOf(int rows) => (rows + Slack) * (Shorts.Bytes / sizeof(float));

    /// <summary>Three perfect shuffles transpose each half of eight rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Transpose(ref Shorts rows)
    {
        Shorts a = rows, b = rows.At(1), c = rows.At(2), d = rows.At(3), e = rows.At(4), f = rows.At(5), g = rows.At(6), h = rows.At(7);
        for (int round = 0; round < 3; round++)
        {
            (a, b, c, d, e, f, g, h) = (
                Shorts.ZipLow(a, e), Shorts.ZipHigh(a, e), Shorts.ZipLow(b, f), Shorts.ZipHigh(b, f),
                Shorts.ZipLow(c, g), Shorts.ZipHigh(c, g), Shorts.ZipLow(d, h), Shorts.ZipHigh(d, h));
        }

        (rows, rows.At(1), rows.At(2), rows.At(3), rows.At(4), rows.At(5), rows.At(6), rows.At(7)) = (a, b, c, d, e, f, g, h);
    }
}
