using System.Text.Json;
using System.Text.Json.Serialization;
using SdrBlocks.Lab;

namespace SdrBlocks.Cluster;

/// <summary>A count as seven numbers, a quarter of its size with names. Temporal limits a message to 2 MB.</summary>
internal sealed class CountConverter : JsonConverter<ErrorCount>
{
    /// <summary>About the most that one takes.</summary>
    public const int Bytes = 80;

    public override ErrorCount Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        JsonSerializer.Deserialize<long[]>(ref reader, options)
            is [long trials, long bits, long errors, long squared, long frames, long frameErrors, long frameSquared]
            ? new(new(trials, bits, errors, squared), new(trials, frames, frameErrors, frameSquared))
            : throw new JsonException("A count has seven numbers.");

    public override void Write(Utf8JsonWriter writer, ErrorCount value, JsonSerializerOptions options)
    {
        (Tally bits, Tally frames) = value;
        long[] numbers = [bits.Trials, bits.Items, bits.Errors, bits.SquaredErrors, frames.Items, frames.Errors, frames.SquaredErrors];
        JsonSerializer.Serialize(writer, numbers, options);
    }
}
