using System.CommandLine;
using SdrBlocks.Audio;
using SdrBlocks.IO;
using SdrBlocks.Runtime.Flowgraphs;
using SdrBlocks.ZeroMQ;

namespace SdrBlocks.Cli.Options;

/// <summary>Makes an input block of an INPUT and the options that describe it. Each option is the block's parameter of that name.</summary>
internal sealed class InputOptions
{
    public const string Forms =
        "a recording, - for standard input, audio:[DEVICE], rtltcp://HOST:PORT, soapy:ARGS, udp://HOST:PORT or zmq://HOST:PORT";

    private static readonly Endpoint Anywhere = Endpoint.Parse("");

    private static readonly (string Prefix, Func<SignalInputBlock> Create, string Key)[] Schemes =
    [
        ("audio:", () => new AudioInputBlock(), "device"),
        ("soapy:", () => new SoapyInputBlock(), "device"),
        ("rtltcp://", () => new RtltcpInputBlock(), "address"),
        ("rtl_tcp://", () => new RtltcpInputBlock(), "address"),
        ("udp://", () => new UdpInputBlock(), "address"),
        ("zmq://", () => new ZmqInputBlock { Address = Anywhere }, "address"),
    ];

    private readonly Option<string>[] _describing =
    [
        Valued.One("--format", "cf32|cs16|cs8|cu8|f32|s16|...", "Says that the input is raw samples, and how they are stored."),
        Valued.One("--sample-rate", "RATE", "The input's samples a second, such as 2.4M."),
        Valued.One("--center-frequency", "HZ", "The radio frequency at the input's centre."),
        Valued.One("--start-time", "TIME", "When the input began, such as 2026-03-11T18:45:02Z."),
        Valued.One("--iq", "true|false", "Whether each pair of channels is I and Q."),
        Valued.One("--channels", "COUNT", "The channels of raw samples."),
        Valued.One("--recording", "NAME", "Chooses inside a SigMF archive."),
    ];

    private readonly Option<string>[] _reading =
    [
        Valued.One("--channel", "NUMBER", "Reads one channel, counted from 0."),
        Valued.One("--start", "SECONDS", "Skips so much of the input."),
        Valued.One("--duration", "SECONDS", "Ends after so much of it."),
        Valued.One("--gain", "DB", "A radio's gain; by default it is automatic."),
        Valued.One("--ppm", "PPM", "The error of a radio's crystal."),
        Valued.One("--antenna", "NAME", "A SoapySDR radio's antenna port."),
        Valued.One("--bandwidth", "HZ", "A SoapySDR radio's analogue filter."),
    ];

    private readonly Option<bool> _swapIq = new("--swap-iq") { Description = "Exchanges I and Q, which undoes a mirrored spectrum." };
    private readonly Option<bool> _biasTee = new("--bias-tee") { Description = "Feeds power to a radio's antenna cable." };

    /// <summary>Those that say what a recording is.</summary>
    public IEnumerable<Option> Describing => _describing;

    public IEnumerable<Option> All => [.. _describing, .. _reading, _swapIq, _biasTee];

    public static bool IsLive(string input) => SchemeOf(input).Prefix is not null;

    /// <param name="parsed">The command line.</param>
    /// <param name="input">The INPUT; null keeps the flowgraph's.</param>
    /// <param name="written">The flowgraph's block.</param>
    public SignalInputBlock Resolve(ParseResult parsed, string? input, SignalInputBlock written)
    {
        SignalInputBlock block = input is null ? written : Replace(written, input);
        foreach (Option option in parsed.Given(All))
        {
            string key = option.Name[2..];
            string text = option is Option<string> valued ? parsed.GetValue(valued)! : $"{parsed.GetValue((Option<bool>)option)}";
            block = block.Keys().Contains(key)
                ? block.With(key, text, $"{option.Name} {text}")
                : throw new BadInputException(
                    $"{option.Name}: That does not apply to {(block is InputBlock ? "a recording" : input ?? written.Id)}.");
        }

        return block;
    }

    private static (string Prefix, Func<SignalInputBlock> Create, string Key) SchemeOf(string input) =>
        Array.Find(Schemes, scheme => input.StartsWith(scheme.Prefix, StringComparison.OrdinalIgnoreCase));

    /// <summary>What a flowgraph says of its plain 'input' holds for any. A radio's tuning says nothing of a file in its place.</summary>
    private static SignalInputBlock Replace(SignalInputBlock written, string input)
    {
        (string? prefix, Func<SignalInputBlock> create, string key) = SchemeOf(input);
        SignalInputBlock block = prefix is null ? new InputBlock() : create();
        bool inherits = written is InputBlock || written.GetType() == block.GetType()
            || (written, block) is (RadioInputBlock, RadioInputBlock);
        block = inherits ? block.WithValuesOf(written) : block with { Items = written.Items };
        return block is InputBlock file ? file with { Path = input } : block.WithQuery(key, input[prefix!.Length..], input);
    }
}
