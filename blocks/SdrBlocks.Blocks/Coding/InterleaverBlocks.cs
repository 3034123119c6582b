using SdrBlocks.Core.Codes;

namespace SdrBlocks.Blocks;

/// <summary>The parameters that an interleaver and its deinterleaver share. Both take bits, soft bits or symbols.</summary>
public abstract record PermutationBlock : Block
{
    private protected PermutationBlock()
    {
    }

    /// <summary>With columns: a block that is written by rows and read by columns.</summary>
    [Limits(1, Interleaver.MaxLength)]
    public int? Rows { get; init; }

    /// <summary>The length of a row.</summary>
    [Limits(1, Interleaver.MaxLength)]
    public int? Columns { get; init; }

    /// <summary>A listed order: the interleaver's output i is its input order[i], from 0.</summary>
    public IReadOnlyList<int>? Order { get; init; }

    /// <summary>The length of a random order.</summary>
    [Limits(1, Interleaver.MaxLength)]
    public int? Length { get; init; }

    /// <summary>Draws the random order.</summary>
    public ulong Seed { get; init; } = 1;

    /// <summary>Makes the random order S-random: outputs up to this far apart come from inputs further apart.</summary>
    [Limits(0, 64)]
    public int Spread { get; init; }

    private protected abstract bool Undoes { get; }

    /// <inheritdoc/>
    protected sealed override Port Connect(Wiring wiring) => wiring.Input() switch
    {
        Port<byte> bits => wiring.Add(bits, Bind<byte>(bits.Format)),
        Port<Complex32> symbols => wiring.Add(symbols, Bind<Complex32>(symbols.Format)),
        Port other => wiring.Add(other.As<float>(), Bind<float>(other.Format)),
    };

    private PeriodMap<T, T> Bind<T>(StreamFormat input)
    {
        InterleaverSettings chosen = new() { Rows = Rows, Columns = Columns, Order = Order, Length = Length, Seed = Seed, Spread = Spread };
        Interleaver interleaver = chosen.Create();
        int size = interleaver.Length, period = input.Get<Periodic>()?.Length ?? size;
        if (Undoes && period % size != 0)
        {
            throw new ArgumentException($"The input's periods of {period} are not whole blocks of {size}.");
        }

        var padded = new T[(period + size - 1) / size * size];
        Action<ReadOnlySpan<T>, Span<T>> permute = Undoes ? interleaver.Deinterleave : interleaver.Interleave;
        return new(input, period, padded.Length, (from, to) =>
        {
            from.CopyTo(padded);
            for (int start = 0; start < padded.Length; start += size)
            {
                permute(padded.AsSpan(start), to[start..]);
            }
        });
    }
}

/// <summary>Permutes blocks of bits or symbols. A period is filled with zeros to whole blocks.</summary>
[Block("interleaver")]
public sealed record InterleaverBlock : PermutationBlock
{
    private protected override bool Undoes => false;
}

/// <summary>Undoes the interleaver of the same parameters.</summary>
[Block("deinterleaver")]
public sealed record DeinterleaverBlock : PermutationBlock
{
    private protected override bool Undoes => true;
}
