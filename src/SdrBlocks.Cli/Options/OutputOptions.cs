using System.CommandLine;
using SdrBlocks.Gsm;
using SdrBlocks.IO;
using SdrBlocks.ZeroMQ;

namespace SdrBlocks.Cli.Options;

/// <summary>The options that send a flowgraph's results to other programs. Each adds a block beside its 'output'.</summary>
internal sealed class OutputOptions
{
    public const string ZmqScheme = "zmq://";

    private readonly Option<string> _kiss = Valued.One("--kiss", "FILE", "Writes the frames as KISS.");
    private readonly Option<string> _kissServer = Valued.One("--kiss-server", "[HOST:]PORT", "Serves the frames as KISS over TCP.");
    private readonly Option<bool> _noKissTimes = new("--no-kiss-times") { Description = "Leaves out the time frames of KISS." };
    private readonly Option<string> _gsmtap = Valued.One("--gsmtap", "HOST[:PORT]", "Sends GSM's blocks to Wireshark over UDP.");
    private readonly Option<string> _pcap = Valued.One("--pcap", "FILE", "Writes GSM's blocks for Wireshark.");
    private readonly Option<string> _zmq = Valued.One("--zmq", "[HOST:]PORT", "Publishes the frames, or any other result, for GNU Radio.");

    public IEnumerable<Option> All => [_kiss, _kissServer, _noKissTimes, _gsmtap, _pcap, _zmq];

    public static ZmqOutputBlock Zmq(string text, string source) => new ZmqOutputBlock { Address = Endpoint.Parse("") }
        .WithQuery("address", text.StartsWith(ZmqScheme, StringComparison.OrdinalIgnoreCase) ? text[ZmqScheme.Length..] : text, source);

    /// <summary>Whether a result of this type goes elsewhere in place of being printed.</summary>
    public bool Diverts(ParseResult parsed, Type? item) =>
        parsed.GetValue(_kiss) == "-" || parsed.GetValue(_pcap) == "-" || (parsed.GetValue(_zmq) is not null && item != typeof(Frame));

    public IEnumerable<Block> Blocks(ParseResult parsed)
    {
        if (parsed.GetValue(_kiss) == "-" && parsed.GetValue(_pcap) == "-")
        {
            throw new BadInputException("--pcap -: Standard output is taken by --kiss.");
        }

        bool times = !parsed.GetValue(_noKissTimes);
        (Option<string> Option, Func<string, Block> Create)[] outputs =
        [
            (_kiss, path => new KissOutputBlock { Path = path, Times = times }),
            (_kissServer, text => new KissServerBlock { Times = times }.WithQuery("address", text, $"{_kissServer.Name} {text}")),
            (_gsmtap, text => new GsmtapOutputBlock().WithQuery("address", text, $"{_gsmtap.Name} {text}")),
            (_pcap, path => new PcapOutputBlock { Path = path }),
            (_zmq, text => Zmq(text, $"{_zmq.Name} {text}")),
        ];
        return outputs.Where(output => parsed.GetValue(output.Option) is not null)
            .Select(output => output.Create(parsed.GetValue(output.Option)!) with { Id = output.Option.Name });
    }
}
