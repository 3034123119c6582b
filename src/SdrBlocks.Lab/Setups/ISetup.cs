namespace SdrBlocks.Lab;

/// <summary>Everything that one error rate depends on, but for the seed.</summary>
public interface ISetup
{
    /// <summary>The number of counts that a trial gives.</summary>
    int Iterations { get; }

    /// <summary>The channel's Eb/N₀, if it is stated so.</summary>
    double? Ebn0 { get; }

    /// <summary>What its curve is called unless the receiver has a name.</summary>
    string ReceiverName { get; }

    /// <summary>Makes its transmitter, channel and receiver, for one thread.</summary>
    /// <exception cref="ArgumentException">The settings do not go together.</exception>
    ILink CreateLink();
}
