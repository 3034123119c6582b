using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Beams;

/// <summary>Sums over a grid of scores, which has a line of paths for each symbol.</summary>
internal abstract class Grids
{
    public static Grids Create(Semiring semiring, int maxLanes) => default(Factory).For(LaneMemory.LanesUpTo(maxLanes), semiring);

    /// <summary>Writes the grid plus the line to <paramref name="sum"/>, which may be the grid.</summary>
    public abstract void AddLine(ReadOnlySpan<float> grid, ReadOnlySpan<float> line, Span<float> sum);

    /// <summary>Combines the lines into one: each path's total over the symbols.</summary>
    public abstract void Total(ReadOnlySpan<float> grid, Span<float> line);

    /// <summary>The LLR of each bit of the symbol, highest first. The scratch space is half as long as the grid.</summary>
    public abstract void Marginals(ReadOnlySpan<float> grid, Span<float> scratch, Span<float> llrs);

    private readonly struct Factory : ISpecializable<Grids>
    {
        public Grids Specialize<TLanes, TSemiring>()
            where TLanes : unmanaged, ILanes<TLanes>
            where TSemiring : struct, ISemiring => new Loops<TLanes, TSemiring>();
    }

    private sealed class Loops<TLanes, TSemiring> : Grids
        where TLanes : unmanaged, ILanes<TLanes>
        where TSemiring : struct, ISemiring
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void AddLine(ReadOnlySpan<float> grid, ReadOnlySpan<float> line, Span<float> sum)
        {
            ref TLanes source = ref LaneMemory.First<TLanes>(grid), target = ref LaneMemory.First<TLanes>(sum[..grid.Length]);
            ref TLanes added = ref LaneMemory.First<TLanes>(line);
            for (nint i = 0, mask = (line.Length / TLanes.Count) - 1; i < grid.Length / TLanes.Count; i++)
            {
                target.At(i) = source.At(i) + added.At(i & mask);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Total(ReadOnlySpan<float> grid, Span<float> line)
        {
            ref TLanes source = ref LaneMemory.First<TLanes>(grid), target = ref LaneMemory.First<TLanes>(line);
            for (nint column = 0, columns = line.Length / TLanes.Count; column < columns; column++)
            {
                TLanes total = source.At(column);
                for (nint i = column + columns; i < grid.Length / TLanes.Count; i += columns)
                {
                    total = TSemiring.Combine(total, source.At(i));
                }

                target.At(column) = total;
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Marginals(ReadOnlySpan<float> grid, Span<float> scratch, Span<float> llrs)
        {
            int symbols = 1 << llrs.Length;
            for (; grid.Length > symbols; grid = scratch[..(grid.Length / 2)])
            {
                CombineNeighbours(grid, scratch);
            }

            // Neighbours differ in the lowest bit that is left.
            for (int bit = llrs.Length - 1; bit >= 0; bit--, grid = scratch[..(grid.Length / 2)])
            {
                ScalarLane zero = new(grid[0]), one = new(grid[1]);
                for (int i = 2; i < grid.Length; i += 2)
                {
                    zero = TSemiring.Combine(zero, new(grid[i]));
                    one = TSemiring.Combine(one, new(grid[i + 1]));
                }

                llrs[bit] = (zero - one).Largest;
                CombineNeighbours(grid, scratch);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private static void CombineNeighbours(ReadOnlySpan<float> values, Span<float> halved)
        {
            halved = halved[..(values.Length / 2)];
            ref TLanes source = ref LaneMemory.First<TLanes>(values), target = ref LaneMemory.First<TLanes>(halved);
            int vectors = halved.Length / TLanes.Count;
            for (nint i = 0; i < vectors; i++)
            {
                TLanes.Unzip(source.At(2 * i), source.At((2 * i) + 1), out TLanes even, out TLanes odd);
                target.At(i) = TSemiring.Combine(even, odd);
            }

            for (int i = vectors * TLanes.Count; i < halved.Length; i++)
            {
                halved[i] = TSemiring.Combine<ScalarLane>(new(values[2 * i]), new(values[(2 * i) + 1])).Largest;
            }
        }
    }
}
