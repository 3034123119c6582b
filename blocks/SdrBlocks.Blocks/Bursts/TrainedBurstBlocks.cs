using SdrBlocks.Core.Bursts;
using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Synchronization;
using SdrBlocks.Runtime.Definitions;

namespace SdrBlocks.Blocks;

/// <summary>A coded burst with a training, as a file writes it. One description serves burst-builder and burst-finder.</summary>
public sealed record BurstSettings
{
    /// <summary>bpsk, qpsk, 8psk, 16qam, 64qam, or the points in the order of their labels.</summary>
    public Constellation Constellation { get; init; } = Constellation.Qpsk;

    /// <summary>The length of a payload.</summary>
    [Limits(1, 8192)]
    public required int Bytes { get; init; }

    /// <summary>Its check, by its RevEng name.</summary>
    public string Crc { get; init; } = "CRC-32/ISO-HDLC";

    /// <summary>The code, if there is one.</summary>
    public CodeSettings? Code { get; init; }

    /// <summary>The interleaver of the coded bits, if there is one.</summary>
    public InterleaverSettings? Interleaver { get; init; }

    /// <summary>The known bits of each antenna or user that sends.</summary>
    public required IReadOnlyList<BitString> Training { get; init; }

    /// <summary>The equal pieces into which a training is cut. They open and close the burst, and lie between its data.</summary>
    [Limits(2, 64)]
    public int Pieces { get; init; } = 2;

    /// <summary>Makes the senders users, each with its own frames and a Gold code of so many chips: user k has code k − 1.</summary>
    public int? Gold { get; init; }

    /// <summary>For a gain that fades or turns: whether the symbols are encoded differentially.</summary>
    public bool Differential { get; init; }

    /// <summary>In place of that: a convolutional code behind the interleaver, which makes a serial turbo code.</summary>
    public CodeSettings? Inner { get; init; }

    /// <summary>For such a gain: puts the point of label 0 after every so many of the frame's symbols.</summary>
    [Unit("symbols")]
    [Limits(1, 1 << 16)]
    public int? Pilots { get; init; }

    /// <summary>Whether only a detector for an unknown gain can receive it.</summary>
    internal bool IsFlat => Differential || Inner is not null || Pilots is not null;

    internal BurstPlan Create() => new(
        Constellation,
        CreateCode(Constellation.BitsPerSymbol * (Gold is null ? Math.Max(1, Training.Count) : 1)),
        [.. Training.Select(training => training.Values.ToArray())],
        Pieces,
        Gold is int chips ? [.. Training.Select((_, user) => GoldCodes.Create(chips, user))] : null);

    internal FlatBurstPlan CreateFlat()
    {
        InnerCode? inner = CodeSettings.CreateInner(Differential, Inner, Constellation);
        FrameCode code = CreateCode(inner?.BitsPerStep ?? Constellation.BitsPerSymbol);
        return Training.Count == 1 && Gold is null
            ? new(Constellation, code, inner, Training[0].Values.ToArray(), Pieces, Pilots)
            : throw new ArgumentException("A burst for a gain that fades or turns has one sender: one 'training', and no 'gold'.");
    }

    private FrameCode CreateCode(int multiple)
    {
        Crc crc = Core.Codes.Crc.Named(Crc) ?? throw new ArgumentException(
            $"The CRC '{Crc}' is not built in. {Names.Suggest(Crc, Core.Codes.Crc.Names)}");
        return CodeSettings.Frame(Code, Interleaver, 8 * Bytes, new(crc), multiple);
    }
}

/// <summary>The user that sent a frame, counted from 1.</summary>
public sealed record UserFields(int User) : FrameFields
{
    /// <inheritdoc/>
    public override IEnumerable<(string Name, object? Value)> List() => [("user", User)];
}

/// <summary>Codes frames into bursts, and gives each sender's symbols or chips as a channel of its own.</summary>
/// <remarks>Users take the frames in turn. Those that are left over at the end, and fill no burst, are not sent.</remarks>
[Block("burst-builder")]
public sealed record BurstBuilderBlock : Block<Frame, Complex32>
{
    /// <summary>The burst.</summary>
    public required BurstSettings Burst { get; init; }

    /// <summary>The rate of the symbols; with spreading, of the chips.</summary>
    [Unit("baud")]
    [Limits(1e-3, StreamFormat.MaxRate)]
    public required double Baud { get; init; }

    /// <summary>The silence before and after each burst.</summary>
    [Unit("symbols")]
    [Limits(0, 4096)]
    public int Gap { get; init; } = 20;

    /// <inheritdoc/>
    public override Stage<Frame, Complex32> Bind(StreamFormat input)
    {
        FlatBurstPlan? flat = Burst.IsFlat ? Burst.CreateFlat() : null;
        BurstPlan plan = flat?.Outline ?? Burst.Create();
        StreamFormat format = input.Derive(Baud * plan.Senders).With(new Signal(Baud)) with { Channels = plan.Senders };
        return input.Get<FrameLength>()?.Bytes == Burst.Bytes
            ? new Building(format, plan, flat, Gap)
            : throw new ArgumentException($"It needs frames of {Burst.Bytes} bytes, as random-payloads gives them.");
    }

