using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Models;

/// <summary>
/// The last symbols of each path, as values with the lanes across paths, and the forms evaluated on them.
/// Nothing is tabulated, so a form may change at every step, and the cost grows only linearly with the memory.
/// </summary>
/// <remarks>
/// Given a path, a form is c + Re Σ conj(x) w + its own term, for the newest points x of the senders.
/// The path's terms are a line of c, and a line each of Re w and Im w for each sender.
/// </remarks>
internal abstract class PathRegisters
{
    private readonly Alphabet _alphabet;
    private readonly int _parts;
    private readonly int _lines;
    private readonly int _capacity;
    private readonly AlignedBuffer _points;
    private readonly int[] _labels;
    private AlignedBuffer _values;
    private AlignedBuffer _next;

    private PathRegisters(Alphabet alphabet, int memory, int paths)
    {
        (_alphabet, _parts, _capacity) = (alphabet, alphabet.IsReal ? 1 : 2, PathGrid.Stride(paths));
        _lines = memory * alphabet.Senders * _parts;
        Trellis.RequireWorkspace(2L * _lines * _capacity);
        (_values, _next) = (new(_lines * _capacity), new(_lines * _capacity));
        (_points, _labels) = (new(2 * PointStride), new int[alphabet.Senders > 1 ? _capacity : 0]);
        for (int label = 0; label < alphabet.Points.Length; label++)
        {
            (_points.Span[label], _points.Span[PointStride + label]) = (alphabet.Points[label].Real, alphabet.Points[label].Imaginary);
        }
    }

    public int Count { get; private set; }

    public int Stride { get; private set; }

    private int PointStride => PathGrid.Stride(_alphabet.Points.Length);

    public static PathRegisters Create(Alphabet alphabet, int memory, int paths, int maxLanes) =>
        new Factory(alphabet, memory, paths).For(LaneMemory.LanesUpTo(maxLanes), Semiring.MaxLog);

    /// <summary>Room for the paths' terms of one form.</summary>
    public AlignedBuffer CreateTerms() => new((1 + (2 * _alphabet.Senders)) * _capacity);

    /// <summary>Leaves one path, whose symbols are all zero.</summary>
    public void Reset()
    {
        _values.Span.Clear();
        (Count, Stride) = (1, PathGrid.Stride(1));
    }

    /// <inheritdoc cref="IPathModel.Select"/>
    public void Select(int count, ReadOnlySpan<int> parents, ReadOnlySpan<int> symbols)
    {
        int stride = PathGrid.Stride(count);
        Inherit(count, parents[..stride], symbols[..stride]);
        (_values, _next, Count, Stride) = (_next, _values, count, stride);
    }

    /// <summary>Changes a path's symbol; age 0 is the one last selected.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Overwrite(int path, int age, int symbol)
    {
        Span<float> values = _values.Span;
        for (int sender = 0; sender < _alphabet.Senders; sender++)
        {
            Complex32 point = _alphabet.Point(symbol, sender);
            int place = (((age * _alphabet.Senders) + sender) * _parts * _capacity) + path;
            values[place + ((_parts - 1) * _capacity)] = point.Imaginary;
            values[place] = point.Real;
        }
    }

    /// <summary>Writes the paths' terms, whose lines are <see cref="Stride"/> apart.</summary>
    public abstract void Condition(BranchForm form, ReadOnlySpan<Complex32> observations, Span<float> terms);

    /// <summary>Fills a grid from the paths' terms and each symbol's own.</summary>
    public abstract void Expand(ReadOnlySpan<float> terms, ReadOnlySpan<float> ownTerms, Span<float> grid);

    /// <summary>Fills a grid of one sender's points with scale × Re conj(x) w + each point's own term.</summary>
    public abstract void ExpandSender(ReadOnlySpan<float> terms, int sender, float scale, ReadOnlySpan<float> ownTerms, Span<float> grid);

    /// <summary>One entry of <see cref="Expand"/>, without the symbol's own term.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Evaluate(ReadOnlySpan<float> terms, int path, int symbol)
    {
        float sum = terms[path];
        for (int sender = 0; sender < _alphabet.Senders; sender++)
        {
            Complex32 point = _alphabet.Point(symbol, sender);
            sum += (point.Real * terms[(((2 * sender) + 1) * Stride) + path])
                + (point.Imaginary * terms[(((2 * sender) + 2) * Stride) + path]);
        }

        return sum;
    }

    protected abstract void Inherit(int count, ReadOnlySpan<int> parents, ReadOnlySpan<int> symbols);

