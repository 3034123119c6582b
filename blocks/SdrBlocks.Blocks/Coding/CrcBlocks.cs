using SdrBlocks.Core.Codes;

namespace SdrBlocks.Blocks;

/// <summary>The parameters that appending and checking a CRC share. Names and meanings are those of the RevEng catalogue.</summary>
public abstract record CrcBlock<TIn, TOut> : Block<TIn, TOut>
{
    private protected CrcBlock()
    {
    }

    /// <summary>A common CRC by its RevEng name, such as CRC-16/IBM-3740. For any other, give width and polynomial.</summary>
    public string? Name { get; init; }

    /// <summary>The length of the check.</summary>
    [Unit("bits")]
    [Limits(1, 64)]
    public int? Width { get; init; }

    /// <summary>The generator without its highest term, such as 0x1021.</summary>
    public ulong? Polynomial { get; init; }

    /// <summary>The register before the first bit.</summary>
    public ulong Init { get; init; }

    /// <summary>Whether each byte enters lowest bit first.</summary>
    public bool ReflectIn { get; init; }

    /// <summary>Whether the register is reversed at the end.</summary>
    public bool ReflectOut { get; init; }

    /// <summary>What is XORed onto the result.</summary>
    public ulong XorOut { get; init; }

    /// <summary>Which byte of the check is sent first; by default little if it is reflected, else big.</summary>
    public ByteOrder? ByteOrder { get; init; }

    /// <summary>Which bit of each byte is sent first.</summary>
    public BitOrder BitOrder { get; init; } = BitOrder.MsbFirst;

    /// <summary>Here a zero is the same as no value.</summary>
    private protected FrameCheck CreateCheck() => new CrcStepSettings
    {
        Name = Name,
        Width = Width,
        Polynomial = Polynomial,
        Init = Init == 0 ? null : Init,
        ReflectIn = ReflectIn ? true : null,
        ReflectOut = ReflectOut ? true : null,
        XorOut = XorOut == 0 ? null : XorOut,
        ByteOrder = ByteOrder,
    }.CreateCheck(BitOrder);
}

/// <summary>Turns each frame into bits, and appends their CRC.</summary>
[Block("crc-append")]
public sealed record CrcAppendBlock : CrcBlock<Frame, byte>
{
    /// <inheritdoc/>
    public override Stage<Frame, byte> Bind(StreamFormat input)
    {
        FrameCheck check = CreateCheck();
        int bytes = input.Get<FrameLength>()?.Bytes
            ?? throw new ArgumentException("It needs frames of one stated length, as random-payloads gives them.");

        // Bits have no rate until they are mapped to symbols; one frame a second stands in for it.
        int bits = (8 * bytes) + check.Crc.Width;
        return new Appending(input.Derive(bits).With(new Periodic(bits)), check, bytes);
    }

    private sealed class Appending(StreamFormat format, FrameCheck check, int bytes) : Stage<Frame, byte>(format)
    {
        public override void Process(ReadOnlySpan<Frame> input, Output<byte> output)
        {
            int length = (8 * bytes) + check.Crc.Width;
            foreach (Frame frame in input)
            {
                if (frame.Content.Length != bytes)
                {
                    throw new InvalidDataException($"A frame has {frame.Content.Length} bytes in place of {bytes}.");
                }

                Span<byte> bits = output.GetSpan(length)[..length];
                Bits.Unpack(frame.Content.Span, bits[..(8 * bytes)], check.BitOrder);
                check.Seal(bits);
                output.Advance(length);
            }
        }
    }
}

/// <summary>Decides the bits of each period, checks their CRC, and gives the payload as a frame.</summary>
[Block("crc-check")]
public sealed record CrcCheckBlock : CrcBlock<float, Frame>
{
    /// <summary>The length of the payload; by default all whole bytes that the input's period holds beside the check.</summary>
    [Limits(1, 65536)]
    public int? Bytes { get; init; }

    /// <inheritdoc/>
    public override Stage<float, Frame> Bind(StreamFormat input)
    {
        FrameCheck check = CreateCheck();
        int period = input.Get<Periodic>()?.Length ?? (8 * Bytes) + check.Crc.Width
            ?? throw new ArgumentException("The input has no periods, so give the payload's 'bytes'.");
        int bytes = Bytes ?? Math.Max(1, (period - check.Crc.Width) / 8);
        return (8 * bytes) + check.Crc.Width <= period
            ? new Checking(input.Derive(0).With(new FrameLength(bytes)), period, check, bytes)
            : throw new ParameterException(
                $"{bytes} bytes and their check do not fit the input's periods of {period} bits.", nameof(Bytes));
    }

    private sealed class Checking : PeriodStage<float, Frame>
    {
        private readonly FrameCheck _check;
        private readonly byte[] _bits;
        private readonly Counter _passed;
        private double? _snrDb;

        public Checking(StreamFormat format, int period, FrameCheck check, int bytes)
            : base(format, period) => (_check, _bits, _passed) = (check, new byte[(8 * bytes) + check.Crc.Width], AddCounter("passed"));

        public override void OnMark(Mark mark, Output<Frame> output) => _snrDb = (mark as PeriodStart)?.SnrDb ?? _snrDb;

        protected override void ProcessPeriod(ReadOnlySpan<float> period, Output<Frame> output)
        {
            bool ok = _check.Decide(period[.._bits.Length], _bits);
            _passed.Add(ok ? 1 : 0);
            byte[] payload = Bits.Pack(_bits.AsSpan(..^_check.Crc.Width), _check.BitOrder);
            output.Write(new Frame(PeriodTime, payload) { Ok = ok, SnrDb = _snrDb, Duration = period.Length * InputClock.Step });
        }
    }
}
