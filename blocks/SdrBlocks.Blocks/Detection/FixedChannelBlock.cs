using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Blocks;

/// <summary>States the channel, in place of an estimate.</summary>
/// <remarks>
/// The input has one sample a symbol on each of its channels, in white noise; or it has several, from the pulse's matched filter,
/// and the taps are then the paths, one sample apart.
/// </remarks>
[Block("fixed-channel")]
public sealed record FixedChannelBlock : Block<Complex32, Complex32>
{
    /// <summary>The response to one symbol, such as [0.8, 0.3+0.4j]; with antennas, by delay, then receiver, then sender.</summary>
    public required IReadOnlyList<Complex32> Taps { get; init; }

    /// <summary>The variance of one complex sample's noise.</summary>
    [Limits(0, 1e30)]
    public required double NoiseVariance { get; init; }

    /// <summary>The antennas that send.</summary>
    [Limits(1, 64)]
    public int Senders { get; init; } = 1;

    /// <summary>Says that the signal also fades, with this Doppler spread. One tap then gives only the gain's mean size.</summary>
    [Unit("Hz")]
    [Limits(0, StreamFormat.MaxRate)]
    public double? Doppler { get; init; }

    /// <summary>Says that its phase is unknown, and takes a step of this deviation with each symbol.</summary>
    [Unit("degrees")]
    [Limits(0, 180)]
    public double? PhaseNoise { get; init; }

    /// <summary>Says that the symbols are those of this PSK, encoded differentially.</summary>
    public Constellation? Differential { get; init; }

    /// <inheritdoc/>
    protected override bool TakesChannels => true;

    /// <inheritdoc/>
    public override Stage<Complex32, Complex32> Bind(StreamFormat input)
    {
        Complex32[] taps = [.. Taps];
        if (ComplexSpan.Energy(new ChannelEstimate(taps, (float)NoiseVariance).Taps) == 0)
        {
            throw new ParameterException("The taps are all zero.", nameof(Taps));
        }

        Signal signal = input.Get<Signal>() ?? new(input.ChannelRate);
        double samplesPerSymbol = input.ChannelRate / signal.Baud;
        int rate = (int)Math.Round(samplesPerSymbol);
        ChannelShape shape = (Math.Abs(samplesPerSymbol - rate) < 1e-9 ? rate : 0, signal, input.Channels * Senders) switch
        {
            (1, _, _) => new() { Senders = Senders, Receivers = input.Channels },
            (2 or 4, { FrontEnd: FrontEnd.PulseMatched, Pulse: { } pulse }, 1) => ChannelShape.OfPulse(pulse, rate),
            _ => throw new ArgumentException(
                "It needs a rate of one sample a symbol, or with one antenna 2 or 4 from a matched-filter, "
                + $"but gets {Numbers.Format(samplesPerSymbol)}."),
        };
        if (taps.Length % (Senders * input.Channels) != 0)
        {
            throw new ParameterException(
                $"Each delay needs {Senders * input.Channels} taps: one for each receiver and sender.", nameof(Taps));
        }

        shape = shape with
        {
            Gain = new GainSettings { Doppler = Doppler, PhaseNoise = PhaseNoise }.Create(signal.Baud).Statistics,
            Code = Differential is null ? null : InnerCode.Differential(Differential),
        };
        var mark = new ChannelMark(taps, (float)NoiseVariance);
        var channel = new KnownChannel(shape.MemoryOf(taps.Length) + 1) { MarkTaps = taps.Length, Shape = shape, Fixed = mark };
        return new Stamping(input.With(rate > 1 ? signal : new(signal.Baud)).With(channel), mark);
    }

    private sealed class Stamping(StreamFormat format, ChannelMark channel) : Stage<Complex32, Complex32>(format)
    {
        public override void Process(ReadOnlySpan<Complex32> input, Output<Complex32> output)
        {
            if (InputPosition == 0)
            {
                output.Mark(channel);
            }

            output.Write(input);
        }

        public override void OnMark(Mark mark, Output<Complex32> output)
        {
            if (mark is not ChannelMark)
            {
                output.Forward(mark);
            }
        }
    }
}
