namespace SdrBlocks.IO;

/// <summary>Something that is known about a recording.</summary>
/// <typeparam name="T">The type of the value.</typeparam>
/// <param name="Value">What is known.</param>
/// <param name="Source">Where it comes from, in words: an option, a header, or the file's name.</param>
public sealed record Fact<T>(T Value, string Source);
