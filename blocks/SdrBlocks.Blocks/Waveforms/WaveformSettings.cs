using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Framing;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Waveforms;

namespace SdrBlocks.Blocks;

/// <summary>A waveform as a file describes it, in the transmitter's order.</summary>
public sealed record WaveformSettings
{
    /// <summary>The bytes that a burst carries.</summary>
    public required PayloadSettings Payload { get; init; }

    /// <summary>The steps from those to the bits on the air, in any order.</summary>
    public IReadOnlyList<StepSettings>? Coding { get; init; }

    /// <summary>The burst's parts: known symbols and data; by default only the data.</summary>
    public IReadOnlyList<PartSettings>? Layout { get; init; }

    /// <summary>Known symbols among the data.</summary>
    public PilotSettings? Pilots { get; init; }

    /// <summary>How symbols become a signal.</summary>
    public required ModulationSettings Modulation { get; init; }

    /// <summary>Makes the waveform.</summary>
    /// <exception cref="ArgumentException">It is impossible or ambiguous. The parameter's name is the path to the cause.</exception>
    public Waveform Create() => Within("waveform", () =>
    {
        SymbolModulation modulation = Within("modulation", Modulation.Create);
        LayoutPart[]? parts = Layout?.Select((part, place) => Within($"layout.{place}", () => part.Create(modulation.Constellation)))
            .ToArray();
        Pilots? pilots = Pilots is null
            ? null
            : new(Pilots.Every, Within("pilots.known", () => Pilots.Known.Create(modulation.Constellation)));
        return new Waveform(Payload.CreateChain(Coding), new(parts, pilots), modulation, Modulation.Baud);
    });

    /// <summary>Puts a key before the path that a refusal names.</summary>
    internal static T Within<T>(string key, Func<T> create)
    {
        try
        {
            return create();
        }
        catch (ArgumentException refusal)
        {
            throw ParameterException.Inside(key, refusal);
        }
    }
}

/// <summary>A waveform's payload.</summary>
public sealed record PayloadSettings
{
    /// <summary>Its size, or the least and the most. A range needs 'length' or an hdlc step.</summary>
    public required IReadOnlyList<int> Bytes { get; init; }

    /// <summary>The field in it that states its size.</summary>
    public LengthSettings? Length { get; init; }

    /// <summary>How bytes become bits, and bits bytes, in every step.</summary>
    public BitOrder BitOrder { get; init; }

    internal CodingChain CreateChain(IReadOnlyList<StepSettings>? steps) => new(
        Bytes.Count is 1 or 2
            ? new(Bytes[0], Bytes[^1], Length is null ? null : new(Length.At, Length.Bits, Length.ByteOrder, Length.Plus), BitOrder)
            : throw new ParameterException("Write one size, or [least, most].", "payload.bytes"),
        [.. (steps ?? []).Select((step, place) => WaveformSettings.Within($"coding.{place}", () => step.Create(BitOrder)))]);
}

/// <summary>A length field.</summary>
public sealed record LengthSettings
{
    /// <summary>Its first byte.</summary>
    [Limits(0, PayloadFormat.MaxBytes)]
    public int At { get; init; }

    /// <summary>It is the low bits of the fewest whole bytes that hold so many.</summary>
    [Limits(1, 32)]
    public int Bits { get; init; } = 8;

    /// <summary>The order of those bytes.</summary>
    public ByteOrder ByteOrder { get; init; }

    /// <summary>The payload has so many bytes more than the field says.</summary>
    [Limits(-PayloadFormat.MaxBytes, PayloadFormat.MaxBytes)]
    public int Plus { get; init; }
}

/// <summary>A part of a burst. The bare word 'data' is all the rest of the data.</summary>
public sealed record PartSettings
{
    /// <summary>Bits such as 0x2dd4, sent from left to right and mapped like data; or a list of points, sent as written.</summary>
    public KnownSettings? Known { get; init; }

    /// <summary>The next so many data symbols, with their pilots.</summary>
    [Limits(1, Waveform.MaxSymbols)]
    public int? Data { get; init; }

    /// <summary>Reads the bare word.</summary>
    /// <exception cref="FormatException">It is another.</exception>
    public static PartSettings Parse(string word) =>
        word == "data" ? new() : throw new FormatException("A part is data, data: N, or known: BITS.");

    internal LayoutPart Create(Constellation constellation) => Known is not null && Data is not null
        ? throw new ArgumentException("A part is either known or data. Start the second with a dash of its own.")
        : new(WaveformSettings.Within("known", () => Known?.Create(constellation)), Data);
}

/// <summary>Pilots.</summary>
public sealed record PilotSettings
{
    /// <summary>One follows each so many data symbols, but not the last.</summary>
    [Limits(1, Waveform.MaxSymbols)]
    public required int Every { get; init; }

    /// <summary>The pilots go through these bits or points again and again.</summary>
    public required KnownSettings Known { get; init; }
}

/// <summary>Known symbols, as bits or as points.</summary>
public sealed class KnownSettings
{
    private readonly IReadOnlyList<Complex32>? _points;
    private readonly byte[]? _bits;

    /// <summary>Points, which are sent as they are.</summary>
    public KnownSettings(IReadOnlyList<Complex32> points) => _points = points;

    private KnownSettings(byte[] bits) => _bits = bits;

    /// <inheritdoc cref="Bits.Parse"/>
    public static KnownSettings Parse(string text) => new(Bits.Parse(text));

    internal KnownSymbol[] Create(Constellation constellation) =>
        _points is null ? KnownSymbol.Of(_bits, constellation) : [.. _points.Select(point => new KnownSymbol(point))];
}
