using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Filters;

namespace SdrBlocks.Blocks;

/// <summary>Gives one sample a symbol, through a minimum-phase channel, in white noise.</summary>
/// <remarks>It is designed anew for each channel estimate, and stays finite where the channel has a null.</remarks>
[Block("whitening-filter")]
public sealed record WhiteningFilterBlock : Block<Complex32, Complex32>
{
    /// <summary>The length to which the channel is shortened; by default the estimator's.</summary>
    [Limits(1, 64)]
    public int? Taps { get; init; }

    /// <summary>How far the filter looks ahead.</summary>
    [Unit("symbols")]
    [Limits(4, 1024)]
    public int Reach { get; init; } = WhiteningFilter.DefaultReach;

    /// <inheritdoc/>
    public override Stage<Complex32, Complex32> Bind(StreamFormat input)
    {
        (Signal signal, KnownChannel channel) = DetectorBlock.RequireChannel(input);
        int samplesPerSymbol = (int)Math.Round(input.Rate / signal.Baud), taps = Taps ?? channel.Taps;
        if (Reach < Math.Max(2 * channel.Taps, taps))
        {
            throw new ParameterException(
                $"For this channel the reach must be at least {Math.Max(2 * channel.Taps, taps)} symbols.", nameof(Reach));
        }

        StreamFormat format = input.Derive(signal.Baud).With(new Signal(signal.Baud, FrontEnd.Whitened)).With(new KnownChannel(taps))
            .With(input.Get<Periodic>() is { } periods ? periods with { Length = periods.Length / samplesPerSymbol } : null);
        return new Whitening(format, new(taps, samplesPerSymbol, signal.Pulse, Reach), channel.Precursors);
    }

    private sealed class Whitening : FilterStage
    {
        private readonly WhiteningFilter _filter;
        private readonly int _precursors;

        public Whitening(StreamFormat format, WhiteningFilter filter, int precursors)
            : base(format, filter) => (_filter, _precursors) = (filter, precursors);

        public override void OnMark(Mark mark, Output<Complex32> output)
        {
            if (mark is ChannelMark channel)
            {
                ChannelEstimate whitened = _filter.SetChannel(channel.Taps.Span, _precursors, channel.NoiseVariance);
                mark = new ChannelMark(whitened.Taps.ToArray(), whitened.NoiseVariance, whitened.Loading);
            }

            output.Forward(mark);
        }
    }
}
