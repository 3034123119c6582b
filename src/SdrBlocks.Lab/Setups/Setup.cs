using SdrBlocks.Blocks;
using SdrBlocks.Core.Bursts;
using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Lab;

/// <summary>Frames of random bits, to a receiver that knows where they are.</summary>
public sealed record Setup(TransmitterSettings Transmitter, ChannelSettings Channel, ReceiverSettings Receiver) : ISetup
{
    int ISetup.Iterations => Receiver.Iterations;

    double? ISetup.Ebn0 => Channel.Ebn0;

    string ISetup.ReceiverName => Receiver.Detector.Algorithm.Name;

    ILink ISetup.CreateLink() => TurboLink.Suits(this) ? new TurboLink(this) : new Link(this);
}

/// <summary>What is sent: frames of random bits, each between two silences.</summary>
public sealed record TransmitterSettings
{
    /// <summary>bpsk, qpsk, 8psk, 16qam, 64qam, or the points in the order of their labels.</summary>
    public Constellation Constellation { get; init; } = Constellation.Bpsk;

    /// <summary>The data bits of a frame.</summary>
    [Limits(1, 1 << 19)]
    public int Bits { get; init; } = 4000;

    /// <summary>The code, if there is one.</summary>
    public CodeSettings? Code { get; init; }

    /// <summary>The interleaver of the coded bits, if there is one.</summary>
    public InterleaverSettings? Interleaver { get; init; }

    /// <summary>Whether each symbol is the last one, turned by its Gray label's multiple of 360° / M.</summary>
    public bool Differential { get; init; }

    /// <summary>In place of that: a convolutional code behind the interleaver, which the detector follows.</summary>
    public CodeSettings? Inner { get; init; }

    /// <summary>Puts a known symbol before every so many of the frame's, and one after them. Their energy counts.</summary>
    [Limits(1, 1 << 16)]
    public int? Pilots { get; init; }

    /// <summary>Random symbols before a frame, which are not counted. By default 64 without a code, so that no edge counts.</summary>
    [Limits(0, 1 << 16)]
    public int? Before { get; init; }

    /// <summary>The same after it.</summary>
    [Limits(0, 1 << 16)]
    public int? After { get; init; }
}

/// <summary>
/// A receiver that knows the taps, the noise, and the statistics of any gain. By default it makes one pass, and its weights are 1.
/// </summary>
public sealed record ReceiverSettings : IterationOptions
{
    /// <summary>The defaults.</summary>
    public ReceiverSettings() => (Iterations, Weight) = (1, 1);

    /// <summary>Whether it is also told a gain that fades or turns, as a bound for those that are not.</summary>
    public bool Genie { get; init; }

    /// <summary>The one user whose errors count, from 1; by default all.</summary>
    [Limits(1, 64)]
    public int? User { get; init; }
}
