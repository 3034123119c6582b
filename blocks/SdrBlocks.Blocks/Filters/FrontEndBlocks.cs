using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.FrontEnds;

namespace SdrBlocks.Blocks;

/// <summary>Whose correlation a filter undoes.</summary>
public enum FilterScope
{
    /// <summary>That of the whole channel, pulse and paths; the filter follows the paths.</summary>
    Channel,

    /// <summary>That of the pulse alone; the filter is fixed, and keeps the input's rate.</summary>
    Pulse,
}

/// <summary>Leaves each symbol with no interference, at the price of more noise.</summary>
/// <remarks>A fixed channel with a null is refused. Where an estimated one has a null, the filter stays finite and leaves some.</remarks>
[Block("zero-forcing-filter")]
public sealed record ZeroForcingFilterBlock : Block<Complex32, Complex32>
{
    /// <summary>What the filter undoes.</summary>
    public FilterScope Of { get; init; }

    /// <summary>How far the filter looks ahead; the default grows with the channel.</summary>
    [Unit("symbols")]
    [Limits(4, 4096)]
    public int? Reach { get; init; }

    /// <inheritdoc/>
    protected override bool TakesChannels => true;

    /// <inheritdoc/>
    public override Stage<Complex32, Complex32> Bind(StreamFormat input) =>
        FrontEndStage.Create(input, Of == FilterScope.Pulse ? FrontEnd.PulseZeroForced : FrontEnd.ZeroForced, new() { Reach = Reach });
}

/// <summary>Forces the channel to a short response, for a detector with few states.</summary>
[Block("shortening-filter")]
public sealed record ShorteningFilterBlock : Block<Complex32, Complex32>
{
    /// <summary>The response, such as [0.707, 0.707]; by default the one of least mean-square error.</summary>
    public IReadOnlyList<Complex32>? Target { get; init; }

    /// <summary>Without a target: one less than its taps.</summary>
    [Unit("symbols")]
    [Limits(0, 63)]
    public int Memory { get; init; } = 1;

    /// <summary>How far the filter looks ahead; the default grows with the channel.</summary>
    [Unit("symbols")]
    [Limits(4, 4096)]
    public int? Reach { get; init; }

    /// <inheritdoc/>
    protected override bool TakesChannels => true;

    /// <inheritdoc/>
    public override Stage<Complex32, Complex32> Bind(StreamFormat input) =>
        FrontEndStage.Create(input, FrontEnd.Shortened, new() { Reach = Reach, Target = Target, TargetMemory = Memory });
}

/// <summary>Runs any <see cref="FrontEndFilter"/>.</summary>
internal sealed class FrontEndStage(StreamFormat format, FrontEndFilter filter, KnownChannel channel) : Stage<Complex32, Complex32>(format)
{
    private readonly StepBuffer _steps = new(channel.Shape.Receivers, channel.Precursors);

    public override double Delay => (filter.Delay + 1) * channel.Shape.Receivers;

    public static FrontEndStage Create(StreamFormat input, FrontEnd frontEnd, FrontEndOptions? options = null)
    {
        (KnownChannel channel, Periodic? periods) = (KnownChannel.Of(input), input.Get<Periodic>());
        var filter = FrontEndFilter.Create(channel.Example, frontEnd, options);
        (int before, int after) = (channel.Shape.Receivers, filter.SamplesPerStep);
        StreamFormat format = input.Derive(input.Rate * after / before).With(new Signal(input.Get<Signal>()!.Baud, frontEnd))
            .With(new KnownChannel(filter.Shape.MemoryOf(filter.TapCount) + 1) { MarkTaps = filter.TapCount, Shape = filter.Shape })
            .With(periods is null ? null : periods with { Length = periods.Length / before * after });
        return new(format, filter, channel);
    }

    public override void Start()
    {
        if (filter.Warning is string warning)
        {
            Warn(warning);
        }
    }

    public override void Process(ReadOnlySpan<Complex32> input, Output<Complex32> output)
    {
        while (_steps.TryTake(ref input, out ReadOnlySpan<Complex32> steps))
        {
            filter.Write(steps);
            Drain(output);
        }
    }

    public override void OnMark(Mark mark, Output<Complex32> output)
    {
        if (mark is ChannelMark change)
        {
            filter.SetChannel(channel.Estimate(change));
        }
        else
        {
            output.Forward(mark);
        }
    }

    public override void Flush(Output<Complex32> output)
    {
        filter.Finish();
        Drain(output);
        filter.Reset();
        _steps.Reset();
    }

    private void Drain(Output<Complex32> output)
    {
        while (filter.TryRead(out FrontEndOutput filtered))
        {
            if (filtered.IsNewChannel)
            {
                output.Mark(ChannelMark.Of(filtered.Channel));
            }

            output.Write(filtered.Samples);
        }
    }
}
