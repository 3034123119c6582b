using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Blocks;

/// <summary>Maps bits to symbols, and puts a training before each period.</summary>
[Block("symbol-mapper")]
public sealed record SymbolMapperBlock : Block<byte, Complex32>
{
    /// <summary>bpsk, qpsk, 8psk, 16qam, 64qam, or the points in the order of their labels.</summary>
    public required Constellation Constellation { get; init; }

    /// <summary>The symbol rate.</summary>
    [Unit("baud")]
    [Limits(1e-3, StreamFormat.MaxRate)]
    public required double Baud { get; init; }

    /// <summary>The known bits at the start of each period.</summary>
    public BitString? Training { get; init; }

    /// <summary>Whether each symbol is the last one, turned by its Gray label's multiple of 360° / M.</summary>
    public bool Differential { get; init; }

    /// <inheritdoc/>
    public override Stage<byte, Complex32> Bind(StreamFormat input)
    {
        int bitsPerSymbol = Constellation.BitsPerSymbol;
        Complex32[] training = Training?.Map(Constellation, nameof(Training)) ?? [];
        InnerCode code = Differential ? InnerCode.Differential(Constellation) : InnerCode.None(Constellation);
        StreamFormat format = input.Derive(Baud).With(new Signal(Baud));
        if (input.Get<Periodic>() is not { Length: int bits })
        {
            return Training is null
                ? new Mapping(format, code, bitsPerSymbol, [])
                : throw new ParameterException("The input has no periods to put a training before.", nameof(Training));
        }

        var periods = new Periodic(training.Length + ((bits + bitsPerSymbol - 1) / bitsPerSymbol))
        {
            Training = Training?.Values ?? default,
            Constellation = Constellation,
        };
        return new Mapping(format.With(periods), code, bits, Training?.Values.ToArray() ?? []);
    }

    private sealed class Mapping(StreamFormat format, InnerCode code, int bits, byte[] training)
        : PeriodStage<byte, Complex32>(format, bits)
    {
        private readonly byte[] _padded = [.. training, .. new byte[(bits + code.BitsPerStep - 1) / code.BitsPerStep * code.BitsPerStep]];
        private int _state;

        public override bool KeepsOwnTime => true;

        protected override void ProcessPeriod(ReadOnlySpan<byte> period, Output<Complex32> output)
        {
            int symbols = _padded.Length / code.BitsPerStep;
            period.CopyTo(_padded.AsSpan(training.Length));
            _state = code.Map(_padded, output.GetSpan(symbols)[..symbols], _state);
            output.Advance(symbols);
        }
    }
}
