using SdrBlocks.Core.Codes;

namespace SdrBlocks.Blocks;

/// <summary>How a convolutionally coded stream is cut into frames.</summary>
public enum CodeEnd
{
    /// <summary>Each frame starts at zero, and extra steps return the encoder there.</summary>
    ZeroTail,

    /// <summary>Each frame starts at zero and stops with its last data bit.</summary>
    Truncated,

    /// <summary>Each frame starts in the state in which it ends.</summary>
    TailBiting,

    /// <summary>There are no frames.</summary>
    Endless,
}

/// <summary>The parameters that a convolutional code's encoder and decoders share.</summary>
public abstract record ConvolutionalBlock<T> : Block<T, T>
{
    private protected ConvolutionalBlock()
    {
    }

    /// <summary>
    /// The generators in octal, such as [133, 171]; the top bit taps the newest input. A code with several inputs has a row for each.
    /// </summary>
    public required IReadOnlyList<IReadOnlyList<int>> Octal { get; init; }

    /// <summary>Makes the code recursive: an octal polynomial for each input. A generator equal to it gives the systematic bit.</summary>
    public IReadOnlyList<int>? Feedback { get; init; }

    /// <summary>A row for each output and a column for each step, in which 1 keeps the bit. It repeats through the tail.</summary>
    public IReadOnlyList<IReadOnlyList<bool>>? Puncture { get; init; }

    /// <summary>By default zero-tail where there are frames, and endless otherwise.</summary>
    public CodeEnd? End { get; init; }

    /// <summary>The data bits of a frame; by default as many as the input's period holds.</summary>
    [Limits(1, 1 << 20)]
    public int? Bits { get; init; }

    private protected ConvolutionalCode CreateCode() =>
        new CodeSettings { Octal = Octal, Feedback = Feedback, Puncture = Puncture }.CreateConvolutional();

    /// <summary>Null for an endless code.</summary>
    private protected Termination? TerminationOn(StreamFormat input)
    {
        bool framed = Bits is not null || input.Get<Periodic>() is not null;
        return End switch
        {
            CodeEnd.Endless => Bits is null ? null : throw new ParameterException("An endless code has no frames.", nameof(Bits)),
            null => framed ? Termination.ZeroTail : null,
            _ when !framed => throw new ParameterException("The input has no periods, so give the frame's 'bits'.", nameof(End)),
            CodeEnd.Truncated => Termination.Truncated,
            CodeEnd.TailBiting => Termination.TailBiting,
            _ => Termination.ZeroTail,
        };
    }

    /// <summary>The output of an endless code, which keeps the input's periods if they stay whole.</summary>
    private protected static StreamFormat Scale(StreamFormat input, double ratio)
    {
        double length = input.Get<Periodic>()?.Length * ratio ?? 0, whole = Math.Round(length);
        return input.Derive(input.Rate * ratio).With(whole > 0 && Math.Abs(length - whole) < 1e-6 ? new Periodic((int)whole) : null);
    }
}
