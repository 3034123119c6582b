using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Framing;
using SdrBlocks.Runtime.Definitions;

namespace SdrBlocks.Blocks;

/// <summary>One coding step, under its name. A step without keys may be a bare word.</summary>
public sealed record StepSettings
{
    /// <summary>Appends a CRC: its name, or its keys.</summary>
    public CrcStepSettings? Crc { get; init; }

    /// <summary>Scrambles.</summary>
    public ScramblerSettings? Scrambler { get; init; }

    /// <summary>Sends each bit as a change of level, or as none. A receiver takes either first level.</summary>
    public NrziSettings? Nrzi { get; init; }

    /// <summary>Inserts a 0 after five 1s, and adds flags. It adds no CRC.</summary>
    public HdlcSettings? Hdlc { get; init; }

    /// <summary>Puts these bits in front, which later steps then code.</summary>
    public BitString? Sync { get; init; }

    /// <summary>A convolutional code.</summary>
    public ConvolutionalStepSettings? Convolutional { get; init; }

    /// <summary>Appends the parity of a Reed-Solomon code over GF(256).</summary>
    public ReedSolomonSettings? ReedSolomon { get; init; }

    /// <summary>Pads with zeros to whole blocks, and permutes each.</summary>
    public InterleaverStepSettings? Interleaver { get; init; }

    /// <summary>Reads a bare word.</summary>
    /// <exception cref="FormatException">That step needs keys, or there is none of that name.</exception>
    public static StepSettings Parse(string word)
    {
        string[] names = ["crc", "scrambler", "nrzi", "hdlc", "sync", "convolutional", "reed-solomon", "interleaver"];
        return word == "nrzi" ? new() { Nrzi = new() }
            : word == "hdlc" ? new() { Hdlc = new() }
            : throw new FormatException(names.Contains(word) ? "That step needs its keys." : Names.Suggest(word, names));
    }

    internal CodingStep Create(BitOrder order)
    {
        (string Key, object? Given, Func<CodingStep> Create)[] kinds =
        [
            ("crc", Crc, () => Crc!.Create(order)),
            ("scrambler", Scrambler, () => Scrambler!.Create(order)),
            ("nrzi", Nrzi, () => new NrziStep(Nrzi!.Toggle)),
            ("hdlc", Hdlc, () => new HdlcStep(Hdlc!.Opening, Hdlc.Closing)),
            ("sync", Sync, () => new SyncStep(Sync!.Values)),
            ("convolutional", Convolutional, () => Convolutional!.Create()),
            ("reed-solomon", ReedSolomon, () => ReedSolomon!.Create(order)),
            ("interleaver", Interleaver, () => Interleaver!.Create()),
        ];
        return Array.FindAll(kinds, kind => kind.Given is not null) is [var only]
            ? WaveformSettings.Within(only.Key, only.Create)
            : throw new ArgumentException("Each dash starts one step, with that step's keys under its name.");
    }
}
