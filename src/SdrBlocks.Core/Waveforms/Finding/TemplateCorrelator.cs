using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrBlocks.Core.Filters;

namespace SdrBlocks.Core.Waveforms;

/// <summary>
/// Tells, for a block of positions, what share of the signal's energy a template explains at the best of some frequencies.
/// The lanes run across positions. Taps that lie so close that no frequency turns them apart are summed once, as a cell.
/// </summary>
internal sealed class TemplateCorrelator
{
    public const int Positions = 256;

    /// <summary>The most cycles that a frequency may turn within a cell.</summary>
    private const double CellCycles = 0.15;

    /// <summary>Lengths are whole pairs of the widest vectors, so that a block reads the same samples on any machine.</summary>
    private const int Grain = 32;

    private readonly int _hop, _delays, _delayStep, _length, _planeLength;
    private readonly float _templateEnergy;
    private readonly Search[] _searches;

    /// <summary>The signal, with every hop-th sample side by side.</summary>
    private readonly (float[] Real, float[] Imaginary) _planes, _cellSums, _sum;
    private readonly float[] _powers, _energy, _own;

    /// <summary>For each frequency and position.</summary>
    private readonly float[] _amplitudes;

    public TemplateCorrelator(Template template, SearchPlan plan)
    {
        (_hop, _delays, _delayStep) = (plan.Hop, plan.Delays, plan.SamplesPerSymbol / plan.Hop);
        _length = RoundUp(Positions + ((_delays - 1) * _delayStep));
        _planeLength = _length + ((template.Last - template.First) / _hop) + 1 + Grain;
        _searches = [.. TemplateShape.Of(template, _hop, Positions).Select(shape => Plan(shape, template.First, plan))];
        _templateEnergy = template.Groups.Sum(group => group.Sum(tap => tap.Value.MagnitudeSquared));

        static (float[], float[]) Pair(int length) => (new float[length], new float[length]);
        int longest = _searches.Max(search => search.Length);
        (_planes, _cellSums, _sum) = (Pair(Samples), Pair(_searches.Max(search => search.Cells.Length * search.Length)), Pair(longest));
        (_powers, _energy, _own) = (new float[Samples], new float[_length], new float[longest]);
        _amplitudes = new float[plan.Frequencies.Length * Positions];
    }

    /// <summary>The samples that a block reads, from the first position's first tap on.</summary>
    public int Samples => _hop * _planeLength;

    /// <summary>Writes each position's share, and the number of its best frequency.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Correlate(ReadOnlySpan<Complex32> samples, Span<float> shares, Span<float> frequencies)
    {
        Span<float> real = _planes.Real, imaginary = _planes.Imaginary, powers = _powers;
        samples = samples[..Samples];
        for (int plane = 0, to = 0; plane < _hop; plane++)
        {
            for (int from = plane; from < samples.Length; from += _hop, to++)
            {
                Complex32 sample = samples[from];
                (real[to], imaginary[to], powers[to]) = (sample.Real, sample.Imaginary, sample.MagnitudeSquared);
            }
        }

        Array.Clear(_amplitudes);
        Array.Clear(_energy);
        foreach (Search search in _searches)
        {
            AddAmplitudes(search);
            AddEnergies(search);
        }

        Span<Vector<float>> best = Lanes(shares), chosen = Lanes(frequencies);
        best.Clear();
        for (int frequency = 0; frequency * Positions < _amplitudes.Length; frequency++)
        {
            Span<Vector<float>> amplitude = Lanes(_amplitudes.AsSpan(frequency * Positions, Positions));
            for (int i = 0; i < best.Length; i++)
            {
                chosen[i] = Vector.ConditionalSelect(Vector.GreaterThan(amplitude[i], best[i]), new(frequency), chosen[i]);
                best[i] = Vector.MaxNative(best[i], amplitude[i]);
            }
        }

        Normalize(best);
    }

