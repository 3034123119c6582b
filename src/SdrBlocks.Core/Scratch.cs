namespace SdrBlocks.Core;

/// <summary>Work space for frames of varying length.</summary>
internal static class Scratch
{
    /// <summary>The first items of a buffer, which is replaced if it is too short. So its content is not kept.</summary>
    public static Span<T> Of<T>(ref T[] buffer, int length) =>
        (buffer = buffer.Length < length ? new T[length + (length / 2)] : buffer).AsSpan(0, length);
}
