using System.CommandLine;
using System.Text.Json.Nodes;
using SdrBlocks.Audio;
using SdrBlocks.Cli.Options;
using SdrBlocks.IO;

namespace SdrBlocks.Cli.Commands;

internal sealed class DevicesCommand : Command
{
    private readonly Option<string> _soapy =
        Valued.One("--soapy", "ARGS", "Looks only for such radios, as in driver=rtlsdr. Some drivers search the network otherwise.");

    private readonly Option<bool> _json = new("--json") { Description = "Prints one JSON object a device." };

    public DevicesCommand()
        : base("devices", "Lists the soundcards and radios, each as the INPUT that names it.\n\nExample:\n  sdrblocks devices")
    {
        Options.Add(_soapy);
        Options.Add(_json);
        SetAction(parsed =>
        {
            List(parsed, "soundcard", () => AudioInputBlock.List().Select((name, number) => ($"audio:{number}", name)));
            List(parsed, "radio", () =>
                SoapyInputBlock.List(parsed.GetValue(_soapy) ?? "").Select(radio => ($"soapy:{radio.Device}", radio.Label)));
            return ExitCode.Done;
        });
    }

    /// <summary>A kind that cannot be listed is no failure: most machines lack one of them.</summary>
    private void List(ParseResult parsed, string kind, Func<IEnumerable<(string Input, string Name)>> find)
    {
        try
        {
            (string Input, string Name)[] devices = [.. find()];
            if (devices.Length == 0)
            {
                Terminal.Report($"No {kind} was found.");
            }
            else if (parsed.GetValue(_json))
            {
                Array.ForEach(devices, device =>
                    Terminal.Print(new JsonObject { ["kind"] = kind, ["input"] = device.Input, ["name"] = device.Name }));
            }
            else
            {
                Terminal.PrintTable($"{char.ToUpperInvariant(kind[0])}{kind[1..]}s:", devices);
            }
        }
        catch (IOException failure)
        {
            Terminal.Report($"No {kind} can be listed. {failure.Message}");
        }
    }
}
