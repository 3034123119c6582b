using System.Runtime.CompilerServices;
using SdrBlocks.Core.Models;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Gains;

/// <summary>
/// The finite-memory metrics of PSK, with the lanes across paths. All paths then share their weights and energies,
/// and each keeps only its turned samples: a line of real parts and one of imaginary parts for each age.
/// </summary>
internal sealed class PskRegisters<TLanes> : TrackingModel
    where TLanes : unmanaged, ILanes<TLanes>
{
    private readonly FiniteMemory _metric;
    private readonly int _line;
    private readonly int _branches;
    private readonly int[] _data;

    /// <summary>For each section and symbol, the real parts of all branches' points and then the imaginary ones.</summary>
    private readonly float[][] _points;

    /// <summary>The number of samples in each of the register's values.</summary>
    private readonly int[] _energies;

    /// <summary>The section's values so far, for every branch of every path.</summary>
    private readonly AlignedBuffer _turned;
    private readonly AlignedBuffer _powers;
    private AlignedBuffer _registers;
    private AlignedBuffer _next;

    public PskRegisters(Timeline timeline, InnerCode code, FiniteMemory metric, int paths)
        : base(timeline, code, metric, 0, paths)
    {
        // A look-up starts at its symbol, and reads whole vectors.
        (_metric, _line, _branches) = (metric, PathGrid.Stride(paths), code.Next.Length);
        int spare = (1 << SymbolBits) + TLanes.Count, grid = _line << SymbolBits;
        Trellis.RequireWorkspace(2L * grid * code.MostSymbols);
        (_data, _energies) = ([.. code.Data, .. new int[spare]], new int[metric.Depth]);
        Complex32[][] sections = [.. Enumerable.Range(0, code.Sections).Select(section => code.PointsIn(section))];
        Dictionary<Complex32[], float[]> tables = sections.Distinct().ToDictionary(points => points, points =>
        {
            int symbols = points.Length / _branches;
            IEnumerable<Complex32> Of(int symbol) => Enumerable.Range(0, _branches).Select(branch => points[(branch * symbols) + symbol]);
            return Enumerable.Range(0, symbols)
                .SelectMany(symbol => Of(symbol).Select(point => point.Real).Concat(Of(symbol).Select(point => point.Imaginary)))
                .Concat(new float[spare]).ToArray();
        });
        _points = [.. sections.Select(points => tables[points])];
        (_turned, _powers) = (new(2 * grid * code.MostSymbols), new(2 * grid));
        (_registers, _next) = (new(2 * _line * metric.Depth), new(2 * _line * metric.Depth));
    }

    /// <summary>The samples that make one of the register's values.</summary>
    private int Group => _metric is SectionMetric ? Samples.Length : 1;

    public override void Reset()
    {
        base.Reset();
        _registers.Span.Clear();
        Array.Clear(_energies);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void CopyStates(Span<Complex32> states)
    {
        for (int age = 0, size = Size; age < _energies.Length; age++)
        {
            ReadOnlySpan<float> real = _registers.Span.Slice(2 * age * _line, Count);
            ReadOnlySpan<float> imaginary = _registers.Span[(((2 * age) + 1) * _line)..];
            for (int path = 0; path < real.Length; path++)
            {
                states[(path * size) + age] = new(real[path], imaginary[path]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Score(Span<float> grid, int stride)
    {
        (nint line, nint size, int group) = (stride / TLanes.Count, grid.Length / TLanes.Count, Group);
        ref TLanes scores = ref LaneMemory.First<TLanes>(grid), firsts = ref LaneMemory.First<TLanes>(Firsts);
        ref float priors = ref LaneMemory.First<float>(Priors), data = ref LaneMemory.First<float>(_data);
        for (int symbol = 0, radix = 1 << SymbolBits; symbol < radix; symbol++)
        {
            for (nint paths = 0; paths < line; paths++)
            {
                scores.At((symbol * line) + paths) =
                    TLanes.Lookup(ref priors, radix, TLanes.Lookup(ref data.At(symbol), _branches, firsts.At(paths)));
            }

            for (int value = 0; value * group < Samples.Length; value++)
            {
                ref TLanes real = ref LaneMemory.First<TLanes>(_turned.Span).At((2 * value * size) + (symbol * line));
                Turn(value * group, group, symbol, ref firsts, line, ref real, ref real.At(size));
            }
        }

        int energy = 0;
        foreach (int samples in _energies)
        {
            energy += samples;
        }

        for (int value = 0; value * group < Samples.Length; value++, energy = Math.Min(energy + 1, _energies.Length))
        {
            if (_metric is PredictiveMetric predictive)
            {
                (ReadOnlyMemory<float> weights, float precision) = predictive.PskPredictor(Seen + value);
                Compare<Yes>(value, weights.Span, ref scores, line, size, precision);
                continue;
            }

            // Before a section's first value, the branches of a path have one past.
            var noncoherent = (NoncoherentMetric)_metric;
            Compare<No>(value, noncoherent.Ones, ref scores, line, size, 0);
            noncoherent.Likelihoods(_powers.Span[..grid.Length], energy + group);
            noncoherent.Likelihoods(_powers.Span.Slice(grid.Length, value == 0 ? stride : grid.Length), energy);
            ref TLanes powers = ref LaneMemory.First<TLanes>(_powers.Span);
            for (nint i = 0, mask = (value == 0 ? line : size) - 1; i < size; i++)
            {
                scores.At(i) += powers.At(i) - powers.At(size + (i & mask));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Learn(ReadOnlySpan<int> parents, ReadOnlySpan<int> branches)
    {
        (nint line, int group, int depth, int count) = (_line / TLanes.Count, Group, _energies.Length, Count);
        int values = Math.Min(Samples.Length / group, depth);
        ref TLanes next = ref LaneMemory.First<TLanes>(_next.Span), from = ref LaneMemory.First<TLanes>(parents);
        ref float registers = ref _registers.Span[0];
        for (int age = depth - 1; age >= 0; age--)
        {
            ref TLanes real = ref next.At(2 * age * line);
            _energies[age] = age < values ? group : _energies[age - values];
            if (age < values)
            {
                int first = Samples.Length - ((age + 1) * group);
                Turn(first, group, 0, ref LaneMemory.First<TLanes>(branches), line, ref real, ref real.At(line));
                continue;
            }

            ref float older = ref registers.At(2 * (age - values) * _line);
            for (nint paths = 0; paths < line; paths++)
            {
                real.At(paths) = TLanes.Lookup(ref older, count, from.At(paths));
                real.At(line + paths) = TLanes.Lookup(ref older.At(_line), count, from.At(paths));
            }
        }

        (_registers, _next) = (_next, _registers);
    }

    /// <summary>Adds up some samples, each turned back by its point on each lane's branch plus <paramref name="symbol"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Turn(int first, int count, int symbol, ref TLanes branches, nint line, ref TLanes real, ref TLanes imaginary)
    {
        (float[] points, int length) = (_points[_points.Length == 1 ? 0 : Section % _points.Length], _branches);
        for (int i = first; i < first + count; i++)
        {
            (TLanes x, TLanes y) = (TLanes.Broadcast(Samples[i].Real), TLanes.Broadcast(Samples[i].Imaginary));
            ref float table = ref points[(2 * i * length) + symbol];
            for (nint paths = 0; paths < line; paths++)
            {
                TLanes cosine = TLanes.Lookup(ref table, length, branches.At(paths));
                TLanes sine = TLanes.Lookup(ref table.At(length), length, branches.At(paths));
                real.At(paths) = TLanes.MultiplyAdd(x, cosine, TLanes.MultiplyAdd(y, sine, i == first ? default : real.At(paths)));
                imaginary.At(paths) = TLanes.MultiplyAdd(y, cosine, i == first ? default : imaginary.At(paths)) - (x * sine);
            }
        }
    }

    /// <summary>
    /// Weighs the values before one of the section's. A prediction's error goes into the scores; else the power of the sum with that value
    /// and without it goes into the powers.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Compare<TPredicts>(int value, ReadOnlySpan<float> weights, ref TLanes scores, nint line, nint size, float precision)
        where TPredicts : struct, IFlag
    {
        ref TLanes registers = ref LaneMemory.First<TLanes>(_registers.Span), powers = ref LaneMemory.First<TLanes>(_powers.Span);
        ref TLanes turned = ref LaneMemory.First<TLanes>(_turned.Span).At(2 * value * size);
        for (nint paths = 0; paths < line; paths++)
        {
            TLanes pathReal = default, pathImaginary = default;
            for (int age = value; age < weights.Length; age++)
            {
                ref TLanes older = ref registers.At((2 * (age - value) * line) + paths);
                pathReal = TLanes.MultiplyAdd(older, TLanes.Broadcast(weights[age]), pathReal);
                pathImaginary = TLanes.MultiplyAdd(older.At(line), TLanes.Broadcast(weights[age]), pathImaginary);
            }

            for (nint i = paths; i < size; i += line)
            {
                TLanes real = pathReal, imaginary = pathImaginary;
                for (int age = 0; age < value && age < weights.Length; age++)
                {
                    ref TLanes older = ref turned.At(i - (2 * (age + 1) * size));
                    real = TLanes.MultiplyAdd(older, TLanes.Broadcast(weights[age]), real);
                    imaginary = TLanes.MultiplyAdd(older.At(size), TLanes.Broadcast(weights[age]), imaginary);
                }

                if (TPredicts.IsSet)
                {
                    scores.At(i) -= Power(real - turned.At(i), imaginary - turned.At(size + i)) * TLanes.Broadcast(precision);
                }
                else
                {
                    powers.At(i) = Power(real + turned.At(i), imaginary + turned.At(size + i));
                    powers.At(size + i) = Power(real, imaginary);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes Power(TLanes real, TLanes imaginary) => TLanes.MultiplyAdd(real, real, imaginary * imaginary);
}
