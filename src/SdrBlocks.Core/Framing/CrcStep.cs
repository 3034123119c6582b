using SdrBlocks.Core.Codes;

namespace SdrBlocks.Core.Framing;

/// <summary>Appends a CRC.</summary>
/// <param name="check">The CRC, and how its bits are sent.</param>
/// <param name="skip">The first bytes, which it does not cover.</param>
public sealed class CrcStep(FrameCheck check, int skip = 0) : CodingStep
{
    private int Width => check.Crc.Width;

    /// <inheritdoc/>
    public override int OutputLength(int inputBits) => inputBits + Width;

    /// <inheritdoc/>
    public override byte[] Encode(ReadOnlySpan<byte> bits, int start = 0)
    {
        byte[] sealedBits = [.. bits, .. new byte[Width]];
        check.Seal(sealedBits.AsSpan(8 * skip));
        return sealedBits;
    }

    /// <inheritdoc/>
    public override string ToString()
    {
        Crc crc = check.Crc;
        return $"crc: {BinaryPolynomial.Write(((UInt128)1 << Width) | crc.Polynomial)}, from 0x{crc.Init:x}, "
            + $"input {(crc.ReflectIn ? "" : "not ")}reflected, output {(crc.ReflectOut ? "" : "not ")}reflected, XOR 0x{crc.XorOut:x}, "
            + $"{(check.IsLittleEndian ? "lowest" : "highest")} {(Width % 8 == 0 ? "byte" : "bit")} first"
            + (skip > 0 ? $", from byte {skip} on" : "");
    }

    internal override string? Objection(int inputBits) => inputBits % 8 != 0
        ? $"A CRC takes whole bytes, but gets {inputBits} bits."
        : inputBits / 8 < skip ? $"It skips {skip} bytes, but gets only {inputBits / 8}." : null;

    internal override double? Chance(int inputBits) => inputBits > 8 * skip ? Math.ScaleB(1, -Width) : 1;

    internal override StepDecoder CreateDecoder() => new Checking(check, skip);

    private sealed class Checking(FrameCheck check, int skip) : StepDecoder
    {
        private byte[] _bits = [];

        public override bool Decode(StepFrame frame, Span<float> data)
        {
            frame.Coded[..data.Length].CopyTo(data);
            return check.Decide(frame.Coded[(8 * skip)..], Scratch.Of(ref _bits, frame.Coded.Length - (8 * skip)));
        }

        public override void Feed(StepFrame frame, Span<float> extrinsics)
        {
            frame.Priors.CopyTo(extrinsics);
            extrinsics[frame.Priors.Length..].Clear();
        }

        public override int Peek(StepFrame frame, Span<float> data, bool isAll)
        {
            frame.Coded.CopyTo(data);
            return data.Length;
        }
    }
}
