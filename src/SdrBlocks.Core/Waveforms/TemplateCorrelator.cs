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

    private readonly int _hop, _delays, _delayStep, _length, _planeLength;
    private readonly float _templateEnergy;
    private readonly int[] _places;
    private readonly Term[][] _cells;

    /// <summary>For each frequency and group: its terms, which read the cells, or without cells the planes.</summary>
    private readonly Term[][][] _sums;

    /// <summary>The signal, with every hop-th sample side by side.</summary>
    private readonly (float[] Real, float[] Imaginary) _planes, _cellSums, _sum;
    private readonly float[] _powers, _energy, _amplitude;

    public TemplateCorrelator(Template template, SearchPlan plan)
    {
        (_hop, _delays, _delayStep) = (plan.Hop, plan.Delays, plan.SamplesPerSymbol / plan.Hop);
        int lanes = 2 * Vector<float>.Count, first = template.First;
        _length = (Positions + ((_delays - 1) * _delayStep) + lanes - 1) / lanes * lanes;
        _planeLength = _length + ((template.Last - first) / _hop) + 1;
        int PlaceOf(TemplateTap tap) => ((tap.Offset - first) % _hop * _planeLength) + ((tap.Offset - first) / _hop);
        Complex32 Turn(double frequency, double offset) => Mixer.Phasor(-frequency * offset / plan.SamplesPerSymbol);

        int cellSamples = (int)Math.Clamp(CellCycles / plan.HalfBand * plan.SamplesPerSymbol, 1, 1 << 20);
        TemplateTap[][][] groups = [.. template.Groups.Select(
            group => group.GroupBy(tap => (tap.Offset - group[0].Offset) / cellSamples).Select(cell => cell.ToArray()).ToArray())];
        TemplateTap[][] cells = [.. groups.SelectMany(group => group)];
        bool usesCells = plan.Frequencies.Length > 1 && 2 * cells.Length <= template.Taps;
        _cells = usesCells ? [.. cells.Select(cell => Array.ConvertAll(cell, tap => new Term(PlaceOf(tap), tap.Value.Conjugate())))] : [];
        _sums = [.. plan.Frequencies.Select(frequency => Array.ConvertAll(groups, group => usesCells
            ? Array.ConvertAll(group, cell =>
                new Term(Array.IndexOf(cells, cell) * _length, Turn(frequency, cell.Average(tap => tap.Offset))))
            : [.. group.SelectMany(cell => cell)
                .Select(tap => new Term(PlaceOf(tap), tap.Value.Conjugate() * Turn(frequency, tap.Offset)))]))];
        _places = [.. cells.SelectMany(cell => cell).Select(PlaceOf)];
        _templateEnergy = cells.SelectMany(cell => cell).Sum(tap => tap.Value.MagnitudeSquared);

        static (float[], float[]) Pair(int length) => (new float[length], new float[length]);
        (_planes, _cellSums, _sum) = (Pair(_hop * _planeLength), Pair(_cells.Length * _length), Pair(_length));
        (_powers, _energy, _amplitude) = (new float[_hop * _planeLength], new float[_length], new float[Positions]);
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

        for (int cell = 0; cell < _cells.Length; cell++)
        {
            Combine(_planes, _cells[cell], _cellSums, cell * _length);
        }

        Span<Vector<float>> best = Lanes(shares), chosen = Lanes(frequencies), amplitude = Lanes(_amplitude);
        best.Clear();
        for (int frequency = 0; frequency < _sums.Length; frequency++)
        {
            amplitude.Clear();
            foreach (Term[] group in _sums[frequency])
            {
                Combine(_cells.Length > 0 ? _cellSums : _planes, group, _sum, 0);
                AddAmplitudes(amplitude);
            }

            for (int i = 0; i < best.Length; i++)
            {
                chosen[i] = Vector.ConditionalSelect(Vector.GreaterThan(amplitude[i], best[i]), new(frequency), chosen[i]);
                best[i] = Vector.MaxNative(best[i], amplitude[i]);
            }
        }

        Normalize(shares);
    }

    private static Span<Vector<float>> Lanes(Span<float> values) => MemoryMarshal.Cast<float, Vector<float>>(values);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Combine((float[] Real, float[] Imaginary) from, Term[] terms, (float[] Real, float[] Imaginary) to, int start)
    {
        ref float real = ref MemoryMarshal.GetArrayDataReference(from.Real),
        imaginary = ref MemoryMarshal.GetArrayDataReference(from.Imaginary);
        for (nuint i = 0, half = (nuint)Vector<float>.Count; i < (nuint)_length; i += 2 * half)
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

    /// <summary>Groups add as amplitudes, so that one loud group in silence explains little.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddAmplitudes(Span<Vector<float>> amplitude)
    {
        ref float real = ref _sum.Real[0], imaginary = ref _sum.Imaginary[0];
        for (int i = 0; i < amplitude.Length; i++)
        {
            Vector<float> power = default;
            for (int delay = 0, place = i * Vector<float>.Count; delay < _delays; delay++, place += _delayStep)
            {
                Vector<float> x = Vector.LoadUnsafe(ref real, (nuint)place), y = Vector.LoadUnsafe(ref imaginary, (nuint)place);
                power += (x * x) + (y * y);
            }

            amplitude[i] += Vector.SquareRoot(power);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Normalize(Span<float> amplitudes)
    {
        for (int i = 0; i < _length; i += Vector<float>.Count)
        {
            Vector<float> sum = default;
            foreach (int place in _places)
            {
                sum += Vector.LoadUnsafe(ref _powers[0], (nuint)(place + i));
            }

            sum.StoreUnsafe(ref _energy[0], (nuint)i);
        }

        Span<Vector<float>> shares = Lanes(amplitudes);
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
}
