using SdrBlocks.Blocks;
using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Framing;
using SdrBlocks.Core.Waveforms;
using SdrBlocks.Runtime.Flowgraphs;

namespace SdrBlocks.Cli;

/// <summary>Reads and explains the waveform that a flowgraph describes.</summary>
internal static class Descriptions
{
    private const int ExampleBytes = 8, ShownBits = 256, ShownSymbols = 12;

    public static bool HasOne(Flowgraph flowgraph) => flowgraph.Blocks.OfType<WaveformFinderBlock>().Count() == 1;

    /// <exception cref="BadInputException">It describes none, or that one is refused.</exception>
    public static T Read<T>(Flowgraph flowgraph, Func<WaveformFinderBlock, T> create) => HasOne(flowgraph)
        ? flowgraph.Use(flowgraph.Blocks.OfType<WaveformFinderBlock>().Single(), create)
        : throw new BadInputException($"{flowgraph.Name}: It does not describe one waveform. Such a file has the key 'waveform'.");

    public static IEnumerable<(string Name, string Text)> Chain(WaveformFormat format)
    {
        (Waveform waveform, PayloadFormat payload) = (format.Waveform, format.Waveform.Coding.Payload);
        yield return ("payload", $"{(payload.Least == payload.Most ? "" : $"{payload.Least} to ")}{payload.Most} bytes, "
            + $"each with its {(payload.BitOrder == BitOrder.MsbFirst ? "highest" : "lowest")} bit first"
            + (payload.Length is LengthField field ? $"; their number is {field.Plus} plus {field.Bits} bits from byte {field.At}" : ""));
        foreach (string[] step in waveform.Coding.Steps.Select(step => step.ToString().Split(": ", 2)))
        {
            yield return (step[0], step[1]);
        }

        yield return ("layout", string.Join(", ", waveform.Layout.Parts.Select(
            part =>
                part.Known is not null ? $"{part.Known.Count} known symbols" : part.Data is int count ? $"{count} of data" : "the data"))
            + (waveform.Layout.Pilots is Pilots pilots ? $"; a pilot after every {pilots.Every}" : ""));
        yield return ("modulation", $"{Numbers.Format(waveform.Baud)} baud, {waveform.Modulation}");
        yield return ("receiver", $"finds bursts of up to {waveform.MostSymbols} symbols by {format.KnownSymbols} known ones; "
            + FormattableString.Invariant($"random bits pass one check in {1 / waveform.Coding.Chance:G5}"));
    }

    /// <summary>A short payload that counts up from 0x01, after each step; bits stand in the order sent.</summary>
    public static IEnumerable<(string Name, string Text)> Example(Waveform waveform)
    {
        CodingChain coding = waveform.Coding;
        byte[] payload = [.. Enumerable.Range(1, coding.Sizes.FirstOrDefault(size => size >= ExampleBytes, coding.Sizes[^1]))
            .Select(value => (byte)value)];
        coding.Payload.Length?.Write(payload);
        yield return ("payload", Convert.ToHexStringLower(
            payload.AsSpan(0, Math.Min(payload.Length, ShownBits / 8))) + (8 * payload.Length > ShownBits ? "..." : ""));
        foreach ((string name, byte[] bits) in coding.Steps.Select(step => step.ToString().Split(':')[0]).Prepend("as bits")
            .Zip(coding.Trace(payload)))
        {
            yield return (name, $"{Write(bits)} ({bits.Length} bits)");
        }

        Complex32[] symbols = waveform.Symbols(payload);
        yield return ("symbols", string.Join(' ', symbols.Take(ShownSymbols).Select(Write)) + $" ... ({symbols.Length} symbols)");
    }

    /// <summary>A long string keeps both its ends, since a check is added to the second.</summary>
    private static string Write(byte[] bits)
    {
        int whole = bits.Length / 8 * 8;
        string hex = Convert.ToHexStringLower(Bits.Pack(bits.AsSpan(0, whole)));
        return (whole > ShownBits ? $"{hex[..(ShownBits / 8)]}...{hex[^(ShownBits / 8)..]}" : hex)
            + (whole < bits.Length ? $" 0b{string.Concat(bits[whole..])}" : "");
    }

    private static string Write(Complex32 point) => FormattableString.Invariant($"{point.Real:+0.##;-0.##;+0}")
        + (Math.Abs(point.Imaginary) < 0.005 ? "" : FormattableString.Invariant($"{point.Imaginary:+0.##;-0.##}j"));
}