    private static int RoundUp(int length) => (length + Grain - 1) / Grain * Grain;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<Vector<float>> Lanes(Span<float> values) => MemoryMarshal.Cast<float, Vector<float>>(values);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Combine(
        (float[] Real, float[] Imaginary) from, Term[] terms, (float[] Real, float[] Imaginary) to, int start, int length)
    {
        ref float real = ref MemoryMarshal.GetArrayDataReference(from.Real);
        ref float imaginary = ref MemoryMarshal.GetArrayDataReference(from.Imaginary);
        for (nuint i = 0, half = (nuint)Vector<float>.Count; i < (nuint)length; i += 2 * half)
        {
            // Eight sums keep the multipliers busy while each waits for its last result.
            Vector<float> a = default, b = default, c = default, d = default, e = default, f = default, g = default, h = default;
            foreach (ref readonly Term term in terms.AsSpan())
            {
                nuint place = i + (nuint)term.Place;
                Vector<float> cos = new(term.Weight.Real), sin = new(term.Weight.Imaginary);
                Vector<float> x = Vector.LoadUnsafe(ref real, place), y = Vector.LoadUnsafe(ref imaginary, place);
                (a, b) = (Vector.MultiplyAddEstimate(x, cos, a), Vector.MultiplyAddEstimate(y, sin, b));
                (c, d) = (Vector.MultiplyAddEstimate(x, sin, c), Vector.MultiplyAddEstimate(y, cos, d));
                (x, y) = (Vector.LoadUnsafe(ref real, place + half), Vector.LoadUnsafe(ref imaginary, place + half));
                (e, f) = (Vector.MultiplyAddEstimate(x, cos, e), Vector.MultiplyAddEstimate(y, sin, f));
                (g, h) = (Vector.MultiplyAddEstimate(x, sin, g), Vector.MultiplyAddEstimate(y, cos, h));
            }

            (a - b).StoreUnsafe(ref to.Real[start], i);
            (c + d).StoreUnsafe(ref to.Imaginary[start], i);
            (e - f).StoreUnsafe(ref to.Real[start], i + half);
            (g + h).StoreUnsafe(ref to.Imaginary[start], i + half);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddShifted(float[] values, int[] shifts, Span<float> sums)
    {
        Span<Vector<float>> rows = Lanes(sums);
        for (int i = 0; i < rows.Length; i += 2)
        {
            ref float first = ref values[i * Vector<float>.Count];
            (Vector<float> even, Vector<float> odd) = (rows[i], rows[i + 1]);
            foreach (int shift in shifts)
            {
                even += Vector.LoadUnsafe(ref first, (nuint)shift);
                odd += Vector.LoadUnsafe(ref first, (nuint)(shift + Vector<float>.Count));
            }

            (rows[i], rows[i + 1]) = (even, odd);
        }
    }

    private Search Plan(TemplateShape shape, int first, SearchPlan plan)
    {
        int PlaceOf(TemplateTap tap) => ((tap.Offset - first) % _hop * _planeLength) + ((tap.Offset - first) / _hop);
        Complex32 Turn(double frequency, double offset) => Mixer.Phasor(-frequency * offset / plan.SamplesPerSymbol);

        int cellSamples = (int)Math.Clamp(CellCycles / plan.HalfBand * plan.SamplesPerSymbol, 1, 1 << 20);
        int length = _length + RoundUp(shape.Shifts[^1]);
        TemplateTap[][] cells =
            [.. shape.Taps.GroupBy(tap => (tap.Offset - shape.Taps[0].Offset) / cellSamples).Select(Enumerable.ToArray)];
        cells = plan.Frequencies.Length > 1 && 2 * cells.Length <= shape.Taps.Length ? cells : [];
        return new(
            [.. shape.Shifts],
            length,
            Array.ConvertAll(shape.Taps, PlaceOf),
            Array.ConvertAll(cells, cell => Array.ConvertAll(cell, tap => new Term(PlaceOf(tap), tap.Value.Conjugate()))),
            Array.ConvertAll(plan.Frequencies, frequency => cells.Length > 0
                ? [.. cells.Select((cell, index) => new Term(index * length, Turn(frequency, cell.Average(tap => tap.Offset))))]
                : Array.ConvertAll(shape.Taps, tap => new Term(PlaceOf(tap), tap.Value.Conjugate() * Turn(frequency, tap.Offset)))));
    }

    /// <summary>Groups add as amplitudes, so that one loud group in silence explains little.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddAmplitudes(Search search)
    {
        for (int cell = 0; cell < search.Cells.Length; cell++)
        {
            Combine(_planes, search.Cells[cell], _cellSums, cell * search.Length, search.Length);
        }

        Span<Vector<float>> own = Lanes(_own.AsSpan(0, Positions + search.Length - _length));
        ref float real = ref _sum.Real[0], imaginary = ref _sum.Imaginary[0];
        for (int frequency = 0; frequency < search.Sums.Length; frequency++)
        {
            Combine(search.Cells.Length > 0 ? _cellSums : _planes, search.Sums[frequency], _sum, 0, search.Length);
            for (int i = 0; i < own.Length; i++)
            {
                Vector<float> power = default;
                for (int delay = 0, place = i * Vector<float>.Count; delay < _delays; delay++, place += _delayStep)
                {
                    Vector<float> x = Vector.LoadUnsafe(ref real, (nuint)place), y = Vector.LoadUnsafe(ref imaginary, (nuint)place);
                    power += (x * x) + (y * y);
                }

                own[i] = Vector.SquareRoot(power);
            }

            AddShifted(_own, search.Shifts, _amplitudes.AsSpan(frequency * Positions, Positions));
        }
    }

    private void AddEnergies(Search search)
    {
        Span<float> own = _own.AsSpan(0, search.Length);
        own.Clear();
        AddShifted(_powers, search.Places, own);
        AddShifted(_own, search.Shifts, _energy);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Normalize(Span<Vector<float>> shares)
    {
        for (int i = 0; i < shares.Length; i++)
        {
            Vector<float> energy = new(1e-30f);
            for (int delay = 0; delay < _delays; delay++)
            {
                energy = Vector.MaxNative(
                    energy, Vector.LoadUnsafe(ref _energy[0], (nuint)((i * Vector<float>.Count) + (delay * _delayStep))));
            }

            shares[i] *= shares[i] / (energy * _templateEnergy);
        }
    }

    private readonly record struct Term(int Place, Complex32 Weight);

    /// <summary>The work for one <see cref="TemplateShape"/>.</summary>
    /// <param name="Shifts">Those of its groups.</param>
    /// <param name="Length">The positions at which it is needed.</param>
    /// <param name="Places">Its taps' places in the planes.</param>
    /// <param name="Cells">Each one's terms, which read the planes; none if cells would save nothing.</param>
    /// <param name="Sums">Each frequency's terms, which read the cells, or without cells the planes.</param>
    private sealed record Search(int[] Shifts, int Length, int[] Places, Term[][] Cells, Term[][] Sums);
}
