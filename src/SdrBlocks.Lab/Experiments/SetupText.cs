using System.Security.Cryptography;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using SdrBlocks.Runtime.Flowgraphs;

namespace SdrBlocks.Lab;

/// <summary>Reads and writes the set-up of one point. Its text is what a sweep's fingerprint covers, and what a worker is sent.</summary>
internal static partial class SetupText
{
    private const string FilesKey = "files";

    /// <summary>Reads a <see cref="CurvePoint.Text"/>.</summary>
    /// <exception cref="BadInputException">It is wrong, or a file that it names is not the same here.</exception>
    public static ISetup Parse(string text)
    {
        YamlMap parts = YamlReader.ReadValue(text, "The set-up").AsMap("A set-up");
        foreach ((YamlScalar file, YamlNode digest) in parts[FilesKey]?.AsMap(FilesKey).Entries ?? [])
        {
            if (Digest(file.Text) != digest.AsText(FilesKey))
            {
                throw new BadInputException($"{file.Text}: This is not the file that the sweep was started with.");
            }
        }

        return Read(parts).Setup;
    }

    /// <summary>Builds the parts, so that each refusal has its place.</summary>
    internal static (ISetup Setup, string? Warning) Read(YamlMap parts)
    {
        YamlMap Part(string key) => parts[key]?.AsMap(key) ?? new(parts.Place, []);
        if (parts["description"] is YamlMap description)
        {
            return (DescribedSetups.Read(description, Part("channel"), Part("receiver")), null);
        }

        var setup = new Setup(
            SettingsReader.Bind<TransmitterSettings>(Part("transmitter"), "transmitter"),
            SettingsReader.Bind<ChannelSettings>(Part("channel"), "channel"),
            SettingsReader.Bind<ReceiverSettings>(Part("receiver"), "receiver"));
        Place place = Part("channel").Place;
        try
        {
            Channel.Create(setup.Channel, setup.Receiver.Genie);
            place = Part("transmitter").Place;
            Blocks.CodeSettings.Frame(setup.Transmitter.Code, setup.Transmitter.Interleaver, setup.Transmitter.Bits, null, 1);
            place = Part("receiver").Place;
            return (setup, ((ISetup)setup).CreateLink().Warning);
        }
        catch (ArgumentException refusal)
        {
            throw place.Error(ParameterException.Reason(refusal), refusal);
        }
    }

    /// <summary>The keys are sorted, so their order in the file does not count. The content of a file that is named does.</summary>
    internal static string Write(YamlMap parts)
    {
        JsonObject json = ToJson(parts, isSorted: true)!.AsObject();
        if (NamedFiles(parts).Distinct().ToArray() is [_, ..] files)
        {
            json[FilesKey] = new JsonObject(files.Select(file => KeyValuePair.Create(file, (JsonNode?)Digest(file))));
        }

        return json.ToJsonString(new() { Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
    }

    /// <summary>Every scalar keeps its text: 0133 becomes a string, and 0.50 keeps its zero.</summary>
    internal static JsonNode? ToJson(YamlNode node, bool isSorted = false) => node switch
    {
        YamlMap map => new JsonObject(map.Entries.OrderBy(entry => isSorted ? entry.Key.Text : "", StringComparer.Ordinal)
            .Select(entry => KeyValuePair.Create(entry.Key.Text, ToJson(entry.Value, isSorted)))),
        YamlList list => new JsonArray([.. list.Items.Select(item => ToJson(item, isSorted))]),
        YamlScalar { IsNull: false, Text: string text } => JsonLiteral().IsMatch(text) ? JsonNode.Parse(text) : text,
        _ => null,
    };

    private static IEnumerable<string> NamedFiles(YamlNode node) => (node as YamlMap)?.Entries.SelectMany(
        entry => entry is ({ Text: "alist" }, YamlScalar { IsNull: false } file) ? [file.Text] : NamedFiles(entry.Value)) ?? [];

    private static string Digest(string path)
    {
        using FileStream file = TextFile.OpenRead(path);
        return Convert.ToHexStringLower(SHA256.HashData(file));
    }

    [GeneratedRegex(@"^(true|false|-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?)\z")]
    private static partial Regex JsonLiteral();
}
