namespace SdrBlocks.IO;

/// <summary>A frame's fields as another program has named them.</summary>
/// <param name="Values">Each one's name and value.</param>
public sealed record NamedFields(IReadOnlyList<(string Name, object? Value)> Values) : FrameFields
{
    /// <summary>When the frame began, if that program said so. It outranks the time at which the frame came here.</summary>
    public DateTimeOffset? Utc { get; init; }

    /// <summary>A frame with these fields. Those that every frame has are taken out of them.</summary>
    public static Frame FrameOf(ReadOnlyMemory<byte> content, IReadOnlyList<(string Name, object? Value)> fields)
    {
        object? Field(string name) => fields.FirstOrDefault(field => field.Name == name).Value;
        return new(Field("time") is double time and >= 0 and < 1e10 ? time : 0, content)
        {
            Ok = Field("ok") is not false,
            SnrDb = Field("snr_db") as double?,
            Fields = new NamedFields([.. fields.Where(field => field.Name is not ("time" or "utc" or "ok" or "snr_db" or "hex"))])
            {
                Utc = Times.TryParse(Field("utc") as string),
            },
        };
    }

    /// <inheritdoc/>
    public override IEnumerable<(string Name, object? Value)> List() => Values;
}
