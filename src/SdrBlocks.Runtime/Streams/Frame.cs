namespace SdrBlocks.Runtime;

/// <summary>A decoded frame.</summary>
/// <param name="Time">Seconds from the start of the input to the start of the frame.</param>
/// <param name="Content">The payload, without its check.</param>
public sealed record Frame(double Time, ReadOnlyMemory<byte> Content) : IMessage<byte>
{
    /// <summary>Whether the frame passed its check. If not, the content is only the last guess.</summary>
    public bool Ok { get; init; } = true;

    /// <summary>If it was guessed against its check: how many likelier words had failed.</summary>
    public int? Guessed { get; init; }

    /// <summary>Seconds from its start to its end, where that is known.</summary>
    public double? Duration { get; init; }

    /// <summary>Es/N₀, where it was measured.</summary>
    public double? SnrDb { get; init; }

    /// <summary>What the protocol knows of the frame.</summary>
    public FrameFields? Fields { get; init; }
}

/// <summary>A protocol's facts about a frame. Programs cast to the protocol's own type; printers list them.</summary>
public abstract record FrameFields
{
    /// <summary>Each field's printed name and its value, which is a <see cref="string"/>, a number, or null to leave it out.</summary>
    public abstract IEnumerable<(string Name, object? Value)> List();
}