    /// <summary>One sender's part of a line of symbols.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<int> LabelsOf(int sender, ReadOnlySpan<int> symbols)
    {
        (int shift, Vector<int> mask) = ((_alphabet.Senders - 1 - sender) * _alphabet.PointBits, new((1 << _alphabet.PointBits) - 1));
        for (int path = 0; path < symbols.Length; path += Vector<int>.Count)
        {
            ((new Vector<int>(symbols[path..]) >> shift) & mask).CopyTo(_labels, path);
        }

        return _labels;
    }

    private sealed class Factory(Alphabet alphabet, int memory, int paths) : ISpecializable<PathRegisters>
    {
        public PathRegisters Specialize<TLanes, TSemiring>()
            where TLanes : unmanaged, ILanes<TLanes>
            where TSemiring : struct, ISemiring =>
            alphabet.IsReal ? new Loops<TLanes, No>(alphabet, memory, paths) : new Loops<TLanes, Yes>(alphabet, memory, paths);
    }

    private sealed class Loops<TLanes, TComplex>(Alphabet alphabet, int memory, int paths) : PathRegisters(alphabet, memory, paths)
        where TLanes : unmanaged, ILanes<TLanes>
        where TComplex : struct, IFlag
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Condition(BranchForm form, ReadOnlySpan<Complex32> observations, Span<float> terms)
        {
            (FormSize size, nint line) = (form.Size, Stride / TLanes.Count);
            ref TLanes first = ref LaneMemory.First<TLanes>(terms[..((1 + (2 * size.Senders)) * Stride)]);
            ref TLanes values = ref LaneMemory.First<TLanes>(_values.Span);
            for (int row = 0; row < size.Rows; row++)
            {
                ReadOnlySpan<Complex32> left = form.Left(row), right = form.Right(row), olderRight = right[size.Senders..];
                ReadOnlySpan<Complex32> olderLeft = left[size.Senders..Math.Max(size.Senders, form.LeftColumns)];
                for (nint at = 0; at < line; at++)
                {
                    Residual(observations[row], olderLeft, ref values.At(at), out TLanes leftReal, out TLanes leftImaginary);
                    TLanes rightReal = leftReal, rightImaginary = leftImaginary;
                    if (!size.IsSquare)
                    {
                        Residual(observations[size.Rows + row], olderRight, ref values.At(at), out rightReal, out rightImaginary);
                    }

                    ref TLanes term = ref first.At(at);
                    term = (row == 0 ? default : term) - TLanes.MultiplyAdd(leftReal, rightReal, leftImaginary * rightImaginary);
                    for (int sender = 0; sender < size.Senders; sender++)
                    {
                        // w = conj(q) × left + conj(p) × right
                        TLanes pReal = TLanes.Broadcast(left[sender].Real), pImaginary = TLanes.Broadcast(left[sender].Imaginary);
                        TLanes qReal = TLanes.Broadcast(right[sender].Real), qImaginary = TLanes.Broadcast(right[sender].Imaginary);
                        term = ref term.At(line);
                        term = TLanes.MultiplyAdd(qReal, leftReal, TLanes.MultiplyAdd(qImaginary, leftImaginary, row == 0 ? default : term))
                            + TLanes.MultiplyAdd(pReal, rightReal, pImaginary * rightImaginary);
                        term = ref term.At(line);
                        term = TLanes.MultiplyAdd(
                            qReal, leftImaginary, TLanes.MultiplyAdd(pReal, rightImaginary, row == 0 ? default : term))
                            - TLanes.MultiplyAdd(qImaginary, leftReal, pImaginary * rightReal);
                    }
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Expand(ReadOnlySpan<float> terms, ReadOnlySpan<float> ownTerms, Span<float> grid)
        {
            ReadOnlySpan<Complex32> points = _alphabet.Points;
            (nint line, int senders) = (Stride / TLanes.Count, _alphabet.Senders);
            ref TLanes first = ref LaneMemory.First<TLanes>(terms[..((1 + (2 * senders)) * Stride)]);
            ref TLanes lines = ref LaneMemory.First<TLanes>(grid[..(ownTerms.Length * Stride)]);
            for (nint at = 0; at < line; at++)
            {
                // Each sender multiplies the lines. Going down, none is overwritten before it is read.
                ref TLanes column = ref lines.At(at);
                column = first.At(at);
                for (int sender = 0, count = 1; sender < senders; sender++, count *= points.Length)
                {
                    TLanes real = first.At((((2 * sender) + 1) * line) + at), imaginary = first.At((((2 * sender) + 2) * line) + at);
                    for (int start = count - 1; start >= 0; start--)
                    {
                        TLanes sum = column.At(start * line);
                        for (int point = 0, symbol = start * points.Length; point < points.Length; point++, symbol++)
                        {
                            TLanes own = sender == senders - 1 ? sum + TLanes.Broadcast(ownTerms[symbol]) : sum;
                            column.At(symbol * line) = Project(points[point], real, imaginary, own);
                        }
                    }
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void ExpandSender(
            ReadOnlySpan<float> terms, int sender, float scale, ReadOnlySpan<float> ownTerms, Span<float> grid)
        {
            ReadOnlySpan<Complex32> points = _alphabet.Points;
            nint line = Stride / TLanes.Count;
            ref TLanes first = ref LaneMemory.First<TLanes>(terms.Slice(((2 * sender) + 1) * Stride, 2 * Stride));
            ref TLanes lines = ref LaneMemory.First<TLanes>(grid[..(points.Length * Stride)]);
            for (nint at = 0; at < line; at++)
            {
                TLanes real = first.At(at) * TLanes.Broadcast(scale), imaginary = first.At(line + at) * TLanes.Broadcast(scale);
                for (int point = 0; point < points.Length; point++)
                {
                    lines.At((point * line) + at) = Project(points[point], real, imaginary, TLanes.Broadcast(ownTerms[point]));
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override void Inherit(int count, ReadOnlySpan<int> parents, ReadOnlySpan<int> symbols)
        {
            (nint bytes, int newest, int length) = (_capacity * sizeof(float), _alphabet.Senders * _parts, Count);
            ref float old = ref LaneMemory.First<float>(_values.Span), points = ref LaneMemory.First<float>(_points.Span);
            ref TLanes next = ref LaneMemory.First<TLanes>(_next.Span);
            for (nint at = 0; at * TLanes.Count < count; at++)
            {
                TLanes parent = LaneMemory.First<TLanes>(parents).At(at);
                for (nint from = 0, to = newest * bytes, end = _lines * bytes; to < end; from += bytes, to += bytes)
                {
                    next.At(at).Plus(to) = TLanes.Lookup(ref old.Plus(from), length, parent);
                }
            }

            for (int sender = 0; sender < _alphabet.Senders; sender++)
            {
                ref TLanes labels = ref LaneMemory.First<TLanes>(_alphabet.Senders == 1 ? symbols : LabelsOf(sender, symbols));
                for (int part = 0; part < _parts; part++, next = ref next.Plus(bytes))
                {
                    for (nint at = 0; at * TLanes.Count < count; at++)
                    {
                        next.At(at) = TLanes.Lookup(ref points.At(part * PointStride), 1 << _alphabet.PointBits, labels.At(at));
                    }
                }
            }
        }

        /// <summary>Re conj(point) w, and an addend.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static TLanes Project(Complex32 point, TLanes real, TLanes imaginary, TLanes addend) => TLanes.MultiplyAdd(
            TLanes.Broadcast(point.Real),
            real,
            TComplex.IsSet ? TLanes.MultiplyAdd(TLanes.Broadcast(point.Imaginary), imaginary, addend) : addend);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void Residual(Complex32 observed, ReadOnlySpan<Complex32> taps, ref TLanes values, out TLanes real, out TLanes imaginary)
        {
            nint bytes = _capacity * sizeof(float), at = 0;
            TLanes realByReal = default, imaginaryByReal = default, realByImaginary = default, imaginaryByImaginary = default;
            foreach (ref readonly Complex32 tap in taps)
            {
                TLanes tapReal = TLanes.Broadcast(tap.Real), tapImaginary = TLanes.Broadcast(tap.Imaginary);
                realByReal = TLanes.MultiplyAdd(tapReal, values.Plus(at), realByReal);
                imaginaryByReal = TLanes.MultiplyAdd(tapImaginary, values.Plus(at), imaginaryByReal);
                at += bytes;
                if (TComplex.IsSet)
                {
                    realByImaginary = TLanes.MultiplyAdd(tapReal, values.Plus(at), realByImaginary);
                    imaginaryByImaginary = TLanes.MultiplyAdd(tapImaginary, values.Plus(at), imaginaryByImaginary);
                    at += bytes;
                }
            }

            real = TLanes.Broadcast(observed.Real) + imaginaryByImaginary - realByReal;
            imaginary = TLanes.Broadcast(observed.Imaginary) - realByImaginary - imaginaryByReal;
        }
    }
}
