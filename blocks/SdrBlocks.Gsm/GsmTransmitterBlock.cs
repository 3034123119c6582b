using SdrBlocks.Blocks;
using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Gsm;

/// <summary>
/// Makes a GSM broadcast carrier of unit power, at four samples a bit: FCCH, SCH, system information 1 to 4, and dummy bursts.
/// </summary>
[Block("gsm-transmitter")]
public sealed record GsmTransmitterBlock : SourceBlock<Complex32>
{
    private const int SamplesPerBit = 4;

    /// <summary>The cell's identity code.</summary>
    [Limits(0, 63)]
    public int Bsic { get; init; } = 42;

    /// <summary>The mobile country code: three digits. The default is that of test networks.</summary>
    public string Mcc { get; init; } = "001";

    /// <summary>The mobile network code: two or three digits.</summary>
    public string Mnc { get; init; } = "01";

    /// <summary>The location area code.</summary>
    [Limits(0, 65535)]
    public int Lac { get; init; } = 1;

    /// <summary>The cell's id.</summary>
    [Limits(0, 65535)]
    public int CellId { get; init; } = 1;

    /// <summary>The number of the first frame.</summary>
    [Limits(0, Timing.HyperframeFrames - 1)]
    public int FirstFrame { get; init; }

    /// <summary>How many frames to make; 51 take 235 ms and hold one block. By default there is no end.</summary>
    [Limits(0, 1e15)]
    public long? Frames { get; init; }

    /// <inheritdoc/>
    public override SourceStage<Complex32> Bind()
    {
        if (Mcc.Length != 3 || !Mcc.All(char.IsAsciiDigit))
        {
            throw new ParameterException("The country code has three digits.", nameof(Mcc));
        }

        return Mnc.Length is 2 or 3 && Mnc.All(char.IsAsciiDigit)
            ? new Transmitting(this)
            : throw new ParameterException("The network code has two or three digits.", nameof(Mnc));
    }

    private sealed class Transmitting(GsmTransmitterBlock cell)
        : SourceStage<Complex32>(new StreamFormat(SamplesPerBit * Timing.Baud).With(new Signal(Timing.Baud)))
    {
        private static readonly byte[] DummyBurst = Bits.Parse(
            "0b000_1111101101110110000010100100111000001001000100000001111100"
            + "01110001011100010111000101_0111010010100011001100111001111010011111000100101111101010_000");

        private readonly GaussianFskModulator _modulator = new(index: 0.5, bandwidthTime: 0.3, SamplesPerBit);
        private readonly byte[] _bits = new byte[Timing.FrameBits];

        public override async Task RunAsync(SourceOutput<Complex32> output, CancellationToken stop)
        {
            for (long frame = 0; frame != cell.Frames && !stop.IsCancellationRequested; frame++)
            {
                FillFrame(Timing.FrameNumber(cell.FirstFrame + frame));

                // The frequency rises where a bit equals the one before it; the guard before a frame holds ones.
                for (int i = _bits.Length - 1; i >= 0; i--)
                {
                    _bits[i] = _bits[i] == (i > 0 ? _bits[i - 1] : 1) ? (byte)1 : (byte)0;
                }

                _modulator.Process(_bits, output.Items.GetSpan(_bits.Length * SamplesPerBit));
                output.Items.Advance(_bits.Length * SamplesPerBit);
                await output.SendAsync().ConfigureAwait(false);
            }
        }

        private void FillFrame(int frame)
        {
            Array.Fill<byte>(_bits, 1);
            for (int slot = 0; slot < 8; slot++)
            {
                DummyBurst.CopyTo(_bits, ((slot * Timing.FrameBits) + 7) / 8);
            }

            int burst = Timing.InMultiframe(frame) - Timing.BcchFrame;
            if (Timing.IsFcch(frame))
            {
                Array.Clear(_bits, 0, Timing.BurstBits);
            }
            else if (Timing.IsSch(frame))
            {
                new SchContent(cell.Bsic, frame).BurstBits().CopyTo(_bits, 0);
            }
            else if (burst is >= 0 and < Timing.BcchBursts)
            {
                byte[] coded = BurstFormats.Bcch.Code.Encode(
                    SystemInformation.Compose(frame / Timing.MultiframeFrames, cell.Mcc, cell.Mnc, cell.Lac, cell.CellId));
                BurstFormats.BcchLayout(cell.Bsic).Assemble(coded.AsSpan(burst * coded.Length / Timing.BcchBursts), _bits);
            }
        }
    }
}
