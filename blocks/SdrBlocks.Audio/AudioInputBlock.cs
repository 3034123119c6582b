namespace SdrBlocks.Audio;

/// <summary>Records from a soundcard: mono at 48 kHz by default, or I and Q with iq.</summary>
/// <remarks>On the command line it is audio: or audio:DEVICE. Linux and macOS hide a card's own overruns.</remarks>
[Block("audio-input")]
public sealed record AudioInputBlock : SignalInputBlock
{
    /// <summary>Its name, a part that only its name has, or its number in 'sdrblocks devices'; by default the system's choice.</summary>
    public string Device { get; init; } = "";

    /// <summary>The channels to open; by default as many as 'channel' needs.</summary>
    [Limits(1, 8)]
    public int? Channels { get; init; }

    /// <summary>The names of the soundcards that can record.</summary>
    /// <exception cref="IOException">The system's audio cannot be used.</exception>
    public static IReadOnlyList<string> List() => OperatingSystem.IsWindows() ? WasapiCard.List() : SdlCard.List();

    /// <summary>The index of the card that the user means.</summary>
    internal static int Choose(IReadOnlyList<string> names, string wanted)
    {
        int[] Matching(Func<string, bool> test) => [.. Enumerable.Range(0, names.Count).Where(index => test(names[index]))];
        int[] found = Matching(name => name == wanted) is [int exact, ..] ? [exact]
            : uint.TryParse(wanted, out uint number) && number < names.Count ? [(int)number]
            : Matching(name => name.Contains(wanted, StringComparison.OrdinalIgnoreCase));
        string Listed(IEnumerable<int> indices) => string.Join("; ", indices.Select(index => $"{index}: {names[index]}"));
        return found is [int only] ? only : throw new IOException(
            names.Count == 0 ? "There is no soundcard that can record."
            : found.Length == 0 ? $"There is no such soundcard. These can record: {Listed(Enumerable.Range(0, names.Count))}."
            : $"Several soundcards have that in their name: {Listed(found)}.");
    }

    /// <inheritdoc/>
    protected override Intake CreateIntake()
    {
        RequireSamples();
        double rate = SampleRate ?? 48_000;
        if (!(double.IsInteger(rate) && rate is >= 4_000 and <= 768_000))
        {
            throw new ParameterException("A soundcard's rate is a whole number from 4k to 768k.", nameof(SampleRate));
        }

        // Asked for one channel of a stereo card, the system would mix both.
        SampleLayout layout = LayoutOf(
            SampleFormat.F32, rate, Channels ?? (Iq is true || Channel is null ? 1 : Math.Max(2, Channel.Value + 1)));
        return OperatingSystem.IsWindows() ? new WasapiCard(Device, layout) : new SdlCard(Device, layout);
    }
}
