using SdrBlocks.Blocks;
using SdrBlocks.Core.Waveforms;
using SdrBlocks.Runtime.Flowgraphs;

namespace SdrBlocks.Lab;

/// <summary>Reads the set-ups of an experiment that has the key 'waveform': a description's file, or its content.</summary>
internal static class DescribedSetups
{
    /// <summary>Puts a description's content, under the key 'description', in place of that key.</summary>
    public static YamlMap Inline(YamlMap parts) => parts["waveform"] is not YamlNode description ? parts
        : parts["transmitter"] is YamlNode other ? throw other.Place.Error("An experiment has either 'transmitter' or 'waveform'.")
        : parts.With(new(description.Place, "waveform"), null).With(
            new(description.Place, "description"),
            description is YamlScalar name ? Load(name) : new(description.Place, [(new(description.Place, "waveform"), description)]));

    /// <param name="file">The description.</param>
    /// <param name="channel">The channel.</param>
    /// <param name="receiver">Hints, which replace the description's own.</param>
    public static WaveformSetup Read(YamlMap file, YamlMap channel, YamlMap receiver)
    {
        YamlMap hints = receiver.Entries.Aggregate(file["receiver"]?.AsMap("receiver") ?? receiver, (map, entry) =>
            map.With(entry.Key, entry.Value));
        YamlMap settings = file.With(new(receiver.Place, "receiver"), hints);
        WaveformFinderBlock finder = SettingsReader.Bind<WaveformFinderBlock>(settings, "A description");
        PathSettings paths = SettingsReader.Bind<PathSettings>(channel, "channel");
        WaveformFormat? format = null;
        try
        {
            var setup = new WaveformSetup(format = finder.CreateFormat(), paths);
            setup.CreateLink();
            return setup;
        }
        catch (ArgumentException refusal)
        {
            throw (format is null ? settings.PlaceOf(refusal.ParamName, file.Place) : channel.Place)
                .Error(ParameterException.Reason(refusal), refusal);
        }
    }

    private static YamlMap Load(YamlScalar name)
    {
        string path = Path.Combine(name.Place.Line == 0 ? "" : Path.GetDirectoryName(name.Place.Source) ?? "", name.Text);
        YamlMap file = File.Exists(path)
            ? YamlReader.ReadFile(FlowgraphFile.ReadText(path), path).AsMap("A description")
            : throw name.Place.Error($"There is no file {path}. It is looked for from the experiment's folder.");
        return new(file.Place, [.. file.Entries.Where(entry => entry.Key.Text is not ("name" or "summary"))]);
    }
}
