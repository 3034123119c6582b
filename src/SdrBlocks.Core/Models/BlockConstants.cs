using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrBlocks.Core.FixedPoint;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Models;

/// <summary>The branch constants of a block of a timeline, in fixed point. They also set the block's unit.</summary>
internal sealed class BlockConstants : BranchConstants
{
    /// <summary>The units of the largest difference that one sample makes between branches.</summary>
    private const int Level = 1024;

    /// <summary>The units of the distance between two neighbouring points that serve at any SNR.</summary>
    private const float AmpleDistance = 256;

    /// <summary>Fewer serve if the unit is at most so many nats, unless the stated SNR is so low that it may be no true one.</summary>
    private const float LeastDistance = 24, HarmlessUnit = 0.25f;

    /// <summary>A change of the channel costs as much here as this many steps do.</summary>
    private const int StepsForEachChange = 16;

    private readonly Timeline _timeline;
    private readonly BranchSums _sums;
    private readonly int[] _order;
    private readonly float _largestEnergy;
    private readonly float _leastDistance = float.PositiveInfinity;

    /// <summary>The first step of each run of one form, counted from the first lane's first row. Erasures come first and last.</summary>
    private readonly List<int> _starts = [];
    private readonly int[] _runOfLane = new int[Shorts.Count];
    private readonly History<float> _nats = new();
    private short[] _units = [];
    private int _length;

    public BlockConstants(Timeline timeline, Trellis trellis)
        : base(trellis.Branches)
    {
        (_timeline, _sums, _order) = (timeline, new(timeline, trellis.Branches), Order(trellis.Radix, trellis.States));
        ReadOnlySpan<Complex32> points = timeline.Alphabet.Points;
        for (int i = 0; i < points.Length; i++)
        {
            _largestEnergy = Math.Max(_largestEnergy, points[i].MagnitudeSquared);
            foreach (Complex32 other in points[..i])
            {
                _leastDistance = Math.Min(_leastDistance, (points[i] - other).MagnitudeSquared);
            }
        }
    }

    /// <summary>
    /// Takes the forms of some steps. Null where floats have to serve: if the channel changes nearly every step,
    /// or if one unit cannot span its strongest part and resolve its weakest.
    /// </summary>
    /// <param name="origin">The step of the first lane's first row.</param>
    /// <param name="first">The first step that is heard.</param>
    /// <param name="end">The step after the last.</param>
    /// <param name="windows">Where the rows lie.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Quantizer? TryLoad(long origin, long first, long end, Windows windows)
    {
        _starts.Clear();
        _starts.Add(0);
        _nats.Reset();
        _nats.AppendZeros(_order.Length);
        (float level, float weakest) = (1e-6f, float.PositiveInfinity);
        long most = (2 * _timeline.Size.Memory) + 2 + ((end - first) / StepsForEachChange);
        (int Run, long Steps) longest = default;
        for (long step = first, next; step < end; step = next)
        {
            if (_starts.Count > most)
            {
                return null;
            }

            next = Math.Min(end, _timeline.NextChange(step));
            longest = next - step > longest.Steps ? (_starts.Count, next - step) : longest;
            _starts.Add((int)(step - origin));
            BranchForm form = _timeline.FormAt(step);
            (float least, float total) = Energies(form);

            // Weak signals are ruled by their noise, whose size goes with the root. A frame's edge hears only part of the channel.
            level = Math.Max(Math.Max(level, Append(form)), 4 * Math.Max(total * _largestEnergy, MathF.Sqrt(total * _largestEnergy)));
            weakest = next - step > 1 ? Math.Min(weakest, least) : weakest;
        }

        var quantizer = new Quantizer(Level / level);
        bool isHarmless = level <= Level * HarmlessUnit && weakest * _largestEnergy >= 1;
        if (weakest * _leastDistance * quantizer.Scale < (isHarmless ? LeastDistance : AmpleDistance))
        {
            return null;
        }

        _starts.Add((int)(end - origin));
        _starts.Add(int.MaxValue);
        _nats.AppendZeros(_order.Length);
        quantizer.Write(_nats.Held, Scratch.Of(ref _units, _nats.Count), Level, float.MaxValue / Level);
        _length = windows.Length;
        FillAllLanes(longest.Run);
        return quantizer;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override (int First, int End) Move(int row)
    {
        (int first, int end) = (0, int.MaxValue);
        ReadOnlySpan<int> starts = CollectionsMarshal.AsSpan(_starts);
        ref short lanes = ref Unsafe.As<Shorts, short>(ref Lanes.First);
        for (int lane = 0, run = 0; lane < Shorts.Count; lane++)
        {
            int offset = lane * _length;
            while (starts[run + 1] <= offset + row)
            {
                run++;
            }

            (first, end) = (Math.Max(first, starts[run] - offset), Math.Min(end, starts[run + 1] - offset));
            if (_runOfLane[lane] != run)
            {
                _runOfLane[lane] = run;
                nint place = lane;
                foreach (short constant in UnitsOf(run))
                {
                    lanes.At(place) = constant;
                    place += Shorts.Count;
                }
            }
        }

        return (first, end);
    }

    private ReadOnlySpan<short> UnitsOf(int run) => _units.AsSpan(run * _order.Length, _order.Length);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillAllLanes(int run)
    {
        ReadOnlySpan<short> units = UnitsOf(run);
        Span<Shorts> lanes = Lanes.Span;
        for (int place = 0; place < units.Length; place++)
        {
            lanes[place] = Shorts.Broadcast(units[place]);
        }

        Array.Fill(_runOfLane, run);
        Forget();
    }

    /// <summary>Of the weakest sender, and of all together.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (float Least, float Total) Energies(BranchForm form)
    {
        (float least, float total, FormSize size) = (float.PositiveInfinity, 0, form.Size);
        for (int sender = 0; sender < size.Senders; sender++)
        {
            float energy = 0;
            for (int row = 0; row < size.Rows; row++)
            {
                ReadOnlySpan<Complex32> left = form.Left(row), right = form.Right(row);
                for (int column = sender; column < left.Length; column += size.Senders)
                {
                    energy += (left[column].Real * right[column].Real) + (left[column].Imaginary * right[column].Imaginary);
                }
            }

            (least, total) = (Math.Min(least, Math.Abs(energy)), total + Math.Abs(energy));
        }

        return (least, total);
    }

    /// <summary>Adds a form's constants, counted from the largest, and returns their range.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float Append(BranchForm form)
    {
        for (int row = 0; row < form.Size.Rows; row++)
        {
            _sums.Add(form, row);
        }

        (float[] constants, int[] order) = (_sums.Constants, _order);
        (Vector4 tops, Vector4 bottoms) = (new(float.MinValue), new(float.MaxValue));
        foreach (Vector4 four in MemoryMarshal.Cast<float, Vector4>(constants))
        {
            (tops, bottoms) = (Vector4.MaxNative(tops, four), Vector4.MinNative(bottoms, four));
        }

        float largest = float.MaxNative(float.MaxNative(tops.X, tops.Y), float.MaxNative(tops.Z, tops.W));
        float least = float.MinNative(float.MinNative(bottoms.X, bottoms.Y), float.MinNative(bottoms.Z, bottoms.W));
        Span<float> nats = _nats.Extend(order.Length);
        for (int place = 0; place < order.Length; place++)
        {
            nats[place] = constants[order[place]] - largest;
        }

        return largest - least;
    }
}
