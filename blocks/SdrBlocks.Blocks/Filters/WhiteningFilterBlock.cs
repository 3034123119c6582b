using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Filters;

namespace SdrBlocks.Blocks;

/// <summary>Gives one sample a symbol, through a minimum-phase channel, in white noise.</summary>
/// <remarks>
/// It is designed anew for each channel estimate, and stays finite where the channel has a null.
/// Several senders come out as one stream, in which they take turns.
/// </remarks>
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

    /// <summary>What the filter undoes.</summary>
    public FilterScope Of { get; init; }

    /// <summary>Whether the output is offered as plain white samples, for a detector that will put its own front end behind it.</summary>
    internal bool OnlyShortens { get; init; }

    /// <inheritdoc/>
    protected override bool TakesChannels => true;

    /// <inheritdoc/>
    public override Stage<Complex32, Complex32> Bind(StreamFormat input)
    {
        (KnownChannel channel, Signal signal) = (KnownChannel.Of(input), input.Get<Signal>()!);
        if (Of == FilterScope.Pulse || channel.Shape is not ({ FrontEnd: FrontEnd.PulseMatched }
            or { FrontEnd: FrontEnd.White or FrontEnd.Whitened, Senders: 1, Receivers: 1, Period: 1 }))
        {
            return Taps is null
                ? FrontEndStage.Create(input, Of == FilterScope.Pulse ? FrontEnd.PulseWhitened : FrontEnd.Whitened, new() { Reach = Reach })
                : throw new ParameterException("Only the whole channel of one sender and one receiver can be shortened.", nameof(Taps));
        }

        int samplesPerSymbol = (int)Math.Round(input.Rate / signal.Baud), taps = Taps ?? channel.Taps;
        if (Reach < Math.Max(2 * channel.Taps, taps))
        {
            throw new ParameterException(
                $"For this channel the reach must be at least {Math.Max(2 * channel.Taps, taps)} symbols.", nameof(Reach));
        }

        FrontEnd result = OnlyShortens ? FrontEnd.White : FrontEnd.Whitened;
        StreamFormat format = input.Derive(signal.Baud).With(new Signal(signal.Baud, result))
            .With(new KnownChannel(taps) { Shape = new() { FrontEnd = result } })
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
                mark = ChannelMark.Of(_filter.SetChannel(channel.Taps.Span, _precursors, channel.NoiseVariance));
            }

            output.Forward(mark);
        }
    }
}
