using System.Collections.Immutable;

namespace SdrBlocks.Runtime;

/// <summary>What a link carries, apart from its item type. Every block sees its input's format before the first item moves.</summary>
/// <param name="Rate">Items a second. Bursts and frames come when they come, and have 0.</param>
public sealed record StreamFormat(double Rate)
{
    /// <summary>The highest rate.</summary>
    public const double MaxRate = 1e12;

    /// <summary>The radio frequency at the centre of the band, in hertz.</summary>
    public double? CenterFrequency { get; init; }

    /// <summary>The moment at which the input began; times count from it. A live input's is known only from its first item on.</summary>
    public DateTimeOffset? StartTime
    {
        get => field ?? LateStartTime?.Invoke();
        init;
    }

    /// <summary>For a source that learns its <see cref="StartTime"/> as it runs: where to ask.</summary>
    public Func<DateTimeOffset?>? LateStartTime { private get; init; }

    /// <summary>Whether the input cannot wait, as a radio cannot. An output should then drop rather than hold the graph up.</summary>
    public bool IsLive { get; init; }

    /// <summary>Whether all of the input is at hand, as a file's is and a pipe's is not. A block may then trade delay for speed.</summary>
    public bool IsStored { get; init; }

    /// <summary>Antennas or audio channels. Their items take turns, from the stream's start and from each gap.</summary>
    public int Channels { get; init; } = 1;

    /// <summary>The rate of one channel.</summary>
    public double ChannelRate => Rate / Channels;

    /// <summary>Whether the samples are real, as audio is. They travel as complex ones, so that every block takes them.</summary>
    public bool IsReal { get; init; }

    private ImmutableDictionary<Type, object> Traits { get; init; } = ImmutableDictionary<Type, object>.Empty;

    /// <summary>A typed fact that an earlier block has stated about the stream, such as its pulse or its period, or null.</summary>
    public TTrait? Get<TTrait>()
        where TTrait : class => Traits.GetValueOrDefault(typeof(TTrait)) as TTrait;

    /// <summary>This format with a fact stated, in place of any earlier one of its type; null withdraws it.</summary>
    public StreamFormat With<TTrait>(TTrait? trait)
        where TTrait : class =>
            this with { Traits = trait is null ? Traits.Remove(typeof(TTrait)) : Traits.SetItem(typeof(TTrait), trait) };

    /// <summary>A format for items of another kind, from the same input: it keeps what is known of that input, and no trait.</summary>
    public StreamFormat Derive(double rate) =>
        this with { Rate = rate, Channels = 1, IsReal = false, Traits = ImmutableDictionary<Type, object>.Empty };
}
