using System.Numerics;
using System.Numerics.Tensors;

namespace SdrBlocks.Core.Codes;

/// <summary>
/// A low-density parity-check code. Its data bits are the codeword's first, as far as the checks leave those free,
/// which they do in every standard's code.
/// </summary>
public sealed class LdpcCode : BlockCode
{
    private readonly ParityChecks _checks;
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
        (_checks, _parities) = (checks, parities);
        _dataPlaces = [.. Enumerable.Range(0, CodedBits).Except(parities.Select(parity => parity.Bit))];
    }

    /// <inheritdoc/>
    public override void Encode(ReadOnlySpan<byte> data, Span<byte> coded)
    {
        Span<ulong> word = stackalloc ulong[(CodedBits + 63) / 64];
        word.Clear();
        for (int i = 0; i < _dataPlaces.Length; i++)
        {
            word[_dataPlaces[i] / 64] |= (ulong)(coded[_dataPlaces[i]] = data[i]) << _dataPlaces[i];
        }

        // Each row ends with its own bit, so going up, all its others are known.
        foreach ((int bit, ulong[] row) in _parities)
        {
            ulong sum = 0;
            for (int i = 0; i < row.Length; i++)
            {
                sum ^= row[i] & word[i];
            }

            word[bit / 64] |= (ulong)(coded[bit] = (byte)(BitOperations.PopCount(sum) & 1)) << bit;
        }
    }

    /// <inheritdoc/>
    public override IBlockDecoder CreateDecoder(DecoderOptions options) => LdpcDecoder.Create(_checks, _dataPlaces, options);

    private static (int Bit, ulong[] Row)[] Eliminate(ParityChecks checks)
    {
        ulong[]?[] endingAt = new ulong[checks.Length][];
        foreach (int[] check in checks.Checks)
        {
            ulong[] row = new ulong[(checks.Length + 63) / 64];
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
                    (endingAt[last], word) = (row[..(word + 1)], -1);
                }
            }
        }

        return [.. endingAt.Index().Where(entry => entry.Item is not null).Select(entry => (entry.Index, entry.Item!))];
    }
}
