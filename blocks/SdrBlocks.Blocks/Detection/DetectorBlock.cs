using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Blocks;

/// <summary>Detects symbols on the trellis of their channel, and gives an LLR for each data bit.</summary>
/// <remarks>
/// A training enters as known symbols, and is left out of the output. Where no whitening-filter comes before it, it adds one.
/// </remarks>
[Block("detector")]
public sealed record DetectorBlock : Block<Complex32, float>
{
    /// <summary>The algorithm.</summary>
    public DetectorAlgorithm Algorithm { get; init; } = DetectorAlgorithm.Bcjr;

    /// <summary>bpsk, qpsk, 8psk, 16qam, 64qam, or the points in the order of their labels; by default the training's.</summary>
    public Constellation? Constellation { get; init; }

    /// <summary>
    /// The later samples seen before an output: exactly so many for osa and ssa, else at least so many. The default suits the channel.
    /// </summary>
    [Unit("symbols")]
    [Limits(0, DetectorOptions.MaxLag)]
    public int? Lag { get; init; }

    /// <summary>What bcjr and mlse read out at once; by default eight lags.</summary>
    [Unit("symbols")]
    [Limits(1, DetectorOptions.MaxWindow)]
    public int? Window { get; init; }

    /// <summary>How paths are combined; by default log-sum for osa, and max-log otherwise.</summary>
    public Semiring? Semiring { get; init; }

    /// <summary>How ssa makes one output from all states; by default max.</summary>
    public FixedLagOutput? Output { get; init; }

    /// <inheritdoc/>
    public override Stage<Complex32, float> Bind(StreamFormat input)
    {
        (Signal signal, KnownChannel channel) = RequireChannel(input);
        if (signal.FrontEnd != FrontEnd.Whitened)
        {
            throw new ArgumentException("It needs a whitening-filter before it.");
        }

        Periodic? periods = input.Get<Periodic>();
        Constellation constellation = Constellation ?? periods?.Constellation ?? throw new ArgumentException("Give its 'constellation'.");
        if (periods?.Constellation is { } trained && !trained.Points.SequenceEqual(constellation.Points))
        {
            throw new ParameterException($"The training is in {trained}, and the data must be too.", nameof(Constellation));
        }

        var options = new DetectorOptions { Algorithm = Algorithm, Lag = Lag, Window = Window, Semiring = Semiring, Output = Output };
        var detector = new Detector(constellation, new(new Complex32[channel.Taps], 1), options);
        if (periods is null)
        {
            return new Detecting(input.Derive(input.Rate * detector.BitsPerSymbol), detector, Detecting.BatchSymbols, []);
        }

        int dataBits = (periods.Length * detector.BitsPerSymbol) - periods.Training.Length;
        return new Detecting(
            input.Derive(input.Rate * dataBits / periods.Length).With(new Periodic(dataBits)),
            detector,
            periods.Length,
            periods.Training.ToArray());
    }

    internal static (Signal Signal, KnownChannel Channel) RequireChannel(StreamFormat input) =>
        input.Get<Signal>() is { } signal && input.Get<KnownChannel>() is { } channel
            ? (signal, channel)
            : throw new ArgumentException("It needs to know the channel. Put a channel-estimator or a fixed-channel before it.");

    /// <inheritdoc/>
    protected override Port<Complex32> Prepare(Port<Complex32> input) =>
        RequireChannel(input.Format).Signal.FrontEnd == FrontEnd.Whitened ? input : input.Then(new WhiteningFilterBlock());

    /// <summary>A stream without periods is taken in batches, as if they were periods without training.</summary>
    private sealed class Detecting(StreamFormat format, Detector detector, int period, byte[] training) : Stage<Complex32, float>(format)
    {
        public const int BatchSymbols = 1024;

        private readonly float[] _priors =
            [.. training.Select(bit => Llr.Of(bit)), .. new float[(period * detector.BitsPerSymbol) - training.Length]];
        private readonly float[] _llrs = new float[detector.MaxOutput(period)];
        private int _symbol;
        private int _bit;

        public override double Delay => detector.Delay + 1 + (training.Length / detector.BitsPerSymbol);

        public override void Process(ReadOnlySpan<Complex32> input, Output<float> output)
        {
            while (!input.IsEmpty)
            {
                int count = Math.Min(input.Length, period - _symbol);
                ReadOnlySpan<float> priors = _priors.AsSpan(_symbol * detector.BitsPerSymbol, count * detector.BitsPerSymbol);
                WriteData(detector.Process(input[..count], priors, _llrs), output);
                _symbol = (_symbol + count) % period;
                input = input[count..];
            }
        }

        public override void OnMark(Mark mark, Output<float> output)
        {
            if (mark is ChannelMark channel)
            {
                detector.SetChannel(new(channel.Taps.Span, channel.NoiseVariance) { Loading = channel.Loading });
            }
            else
            {
                output.Forward(mark);
            }
        }

        public override void Flush(Output<float> output)
        {
            WriteData(detector.Finish(_llrs), output);
            (_symbol, _bit) = (0, 0);
        }

        private void WriteData(int count, Output<float> output)
        {
            for (ReadOnlySpan<float> llrs = _llrs.AsSpan(0, count); !llrs.IsEmpty;)
            {
                bool isTraining = _bit < training.Length;
                int run = Math.Min(llrs.Length, (isTraining ? training.Length : _priors.Length) - _bit);
                output.Write(isTraining ? [] : llrs[..run]);
                _bit = (_bit + run) % _priors.Length;
                llrs = llrs[run..];
            }
        }
    }
}
