using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrBlocks.Core.FixedPoint;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Models;

/// <summary>
/// What the observations of a block say of each value of each symbol, counted from value 0. A form's linear part is a sum over the
/// branch's symbols, so each symbol gathers its terms from all the steps that it reaches: a matched filter, also where the channel changes.
/// </summary>
internal sealed class SymbolTerms(Timeline timeline)
{
    /// <summary>Only a sample far beyond what the channel can give reaches this.</summary>
    private const short Limit = 16000;

    private readonly FormSize _size = timeline.Size;
    private readonly int _values = 1 << timeline.Alphabet.Bits, _parts = 2 * timeline.Size.Observations;
    private readonly float[] _weights = new float[2 * timeline.Size.Observations * (timeline.Size.Memory + 1)];
    private readonly ShortRows _rows = new();
    private float[] _planes = [];
    private float[] _terms = [];
    private short[] _units = [];

    /// <summary>
    /// Adds the terms to the tables, and counts each table from its best entry. The steps are as for <see cref="BlockConstants"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(Span<Shorts> tables, long origin, long first, long end, Windows windows, Quantizer quantizer)
    {
        int memory = _size.Memory, line = memory + windows.Reach + (4 * Vector<float>.Count);
        Span<float> terms = Scratch.Of(ref _terms, (_values - 1) * line);
        terms.Clear();
        for (long step = first, next; step < end; step = next)
        {
            next = Math.Min(end, timeline.NextChange(step));
            int symbols = (int)(next - step) + memory, plane = Split(timeline.Observations(step, (int)(next - step)), symbols);
            for (int value = 1; value < _values; value++)
            {
                Weigh(timeline.FormAt(step), value);
                Correlate(plane, symbols, terms[(((value - 1) * line) + (int)(step - origin))..]);
            }
        }

        Span<short> units = Scratch.Of(ref _units, windows.Reach);
        for (int value = 1; value < _values; value++)
        {
            quantizer.Write(terms.Slice(((value - 1) * line) + memory, units.Length), units, Limit, float.MaxValue / Limit);
            Add(_rows.Deal(units, windows.Length, windows.Rows), tables, value);
        }
    }

    /// <summary>Adds one value's terms. With the last value, the tables are complete, and are counted from their best entry.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(ReadOnlySpan<Shorts> terms, Span<Shorts> tables, nint value)
    {
        nint values = _values;
        ref Shorts table = ref tables[..(terms.Length * _values)][0];
        foreach (Shorts term in terms)
        {
            Shorts own = table.At(value) + term;
            if (value == values - 1)
            {
                Shorts best = Shorts.Max(own, table);
                for (nint other = 1; other < value; other++)
                {
                    best = Shorts.Max(best, table.At(other));
                }

                for (nint other = 1; other < value; other++)
                {
                    table.At(other) -= best;
                }

                (table, own) = (table - best, own - best);
            }

            table.At(value) = own;
            table = ref table.At(values);
        }
    }

    /// <summary>Gives each real part of the observations a plane of its own, between zeros, and returns the length of a plane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Split(ReadOnlySpan<Complex32> observations, int symbols)
    {
        (int memory, int parts, int steps) = (_size.Memory, _parts, observations.Length / _size.Observations);
        int plane = symbols + memory + (4 * Vector<float>.Count), done = 0;
        Span<float> planes = Scratch.Of(ref _planes, parts * plane);
        ReadOnlySpan<float> values = ComplexSpan.Floats(observations);
        if (parts == 2)
        {
            done = Lanes256.IsSupported ? Unzip<Lanes256>(values, planes[memory..], planes[(plane + memory)..])
                : Lanes128.IsSupported ? Unzip<Lanes128>(values, planes[memory..], planes[(plane + memory)..])
                : 0;
        }

        for (int part = 0; part < parts; part++)
        {
            Span<float> own = planes.Slice(part * plane, plane);
            own[..memory].Clear();
            own[(memory + steps)..].Clear();
            for (int step = done; step < steps; step++)
            {
                own[memory + step] = values[(step * parts) + part];
            }
        }

        return plane;
    }

    /// <summary>Returns the number of pairs that filled whole vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static int Unzip<TLanes>(ReadOnlySpan<float> pairs, Span<float> even, Span<float> odd)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        int vectors = pairs.Length / 2 / TLanes.Count, count = vectors * TLanes.Count;
        ref TLanes source = ref LaneMemory.First<TLanes>(pairs);
        ref TLanes first = ref LaneMemory.First<TLanes>(even[..count]), second = ref LaneMemory.First<TLanes>(odd[..count]);
        for (nint i = 0; i < vectors; i++)
        {
            TLanes.Unzip(source.At(2 * i), source.At((2 * i) + 1), out first.At(i), out second.At(i));
        }

        return count;
    }

    /// <summary>A row's linear part is Re (conj(ξ) q·a + conj(η) p·a).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Weigh(BranchForm form, int value)
    {
        (int ages, int senders, Alphabet alphabet) = (_size.Memory + 1, _size.Senders, timeline.Alphabet);
        Span<float> weights = _weights;
        weights.Clear();
        for (int row = 0; row < _size.Rows; row++)
        {
            ReadOnlySpan<Complex32> left = form.Left(row), right = form.Right(row);
            for (int sender = 0; sender < senders; sender++)
            {
                Complex32 change = alphabet.Point(value, sender) - alphabet.Point(0, sender);
                for (int age = 0, xi = 2 * row * ages, eta = 2 * (_size.RightOffset + row) * ages; age < ages; age++, xi++, eta++)
                {
                    (Complex32 q, Complex32 p) = (right[(age * senders) + sender] * change, left[(age * senders) + sender] * change);
                    weights[xi] += q.Real;
                    weights[xi + ages] += q.Imaginary;
                    weights[eta] += p.Real;
                    weights[eta + ages] += p.Imaginary;
                }
            }
        }
    }

    /// <summary>Four vectors of symbols at a time, which share each weight and do not wait for each other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Correlate(int plane, int symbols, Span<float> terms)
    {
        (int ages, int width, float[] weights) = (_size.Memory + 1, 4 * Vector<float>.Count, _weights);
        ref float planes = ref MemoryMarshal.GetArrayDataReference(_planes);
        for (int first = 0; first < symbols; first += width)
        {
            ref Vector<float> sums = ref LaneMemory.First<Vector<float>>(terms.Slice(first, width));
            Vector<float> a = sums, b = sums.At(1), c = sums.At(2), d = sums.At(3);
            for (int tap = 0, start = first; tap < weights.Length; start += plane)
            {
                for (int age = 0; age < ages; age++, tap++)
                {
                    ref Vector<float> heard = ref Unsafe.As<float, Vector<float>>(ref planes.At(start + age));
                    var weight = new Vector<float>(weights[tap]);
                    a = Vector.MultiplyAddEstimate(heard, weight, a);
                    b = Vector.MultiplyAddEstimate(heard.At(1), weight, b);
                    c = Vector.MultiplyAddEstimate(heard.At(2), weight, c);
                    d = Vector.MultiplyAddEstimate(heard.At(3), weight, d);
                }
            }

            (sums, sums.At(1), sums.At(2), sums.At(3)) = (a, b, c, d);
        }
    }
}
