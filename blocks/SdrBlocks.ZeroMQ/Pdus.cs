namespace SdrBlocks.ZeroMQ;

/// <summary>Frames as GNU Radio's protocol data units: a dictionary, paired with a vector of bytes.</summary>
internal static class Pdus
{
    public static byte[] Write(Frame frame, FrameOrigin origin) =>
        PmtWriter.Pdu(origin.FieldsOf(frame).Prepend(("time", frame.Time)), frame.Content.Span);

    /// <summary>Null if the message is something else. Only fields that can be printed are kept.</summary>
    public static (byte[] Content, IReadOnlyList<(string Name, object? Value)> Fields)? Read(ReadOnlySpan<byte> message)
    {
        try
        {
            return new PmtReader(message).Read() is object?[] and [var fields, byte[] content] ? (content, [.. FieldsOf(fields)]) : null;
        }
        catch (FormatException)
        {
            return null;
        }
    }

    private static IEnumerable<(string, object?)> FieldsOf(object? dictionary) => (dictionary as List<object?> ?? []).OfType<object?[]>()
        .Where(pair => pair is [string, string or double or bool]).Select(pair => ((string)pair[0]!, pair[1]));
}