    private sealed class Building(StreamFormat format, BurstPlan plan, FlatBurstPlan? flat, int gap) : Stage<Frame, Complex32>(format)
    {
        private readonly List<ReadOnlyMemory<byte>> _payloads = [];
        private readonly Complex32[] _silence = new Complex32[gap * plan.Chips * plan.Senders];

        public override void Process(ReadOnlySpan<Frame> input, Output<Complex32> output)
        {
            foreach (Frame frame in input)
            {
                _payloads.Add(frame.Content);
                if (_payloads.Count == plan.Frames)
                {
                    output.Write([.. _silence, .. flat?.Modulate(frame.Content.Span) ?? plan.Modulate(_payloads), .. _silence]);
                    _payloads.Clear();
                }
            }
        }
    }
}

/// <summary>Finds bursts by their training, on any number of antennas: their timing, their carrier, and each spread user's delay.</summary>
/// <remarks>It takes two samples a symbol, or a chip, from a matched filter. The burst-receiver estimates the channel.</remarks>
[Block("burst-finder")]
public sealed record BurstFinderBlock : Block<Complex32, Burst>
{
    /// <summary>The burst.</summary>
    public required BurstSettings Burst { get; init; }

    /// <summary>A sender's paths arrive within one symbol, or chip, less than this of each other.</summary>
    [Limits(1, 32)]
    public int Taps { get; init; } = 1;

    /// <summary>How far from the centre the carrier may lie; by default a fiftieth of the symbol rate.</summary>
    [Unit("Hz")]
    [Limits(0, StreamFormat.MaxRate)]
    public double? MaxOffset { get; init; }

    /// <summary>
    /// Says that the channel is one gain, which fades or turns within a burst, and what is known of it; {} for nothing.
    /// A burst with differential, inner or pilots implies that.
    /// </summary>
    public GainSettings? Gain { get; init; }

    /// <inheritdoc/>
    protected override bool TakesChannels => true;

    /// <inheritdoc/>
    public override Stage<Complex32, Burst> Bind(StreamFormat input)
    {
        if (input.Get<Signal>() is not { FrontEnd: FrontEnd.PulseMatched, Pulse: { } pulse } signal
            || Math.Abs((input.ChannelRate / signal.Baud) - 2) > 1e-9)
        {
            throw new ArgumentException("It needs a matched-filter before it, and a fractional-sampler that gives 2 samples a symbol.");
        }

        FlatBurstPlan? flat = Burst.IsFlat || Gain is not null ? Burst.CreateFlat() : null;
        BurstPlan plan = flat?.Outline ?? Burst.Create();
        double symbolRate = signal.Baud / plan.Chips, maxOffset = MaxOffset / symbolRate ?? 0.02;
        if (maxOffset > 0.125)
        {
            throw new ParameterException(
                $"The offset can be at most an eighth of the symbol rate, {Numbers.Format(symbolRate / 8)} Hz.", nameof(MaxOffset));
        }

        if (flat is not null && (Taps > 1 || input.Channels > 1))
        {
            throw new ArgumentException("A gain that fades or turns is received with one tap, on one antenna.");
        }

        BurstFinder finder = flat is null ? new(plan, pulse, input.Channels, Taps, maxOffset) : new(flat, pulse, maxOffset);
        StreamFormat format = flat is null
            ? input.Derive(0).With(finder.Format)
            : input.Derive(0).With<IBurstFormat>(new FlatBurstFormat(flat, (Gain ?? new()).Create(signal.Baud)));
        return new Finding(format, finder, input.Channels, plan.Symbols / symbolRate);
    }

    private sealed class Finding(StreamFormat format, BurstFinder finder, int antennas, double duration) : Stage<Complex32, Burst>(format)
    {
        private readonly StepBuffer _steps = new(antennas);

        public override double Delay => (finder.Delay + 1) * antennas;

        public override void Process(ReadOnlySpan<Complex32> input, Output<Burst> output)
        {
            while (_steps.TryTake(ref input, out ReadOnlySpan<Complex32> steps))
            {
                finder.Write(steps);
                Drain(output);
            }
        }

        public override void Flush(Output<Burst> output)
        {
            finder.Finish();
            Drain(output);
            finder.Reset();
            _steps.Reset();
        }

        private void Drain(Output<Burst> output)
        {
            while (finder.Read() is FoundBurst found)
            {
                var burst = new Burst(InputClock.TimeAt(Math.Max(0, found.Position) * antennas), found.Signal) { Duration = duration };
                output.Write(finder.Format.IsMultiuser
                    ? [.. found.Senders.Index().OrderBy(sender => sender.Item).Select(
                        sender => burst with { Frame = sender.Index, Fields = new UserFields(sender.Item + 1) })]
                    : [burst]);
            }
        }
    }
}
