using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Lab;

/// <summary>A transmitter, a channel and a receiver. A trial depends only on the seed and its own number.</summary>
public interface ILink
{
    /// <summary>The data bits that a trial counts.</summary>
    int BitsPerTrial { get; }

    /// <summary>Why its receiver can only come near its algorithm here, if that is so.</summary>
    string? Warning => null;

    /// <summary>The most trials that are quicker together than one by one.</summary>
    int TrialsAtOnce => 1;

    /// <summary>Says which trials will be run next, so that it may do their work together. No result depends on it.</summary>
    void Expect(ulong seed, long firstTrial, long endTrial)
    {
    }

    /// <summary>Runs a trial, and adds the errors after each iteration to its count.</summary>
    void Run(ulong seed, long trial, Span<ErrorCount> counts);

    /// <summary>The random numbers of a trial.</summary>
    static RandomSource Draws(ulong seed, long trial) => new(new RandomSource(new RandomSource(seed).Next() + (ulong)trial).Next());
}
