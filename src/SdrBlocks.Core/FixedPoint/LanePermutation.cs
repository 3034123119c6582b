using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.FixedPoint;

/// <summary>
/// A permutation of a block that lies in windows. An interleaver made for parallel decoders, such as LTE's, fills each row from one row,
/// so that a shuffle of its lanes does it; any other is done value by value.
/// </summary>
internal sealed class LanePermutation
{
    /// <summary>For each row, the one that it comes from; or else for each value.</summary>
    private readonly int[] _sources;
    private readonly ShortRows? _selectors;

    /// <param name="order">Step i comes from step <c>order[i]</c>. The steps fill whole rows.</param>
    public LanePermutation(ReadOnlySpan<int> order)
    {
        int rows = order.Length / Shorts.Count;
        int PlaceOf(int step) => (step % rows * Shorts.Count) + (step / rows);
        int[] places = _sources = new int[order.Length];
        for (int step = 0; step < order.Length; step++)
        {
            places[PlaceOf(step)] = PlaceOf(order[step]);
        }

        if (Enumerable.Range(0, places.Length).All(place => places[place] / Shorts.Count == places[place & -Shorts.Count] / Shorts.Count))
        {
            (_selectors, _sources) = (new(rows), [.. places.Chunk(Shorts.Count).Select(row => row[0] / Shorts.Count)]);
            Array.ConvertAll(places, place => Shorts.Selector(place % Shorts.Count)).CopyTo(_selectors.Values);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(ReadOnlySpan<Shorts> input, Span<Shorts> output)
    {
        int[] sources = _sources;
        if (_selectors is not null)
        {
            ReadOnlySpan<Shorts> selectors = _selectors.Span;
            for (int row = 0; row < sources.Length; row++)
            {
                output[row] = input[sources[row]].Permute(selectors[row]);
            }

            return;
        }

        ref short from = ref MemoryMarshal.GetReference(MemoryMarshal.Cast<Shorts, short>(input)[..sources.Length]);
        ref short to = ref MemoryMarshal.GetReference(MemoryMarshal.Cast<Shorts, short>(output)[..sources.Length]);
        ref uint places = ref Unsafe.As<int, uint>(ref sources[0]);
        for (nint place = 0; place < sources.Length; place += 4)
        {
            to.At(place) = Unsafe.Add(ref from, places.At(place));
            to.At(place + 1) = Unsafe.Add(ref from, places.At(place + 1));
            to.At(place + 2) = Unsafe.Add(ref from, places.At(place + 2));
            to.At(place + 3) = Unsafe.Add(ref from, places.At(place + 3));
        }
    }
}
