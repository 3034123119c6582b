using System.Runtime.CompilerServices;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Beams;

/// <summary>The paths that a beam search holds, in groups whose children by the same symbol are the same state.</summary>
internal sealed class Beam
{
    private const int None = -1, SlotsPerPath = 8;

    private readonly int _symbolBits;
    private readonly ulong _groupMask;
    private readonly bool _merges;
    private readonly float[] _alphas;
    private readonly int[] _leaders;
    private readonly int[] _next;
    private readonly int[] _followers;
    private readonly int[] _hashTable;
    private ulong[] _keys;
    private ulong[] _nextKeys;
    private int _followerCount;

    public Beam(int capacity, int symbolBits, int memory, bool merges)
    {
        // Paths that agree on their last 64 bits are taken for one state.
        int groupBits = (memory - 1) * symbolBits, stride = PathGrid.Stride(capacity);
        (_symbolBits, _groupMask, _merges) = (symbolBits, groupBits < 64 ? (1UL << groupBits) - 1 : ~0UL, merges);
        (_alphas, _leaders, _next, _followers) = (new float[stride], new int[stride], new int[stride], new int[stride]);
        (_keys, _nextKeys, _hashTable) = (new ulong[stride], new ulong[stride], new int[SlotsPerPath * stride]);
    }

    public int Count { get; private set; }

    public int Stride { get; private set; }

    /// <summary>A line of the paths' metrics; the places beyond them are impossible.</summary>
    public ReadOnlySpan<float> Alphas => _alphas.AsSpan(0, Stride);

    /// <summary>The paths that do not lead their groups.</summary>
    public ReadOnlySpan<int> Followers => _followers.AsSpan(0, _followerCount);

    public static int Hash(ulong key) => (int)((key * 0x9e3779b97f4a7c15) >> 33);

    /// <summary>The first path of a path's group.</summary>
    public int LeaderOf(int path) => _leaders[path];

    /// <summary>The next path of a group, or a negative number.</summary>
    public int After(int path) => _next[path];

    public void Reset()
    {
        _keys[0] = 0;
        Select([0], [0], [0]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Select(ReadOnlySpan<int> parents, ReadOnlySpan<int> symbols, ReadOnlySpan<float> alphas)
    {
        (Count, Stride) = (alphas.Length, PathGrid.Stride(alphas.Length));
        alphas.CopyTo(_alphas);
        _alphas.AsSpan(Count..Stride).Fill(Metric.Impossible);
        Span<int> table = _hashTable.AsSpan(0, SlotsPerPath * Stride);
        table.Fill(None);
        (ulong[] keys, int[] next, int followers) = (_nextKeys, _next, 0);
        for (int path = 0; path < alphas.Length; path++)
        {
            // Whether a path leads is unpredictable, so it takes no branch: a free slot stands for the path itself.
            ulong key = keys[path] = _merges ? ((_keys[parents[path]] << _symbolBits) | (uint)symbols[path]) & _groupMask : (ulong)path;
            int slot = Hash(key), leader;
            do
            {
                slot = (slot + 1) & (table.Length - 1);
                leader = table[slot] ^ ((table[slot] >> 31) & ~path);
            }
            while (keys[leader] != key);

            int leads = (path - leader - 1) >> 31;
            (table[slot], _leaders[path], _followers[followers]) = (leader, leader, path);
            next[path] = next[leader] | leads;
            next[leader] = path | leads;
            followers += 1 + leads;
        }

        (_keys, _nextKeys, _followerCount) = (keys, _keys, followers);
    }
}
