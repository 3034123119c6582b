using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Framing;

namespace SdrBlocks.Blocks;

/// <summary>A convolutional code.</summary>
public sealed record ConvolutionalStepSettings
{
    /// <summary>One polynomial for each output. The highest bit of the longest taps the newest input.</summary>
    public required IReadOnlyList<int> Octal { get; init; }

    /// <summary>For each output, whether it is inverted.</summary>
    public IReadOnlyList<bool>? Invert { get; init; }

    /// <summary>A row for each output and a column for each input; 1 keeps.</summary>
    public IReadOnlyList<IReadOnlyList<bool>>? Puncture { get; init; }

    /// <summary>How a frame starts and ends.</summary>
    public Termination End { get; init; }

    internal ConvolutionalStep Create() => new(CodeSettings.ReadOctal(Octal, nameof(Octal)), End, Invert, Puncture);
}

/// <summary>A Reed-Solomon code in the conventional basis, with the highest power first.</summary>
public sealed record ReedSolomonSettings
{
    /// <summary>The parity bytes of each codeword.</summary>
    public required int Parity { get; init; }

    /// <summary>The field's polynomial.</summary>
    public int Polynomial { get; init; } = 0x11d;

    /// <summary>The roots are α^(root-step × (first-root + i)), with α = 2.</summary>
    public int FirstRoot { get; init; }

    /// <summary>The power of α from one root to the next.</summary>
    public int RootStep { get; init; } = 1;

    /// <summary>The codewords; byte n belongs to codeword n mod depth.</summary>
    [Limits(1, 16)]
    public int Depth { get; init; } = 1;

    internal ReedSolomonStep Create(BitOrder order) => new(new(Parity, Polynomial, FirstRoot, RootStep), order, Depth);
}

/// <summary>A block interleaver: 'rows' and 'columns', or 'order'.</summary>
public sealed record InterleaverStepSettings
{
    /// <summary>A block is written by rows.</summary>
    public int? Rows { get; init; }

    /// <summary>It is read by columns.</summary>
    public int? Columns { get; init; }

    /// <summary>Output i is input order[i], from 0.</summary>
    public IReadOnlyList<int>? Order { get; init; }

    internal InterleaverStep Create() => new((Rows, Columns, Order) switch
    {
        (int rows, int columns, null) => Interleaver.Block(rows, columns),
        (null, null, not null) => new(Order),
        _ => throw new ArgumentException("An interleaver has either 'rows' and 'columns', or 'order'."),
    });
}
