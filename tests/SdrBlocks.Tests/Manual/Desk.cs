using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;

namespace SdrBlocks.Tests.Manual;

/// <summary>What a page takes its reader to have: the files that its commands name, and stand-ins for radios and servers.</summary>
internal sealed class Desk : IDisposable
{
    private const string Briefly = "--duration 0.5";

    private readonly TemporaryFolder _folder = new();
    private readonly Stack<IDisposable> _servers = [];
    private readonly (string Pattern, Action<string> Make)[] _files;
    private readonly (string Pattern, MatchEvaluator StandIn)[] _standIns;
    private TemporalServer _temporal;

    public Desk(Page page)
    {
        _files =
        [
            ("recordings|samples|waveforms|flowgraphs", name => Directory.CreateSymbolicLink(_folder[name], Paths.InRepository(name))),
            ("captures|archive", name => Array.ForEach(["a", "b"], stem => Copy("gsm-bcch", $"{name}/{stem}.sigmf-meta"))),
            (@"capture\.cu8", name => Run("run gsm-bcch-transmitter --set sample-rate=1M --set out=made", $"convert made {name}")),
            (@"capture\.wav|extra\.wav|SDRSharp_.*\.wav", name => Tool.Run("convert", Fixtures.Gsm, _folder[name]).Succeeded()),
            (@"capture_868.*", name => Run($"transmit packet.yaml {name} --sample-rate 250k --count 2")),
            (@"link\.sigmf-meta", name => Copy("qpsk-link", name)),
            (@"pass\.sigmf-meta", _ => Run("run satellite-pass")),
            (@"pass\.(wav|ogg)", name => Tool.Execute(Tool.Require("sox"), ["-n", _folder[name], "synth", "1", "noise"]).Succeeded()),
            (@"GOMX-3\.yml", name => File.Copy(Paths.InRepository("satellites/gomx3.yml"), _folder[name])),
            (@"(packet|narrow-link)\.yaml", name => _folder.Write(name, page.Blocks("yaml")[0])),
            (@"payloads\.txt", name => _folder.Write(name, "03010203\n")),
        ];
        _standIns =
        [
            (@" --duration \S+(?<=(://|soapy:|audio:).*)", _ => ""),
            (@"rtltcp://localhost(:1234)?", _ => $"rtltcp://127.0.0.1:{Dongle()} {Briefly}"),
            (@"udp://localhost:\d+", _ => $"udp://127.0.0.1:{Running.FreePort()} {Briefly}"),
            (@"soapy:driver=\w+", _ => $"soapy:driver=standin,file={Fixtures.Cell}.sigmf-data {Briefly}"),
            (@"audio:\w*", _ => $"audio: {Briefly}"),
            ("devices$", _ => "devices --soapy driver=standin"),
            ("--gsmtap localhost", _ => $"--gsmtap {Keep(new UdpClient(new IPEndPoint(IPAddress.Loopback, 0))).Client.LocalEndPoint}"),
            (@"--kiss-server \d+", _ => $"--kiss-server {Running.FreePort()}"),
            (@"(?<=worker) &$|--temporal \S+", match => $" --temporal {Temporal.Address}{(match.Value == " &" ? " &" : "")}"),
            (@"wireshark -k -i -", _ => $"{Tool.Require("tshark")} -n -r -"),
            (@"(?<=sweep \S+) (?!.*--quick)", _ => " --quick "),
            (@"(?<=^sdrblocks run \S+) (?=.*(://|soapy:|pass\.))", _ => " --no-diagnosis "),
            (@"--start 10 ", _ => "--start 0.1 "),
        ];
    }

    private TemporalServer Temporal => _temporal ??= Keep(new TemporalServer());

    /// <summary>Starts a command of the page in a shell, on the stand-ins, and for as short a time as shows that it works.</summary>
    public Running Start(string command)
    {
        foreach (string name in command.Split(' ').Select(word => word.Split('/')[0]).Where(name => !Path.Exists(_folder[name])))
        {
            _files.FirstOrDefault(file => Regex.IsMatch(name, $"^({file.Pattern})$")).Make?.Invoke(name);
        }

        string unknown = _standIns.Aggregate(command, (line, each) => Regex.Replace(line, each.Pattern, " "));
        Assert.False(Regex.IsMatch(unknown, @"://|localhost|soapy:|\d\.\d+:\d"), $"This needs a stand-in for its address: {command}");
        string line = _standIns.Aggregate(command, (line, each) => Regex.Replace(line, each.Pattern, each.StandIn)).TrimEnd('&');

        bool hasHardware = Regex.IsMatch(command, "soapy:|audio:|devices");
        string script = $"set -o pipefail; cd \"$0\"; exec \"$1\" {line["sdrblocks".Length..]}";
        return Keep(new Running(Tool.Require("bash"), ["-c", script, _folder.Root, Tool.Executable], hasHardware ? Hardware() : []));
    }

    public void Dispose()
    {
        Array.ForEach([.. _servers], server => server.Dispose());
        _folder.Dispose();
    }

    private static (string, string)[] Hardware() =>
    [
        ("SOAPY_SDR_PLUGIN_PATH", $"{Fixtures.StandIns}/soapy"),
        ("ALSA_CONFIG_PATH", $"{Fixtures.StandIns}/alsa.conf"),
        ("ALSA_STANDIN", $"file={Fixtures.Cell}.cu8"),
        ("SDL_AUDIO_DRIVER", "alsa"),
    ];

    private int Dongle()
    {
        int port = Running.FreePort();
        Keep(new Running(
            Tool.Require("rtl_tcp"),
            ["-a", "127.0.0.1", "-p", $"{port}"],
            ("LD_PRELOAD", $"{Fixtures.StandIns}/librtlsdr-standin.so"),
            ("RTLSDR_STANDIN", $"file={Fixtures.Cell}.cu8,loop=1"))).UntilListening(port);
        return port;
    }

    private T Keep<T>(T server)
        where T : IDisposable
    {
        _servers.Push(server);
        return server;
    }

    private void Run(params string[] commands) =>
        Array.ForEach(commands, command => Tool.Execute(Tool.Executable, command.Split(' '), folder: _folder.Root).Succeeded());

    private void Copy(string recording, string name)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(_folder[name]));
        foreach (string extension in (string[])["sigmf-meta", "sigmf-data"])
        {
            File.Copy(Paths.InRepository($"recordings/{recording}.{extension}"), Path.ChangeExtension(_folder[name], extension));
        }
    }
}
