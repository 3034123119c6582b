namespace SdrBlocks.Lab;

/// <summary>Everything that one error rate depends on, but for the seed.</summary>
public interface ISetup
{
    /// <summary>The number of counts that a trial gives.</summary>
    int Iterations { get; }

    /// <summary>The channel's Eb/N₀, if it is stated so.</summary>
    double? Ebn0 { get; }

    /// <summary>The channel's Es/N₀, if it is stated so.</summary>
    double? Snr { get; }

    /// <summary>What its curve is called unless the receiver has a name.</summary>
    string ReceiverName { get; }

    /// <summary>Makes its transmitter, channel and receiver, for one thread.</summary>
    /// <exception cref="ArgumentException">The settings do not go together.</exception>
    ILink CreateLink();
}

/// <summary>A transmitter, a channel and a receiver. A trial depends only on the seed and its own number.</summary>
public interface ILink
{
    /// <summary>The data bits that a trial counts.</summary>
    int BitsPerTrial { get; }

    /// <summary>Why its receiver can only come near its algorithm here, if that is so.</summary>
    string? Warning => null;

    /// <summary>Runs a trial, and adds the errors after each iteration to its count.</summary>
    void Run(ulong seed, long trial, Span<ErrorCount> counts);
}
