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

    /// <inheritdoc/>
    public override Stage<byte, Complex32> Bind(StreamFormat input)
    {
        int bitsPerSymbol = Constellation.BitsPerSymbol;
        Complex32[] training = Training?.Map(Constellation, nameof(Training)) ?? [];
        StreamFormat format = input.Derive(Baud).With(new Signal(Baud));
        if (input.Get<Periodic>() is not { Length: int bits })
        {
            return Training is null
                ? new Mapping(format, Constellation, bitsPerSymbol, training)
                : throw new ParameterException("The input has no periods to put a training before.", nameof(Training));
        }

        var periods = new Periodic(training.Length + ((bits + bitsPerSymbol - 1) / bitsPerSymbol))
        {
            Training = Training?.Values ?? default,
            Constellation = Constellation,
        };
        return new Mapping(format.With(periods), Constellation, bits, training);
    }

    private sealed class Mapping : PeriodStage<byte, Complex32>
    {
        private readonly Constellation _constellation;
        private readonly Complex32[] _training;
        private readonly byte[] _padded;

        public Mapping(StreamFormat format, Constellation constellation, int bits, Complex32[] training)
            : base(format, bits)
        {
            (_constellation, _training) = (constellation, training);
            _padded = new byte[bits + ((constellation.BitsPerSymbol - (bits % constellation.BitsPerSymbol)) % constellation.BitsPerSymbol)];
        }

        public override bool KeepsOwnTime => true;

        protected override void ProcessPeriod(ReadOnlySpan<byte> period, Output<Complex32> output)
        {
            int symbols = _padded.Length / _constellation.BitsPerSymbol;
            period.CopyTo(_padded);
            output.Write(_training);
            _constellation.Map(_padded, output.GetSpan(symbols)[..symbols]);
            output.Advance(symbols);
        }
    }
}
