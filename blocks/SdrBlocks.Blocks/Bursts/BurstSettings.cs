using SdrBlocks.Core.Bursts;
using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Blocks;

/// <summary>A coded burst with a training, as a file writes it. One description serves burst-builder and burst-finder.</summary>
public sealed record BurstSettings
{
    /// <summary>bpsk, qpsk, 8psk, 16qam, 64qam, or the points in the order of their labels.</summary>
    public Constellation Constellation { get; init; } = Constellation.Qpsk;

    /// <summary>The length of a payload.</summary>
    [Limits(1, 8192)]
    public required int Bytes { get; init; }

    /// <summary>Its check, by its RevEng name.</summary>
    public string Crc { get; init; } = "CRC-32/ISO-HDLC";

    /// <summary>The code, if there is one.</summary>
    public CodeSettings? Code { get; init; }

    /// <summary>The interleaver of the coded bits, if there is one.</summary>
    public InterleaverSettings? Interleaver { get; init; }

    /// <summary>The known bits of each antenna or user that sends.</summary>
    public required IReadOnlyList<BitString> Training { get; init; }

    /// <summary>The equal pieces into which a training is cut. They open and close the burst, and lie between its data.</summary>
    [Limits(2, 64)]
    public int Pieces { get; init; } = 2;

    /// <summary>Makes the senders users, each with its own frames and a Gold code of so many chips: user k has code k − 1.</summary>
    public int? Gold { get; init; }

    /// <summary>For a gain that fades or turns: whether the symbols are encoded differentially.</summary>
    public bool Differential { get; init; }

    /// <summary>In place of that: a convolutional code behind the interleaver, which makes a serial turbo code.</summary>
    public CodeSettings? Inner { get; init; }

    /// <summary>For such a gain: puts the point of label 0 after every so many of the frame's symbols.</summary>
    [Unit("symbols")]
    [Limits(1, 1 << 16)]
    public int? Pilots { get; init; }

    /// <summary>The plan: a flat one if the channel is known to be flat, or only a detector for an unknown gain can receive it.</summary>
    internal IBurstPlan Create(bool isFlat = false) =>
        isFlat || Differential || Inner is not null || Pilots is not null ? CreateFlat() : CreateForEchoes();

    private BurstPlan CreateForEchoes() => new(
        Constellation,
        CreateCode(Constellation.BitsPerSymbol * (Gold is null ? Math.Max(1, Training.Count) : 1)),
        [.. Training.Select(training => training.Values.ToArray())],
        Pieces,
        Gold is int chips ? [.. Training.Select((_, user) => GoldCodes.Create(chips, user))] : null);

    private FlatBurstPlan CreateFlat()
    {
        InnerCode? inner = CodeSettings.CreateInner(Differential, Inner, Constellation);
        FrameCode code = CreateCode(inner?.BitsPerStep ?? Constellation.BitsPerSymbol);
        return Training.Count == 1 && Gold is null
            ? new(Constellation, code, inner, Training[0].Values.ToArray(), Pieces, Pilots)
            : throw new ArgumentException("A burst for a gain that fades or turns has one sender: one 'training', and no 'gold'.");
    }

    private FrameCode CreateCode(int multiple) =>
        CodeSettings.Frame(Code, Interleaver, 8 * Bytes, new(CrcStepSettings.Named(Crc, nameof(Crc))), multiple);
}
