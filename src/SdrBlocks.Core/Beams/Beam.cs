using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Beams;

/// <summary>The paths that a beam search holds, in groups whose children by the same symbol are the same state.</summary>
internal sealed class Beam
{
    private const int None = -1;

    private readonly int _symbolBits;
    private readonly ulong _groupMask;
    private readonly bool _merges;
    private readonly float[] _alphas;
    private readonly int[] _leaders;
    private readonly int[] _followers;
    private readonly int[] _hashTable;
    private ulong[] _keys;
    private ulong[] _nextKeys;

    public Beam(int capacity, int symbolBits, int memory, bool merges)
    {
        // Paths that agree on their last 64 bits are taken for one state.
        int groupBits = (memory - 1) * symbolBits, stride = PathGrid.Stride(capacity);
        (Capacity, _symbolBits, _groupMask, _merges) = (capacity, symbolBits, groupBits < 64 ? (1UL << groupBits) - 1 : ~0UL, merges);
        (_alphas, _leaders, _followers, _hashTable) = (new float[stride], new int[stride], new int[stride], new int[4 * stride]);
        (_keys, _nextKeys) = (new ulong[stride], new ulong[stride]);
    }

    public int Capacity { get; }

    public int Count { get; private set; }

    public int Stride { get; private set; }

    /// <summary>A line of the paths' metrics; the places beyond them are impossible.</summary>
    public ReadOnlySpan<float> Alphas => _alphas.AsSpan(0, Stride);

    /// <summary>The first path of a path's group.</summary>
    public int LeaderOf(int path) => _leaders[path];

    /// <summary>The next path of a group, or a negative number.</summary>
    public int After(int path) => _followers[path];

    public void Reset()
    {
        _keys[0] = 0;
        Select([0], [0], [0]);
    }

    public void Select(ReadOnlySpan<int> parents, ReadOnlySpan<int> symbols, ReadOnlySpan<float> alphas)
    {
        (Count, Stride) = (alphas.Length, PathGrid.Stride(alphas.Length));
        alphas.CopyTo(_alphas);
        _alphas.AsSpan(Count..Stride).Fill(Metric.Impossible);
        Span<int> table = _hashTable.AsSpan(0, 4 * Stride);
        table.Fill(None);
        for (int path = 0; path < Count; path++)
        {
            ulong key = _nextKeys[path] = ((_keys[parents[path]] << _symbolBits) | (uint)symbols[path]) & _groupMask;
            int slot = (int)((key * 0x9e3779b97f4a7c15) >> 40) & (table.Length - 1);
            while (table[slot] != None && _nextKeys[table[slot]] != key)
            {
                slot = (slot + 1) & (table.Length - 1);
            }

            if (table[slot] is int leader and not None && _merges)
            {
                (_leaders[path], _followers[path], _followers[leader]) = (leader, _followers[leader], path);
            }
            else
            {
                (table[slot], _leaders[path], _followers[path]) = (path, path, None);
            }
        }

        (_keys, _nextKeys) = (_nextKeys, _keys);
    }
}
