using System.Text.Json.Serialization;

namespace SdrBlocks.Monitor;

/// <summary>The serial numbers of the last run, row and frame that a page has. It is sent only later rows and frames.</summary>
internal readonly record struct Seen(long Run, long Row, long Frame);

/// <summary>All that the page shows. Times are in seconds, and frequencies in hertz.</summary>
/// <param name="Server">Differs for each start of the tool, so that a page that was left open knows to start afresh.</param>
/// <param name="Run">The graph; null before the first.</param>
/// <param name="Frames">The newest frames.</param>
/// <param name="Notes">The newest warnings and other messages.</param>
internal sealed record PageState(Guid Server, RunState? Run, FrameState[] Frames, string[] Notes);

internal sealed record RunState(
    long Serial,
    string Title,
    string? Input,
    bool HasEnded,
    double Elapsed,
    double? Progress,
    string? Status,
    GraphTotals Totals,
    BlockState[] Blocks,
    SpectrumState? Spectrum,
    ViewState? PassedView,
    ViewState? FailedView);

internal sealed record BlockState(
    string Name, string[] Inputs, string? Noun, long Sent, double Busy, double? Queue, long Dropped, string[] Counts);

/// <summary>The band from Low to High, counted from the radio frequency Center; Count is all the rows, of which Rows are the new.</summary>
internal sealed record SpectrumState(
    double Low, double High, double? Center, double? Tuned, int Count, RowState[] Rows, FrameSpan[] Passed, FrameSpan[] Failed);

/// <summary>Its Power is the upper half of each bin's float, which is good to 0.04 dB.</summary>
internal sealed record RowState(long Serial, double Time, double Duration, byte[] Power);

/// <summary>A frame's time on the air, or that of several which are too close to draw apart.</summary>
internal readonly record struct FrameSpan(double From, double To);

/// <summary>Its arrays are floats as they lie in memory, and complex values are two.</summary>
internal sealed record ViewState(double Time, byte[] Symbols, byte[] Taps, byte[] Llrs);

internal sealed record FrameState(long Serial, double Time, bool Ok, int Length, string Hex, Dictionary<string, string> Fields);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals)]
[JsonSerializable(typeof(PageState))]
internal sealed partial class PageJson : JsonSerializerContext;
