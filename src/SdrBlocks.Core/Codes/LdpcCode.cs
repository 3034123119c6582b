using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Codes;

/// <summary>
/// A low-density parity-check code. Its data bits are the codeword's first, as far as the checks leave those free,
/// which they do in every standard's code.
/// </summary>
public sealed class LdpcCode : BlockCode
{
    private readonly Lazy<int[][]> _groups;
    private readonly (int Bit, ulong[] Row)[] _parities;
    private readonly int[] _dataPlaces;

    /// <summary>Solves the checks for their last bits. Checks that repeat others make room for more data.</summary>
    public LdpcCode(ParityChecks checks)
        : this(checks, Eliminate(checks))
    {
    }

    private LdpcCode(ParityChecks checks, (int Bit, ulong[] Row)[] parities)
        : base(checks.Length - parities.Length, checks.Length)
    {
        Require.That(DataBits > 0, "The checks leave no bit for data.", nameof(checks));
        (_parities, _groups) = (parities, new(() => LdpcPlan.Group(checks)));
        _dataPlaces = [.. Enumerable.Range(0, CodedBits).Except(parities.Select(parity => parity.Bit))];
    }

    /// <inheritdoc/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Encode(ReadOnlySpan<byte> data, Span<byte> coded)
    {
        Span<ulong> word = stackalloc ulong[LaneMemory.RoundUp((CodedBits + 63) / 64, Vector<ulong>.Count)];
        word.Clear();
        for (int i = 0; i < _dataPlaces.Length; i++)
        {
            word[_dataPlaces[i] / 64] |= (ulong)(coded[_dataPlaces[i]] = data[i]) << _dataPlaces[i];
        }

        // Each row ends with its own bit, so going up, all its others are known.
        foreach ((int bit, ulong[] row) in _parities)
        {
            Vector<ulong> sums = default;
            for (int i = 0; i < row.Length; i += Vector<ulong>.Count)
            {
                sums ^= Vector.LoadUnsafe(ref row[i]) & Vector.LoadUnsafe(ref word[i]);
            }

            ulong sum = 0;
            for (int lane = 0; lane < Vector<ulong>.Count; lane++)
            {
                sum ^= sums[lane];
            }

            word[bit / 64] |= (ulong)(coded[bit] = (byte)(BitOperations.PopCount(sum) & 1)) << bit;
        }
    }

    /// <inheritdoc/>
    public override IBlockDecoder CreateDecoder(DecoderOptions options)
    {
        bool isMinSum = options.Semiring == Semiring.MaxLog;
        (int rounds, float usualWeight) = (options.Iterations ?? 50, isMinSum ? 0.75f : 1);
        Require.InRange(rounds, 1, 1000, nameof(options.Iterations));
        Require.InRange(options.Weight ?? usualWeight, 0, 1, nameof(options.Weight));
        var plan = new LdpcPlan(CodedBits, _groups.Value, _dataPlaces, rounds, isMinSum, options.StopOnCodeword);
        bool hasFixedKernel = options.Schedule == LdpcSchedule.Layered && (options.Weight ?? usualWeight) == usualWeight
            && plan.Edges <= FixedLdpcDecoder.MaxEdges;
        Require.That(
            hasFixedKernel || options.Precision != Precision.Fixed,
            "LDPC in fixed point needs the layered schedule, the default weight, and a matrix of fewer than two million ones.",
            nameof(options.Precision));
        return (options.Precision == Precision.Auto ? hasFixedKernel && Vector.IsHardwareAccelerated : options.Precision == Precision.Fixed)
            ? FixedLdpcDecoder.Create(plan, () => FloatLdpcDecoder.Create(plan, options.Schedule, usualWeight))
            : FloatLdpcDecoder.Create(plan, options.Schedule, options.Weight ?? usualWeight);
    }

    /// <summary>For each parity bit, a check that ends with it, in whole vectors.</summary>
    private static (int Bit, ulong[] Row)[] Eliminate(ParityChecks checks)
    {
        ulong[]?[] endingAt = new ulong[checks.Length][];
        foreach (int[] check in checks.Checks)
        {
            ulong[] row = new ulong[LaneMemory.RoundUp((checks.Length + 63) / 64, Vector<ulong>.Count)];
            Array.ForEach(check, bit => row[bit / 64] |= 1UL << bit);
            for (int word = row.Length - 1; word >= 0;)
            {
                int last = (64 * word) + BitOperations.Log2(row[word]);
                if (row[word] == 0)
                {
                    word--;
                }
                else if (endingAt[last] is ulong[] other)
                {
                    TensorPrimitives.Xor<ulong>(row.AsSpan(0, other.Length), other, row);
                }
                else
                {
                    (endingAt[last], word) = (row[..LaneMemory.RoundUp(word + 1, Vector<ulong>.Count)], -1);
                }
            }
        }

        return [.. endingAt.Index().Where(entry => entry.Item is not null).Select(entry => (entry.Index, entry.Item!))];
    }
}
