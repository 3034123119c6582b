using System.Text;
using SdrBlocks.Blocks;
using SdrBlocks.Cli;
using SdrBlocks.Core.Simulation;
using SdrBlocks.IO;
using SdrBlocks.Runtime.Definitions;
using SdrBlocks.Runtime.Flowgraphs;

namespace SdrBlocks.Tests.Runtime;

public sealed class FlowgraphTests : IDisposable
{
    private const string Plain = """
        name: plain  # réception
        parameters:
          baud: 48k
        chain:
          - input
          - matched-filter: { pulse: { rrc: 0.35 }, baud: $baud }
          - output

        """;

    private const string Matched = "chain:\n- input\n- matched-filter: { pulse: { rrc: 0.35 }, baud: 48k }\n";
    private const string Soft =
        "chain:\n- input\n- fixed-channel: { taps: [1, 0.5j], noise-variance: 0.1 }\n- detector: { constellation: bpsk }\n";

    private static readonly MatchedFilterBlock PlainFilter = new() { Id = "matched-filter", Pulse = new() { Rrc = 0.35 }, Baud = 48e3 };

    private readonly TemporaryFolder _folder = new();

    public static TheoryData<string, string, string> Mistakes => new()
    {
        { "chain:\n- input\n- matched-filtr\n- output", "3:3", "no block 'matched-filtr'. Did you mean 'matched-filter'?" },
        { "chain:\n- input\n- decimator:\n    facter: 2", "4:5", "no parameter 'facter'. Did you mean 'factor'?" },
        { "chain:\n- input\n- decimator\n- output", "3:3", "needs a value for 'factor'" },
        { "chain:\n- input\n- decimator:\n  factor: 2", "4:3", "indent it further" },
        { "chain:\n- input\n- decimator:\n    factor: 2\n    factor: 3", "5:5", "duplicate; it is already given on line 4" },
        { "chain:\n- input\n- decimator: { factor: 0 }", "3:24", "factor is 0; it must lie between 1 and 1000" },
        { "chain:\n- input\n- decimator: { factor: 2.5 }", "3:24", "whole number" },
        { "chain:\n- input\n- decimator: { factor: 1e30 }", "3:24", "out of range" },
        { "chain:\n- input\n- decimator: { factor: [2] }", "3:24", "takes a single value" },
        { "chain:\n- input\n- frequency-shift: { offset: .nan }", "3:30", "Write a number" },
        { "chain:\n- input\n- frequency-shift:\n    offset: 1,5", "4:13", "cannot be '1,5'" },
        { "chain:\n- input\n- frequency-shift: { offset: 1M }\n- output", "3:30", "outside the input" },
        { "chain:\n- input\n- frequency-shift: { offset: $ofset }\nparameters: { offset: 1 }", "3:30", "Did you mean 'offset'?" },
        { "parameters: { a: $a }\nchain: [input]", "1:18", "no parameter 'a'" },
        { "chains: [input]", "1:1", "Did you mean 'chain'?" },
        { "name: nothing", "1:1", "needs either 'chain'" },
        { "# only a comment\n", "1:1", "empty" },
        { "chain: [input]\n---\nchain: [input]", "3:1", "second document" },
        { "chain:\n  - input\n\t- output", "3:1", "tab" },
        { "chain:\n- input\n- decimator: { factor: 2\n- output", "3:14", "not closed" },
        { "chain: &self [input, *self]", "1:22", "not defined before" },
        { "chain: [input]", "1:9", "goes nowhere" },
        { "chain: [output]", "1:9", "takes one input, but has 0" },
        { "chain: [input, output, output]", "1:24", "has no output" },
        { "chain:\n- input\n- crc-check: { name: CRC-16/ARC }\n- output", "3:3", "takes soft bits, but 'input' gives samples" },
        { "chain:\n- input\n- gsm-finder\n- output", "3:3", "needs a sample rate of 541666.7, but gets 200k" },
        { "chain:\n- input\n- matched-filter: { pulse: { rrc: 1 }, baud: 150k }\n- output", "3:3", "at least 300k" },
        { Matched + "- detector: { constellation: qpsk }\n- output", "4:3", "needs to know the channel" },
        { Matched + "- channel-estimator: { training: 0xff, period: 9 }\n- output", "4:3", "2 samples a symbol" },
        { Matched + "- detector: { algorithm: bjcr }", "4:26", "Did you mean 'bcjr'?" },
        { Soft.Replace("[1, 0.5j]", "[0, 0]") + "- output", "3:26", "all zero" },
        { Soft.Replace("[1, 0.5j]", "[1, x]") + "- output", "3:30", "cannot be 'x'" },
        {
            Soft.Replace("[1, 0.5j]", $"[{string.Join(',', Enumerable.Repeat(1, 40))}]") + "- output",
            "4:3", "2^40 branches; the limit is 2^20"
        },
        { Soft.Replace("bpsk", "bpsk, algorithm: ssa, semiring: log-sum") + "- output", "4:62", "ssa is max-log" },
        { Soft + "- siso-decoder: { octal: [139, 171] }\n- output", "5:26", "digits 0 to 7" },
        { Soft + "- siso-decoder: { octal: [1333333333, 171] }\n- output", "5:3", "the limit is 2^20" },
        { Soft + "- deinterleaver: { order: [0, 2, 2] }\n- output", "5:27", "each position once" },
        { Soft + "- crc-check: { name: CRC-16/IBM-374, bytes: 2 }\n- output", "5:22", "Did you mean 'CRC-16/IBM-3740'?" },
        { "blocks: { in: input, a: add, b: add }\nconnections:\n- [in, a, b]\n- [b, a]", "3:11", "cycle: a -> b -> a" },
        { "blocks: { in: input, out: output }\nconnections:\n- [in, otu]", "3:8", "Did you mean 'out'?" },
        {
            "blocks:\n  in: input\n  d: { decimator: { factor: 2 } }\n  sum: add\nconnections: [[in, sum], [in, d, sum]]",
            "4:8", "must have one rate"
        },
    };

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(Mistakes))]
    public void A_mistake_gives_file_line_column_and_cause(string text, string place, string cause)
    {
        string message = Assert.Throws<BadInputException>(() => Build(Flowgraph.Parse(text, "my.yaml", Library.Catalog), [])).Message;
        Assert.StartsWith($"my.yaml:{place}: ", message);
        Assert.Contains(cause, message);
    }

    [Fact]
    public void A_file_means_the_same_however_it_was_saved()
    {
        Encoding[] encodings = [Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.Latin1];
        string[] texts =
        [
            Plain, Plain.Replace("\n", "\r\n"), Plain.Replace("\n", "\r"), $"---\n{Plain}...\n", Plain.Replace("  ", "\u00a0\u00a0"),
            Plain.Replace("48k", "'48 K'"),
        ];
        IEnumerable<byte[]> files = from encoding in encodings
                                    from text in texts
                                    from mark in new[] { encoding.GetPreamble(), [] }
                                    select (byte[])[.. mark, .. encoding.GetBytes(text)];
        Assert.All(
            files, bytes => Assert.Equal(PlainFilter, Flowgraph.Load(_folder.Write("plain.yaml", bytes), Library.Catalog).Blocks[1]));
    }

    [Fact]
    public void Aliases_and_merge_keys_are_written_out()
    {
        const string Text = """
            parameters:
              pulse: &pulse { rrc: 0.35 }
              filter: &filter { pulse: *pulse, baud: 1 }
            chain: [input, matched-filter: { <<: *filter, baud: 48_000 }, output]
            """;
        Assert.Equal(PlainFilter, Flowgraph.Parse(Text, "my.yaml", Library.Catalog).Blocks[1]);
    }

    [Theory]
    [InlineData("&", "*")]
    [InlineData("", "$")]
    public void A_bomb_of_aliases_or_parameters_is_refused(string anchor, string reference)
    {
        string Level(int level) => $"  p{level}: {(anchor == "" ? "" : $"&p{level}")} "
            + $"[{string.Join(", ", Enumerable.Repeat(level == 0 ? "x" : $"{reference}p{level - 1}", 9))}]\n";
        string text = $"parameters:\n{string.Concat(Signals.Make(30, Level))}chain: [input, output]";
        Assert.Matches(
            "^bomb.yaml:7:.*more than 500000 values",
            Assert.Throws<BadInputException>(() => Flowgraph.Parse(text, "bomb.yaml", Library.Catalog)).Message);
    }

    [Theory]
    [InlineData("[")]
    [InlineData("- ")]
    [InlineData("{a: ")]
    public void Deep_nesting_is_refused(string opening) => Assert.Matches(
        "^deep.yaml:1:.*more than 64 deep", Assert.Throws<BadInputException>(
            () => Flowgraph.Parse(string.Concat(Enumerable.Repeat(opening, 100_000)), "deep.yaml", Library.Catalog))
            .Message);

    [Theory]
    [InlineData(2L << 30, "larger than 1 MiB")]
    [InlineData(1000, "binary")]
    public void A_recording_is_refused_as_a_flowgraph(long length, string cause)
    {
        using (FileStream file = File.Create(_folder["big.cf32"]))
        {
            file.SetLength(length);
        }

        Assert.Contains(cause, Assert.Throws<BadInputException>(() => Flowgraph.Load(_folder["big.cf32"], Library.Catalog)).Message);
    }

    [Fact]
    public void A_damaged_file_is_either_built_or_refused_with_its_place()
    {
        var random = new RandomSource(1);
        string[] originals = [.. Directory.GetFiles(Paths.InRepository("flowgraphs")).Order(StringComparer.Ordinal)
            .Concat([Paths.InRepository("satellites/gomx1.yml"), Paths.InRepository("satellites/by701.yml")]).Select(File.ReadAllText)];
        string[] insertions =
            [.. "[]{}:,-$&*!|>'\"#%?\t\n 0".Select(character => $"{character}"), "", "9999", "e9", "e-9", "\n  - add", "\ufffe", "\ud83d"];
        int refused = 0;
        for (int trial = 0; trial < 1500; trial++)
        {
            string text = originals[random.Below(originals.Length)];
            int at = random.Below(text.Length - 3);
            text = text[..at] + insertions[random.Below(insertions.Length)] + text[(at + random.Below(3))..];
            Exception failure = Record.Exception(() => Build(Flowgraph.Parse(text, "my.yaml", Library.Catalog), null));
            Assert.True(
                failure is null || (failure is BadInputException && failure.Message.StartsWith("my.yaml:", StringComparison.Ordinal)),
                $"{failure}\n{text}");
            refused += failure is null ? 0 : 1;
        }

        Assert.InRange(refused, 500, 1400);
    }

    [Theory]
    [InlineData("baud", "9600")]
    [InlineData("matched-filter.baud", "9.6k")]
    [InlineData("matched-filter.pulse.rrc", "0.2", 48e3, 0.2)]
    public void A_setting_replaces_a_value(string name, string value, double baud = 9600, double rrc = 0.35) =>
        Assert.Equal(
            PlainFilter with { Baud = baud, Pulse = new() { Rrc = rrc } },
            Flowgraph.Parse(Plain, "my.yaml", Library.Catalog, new Dictionary<string, string> { [name] = value }).Blocks[1]);

    [Theory]
    [InlineData("bawd", "1", "--set bawd: plain has no parameter 'bawd'. Did you mean 'baud'?")]
    [InlineData("baud", "fast", "--set baud: matched-filter: baud cannot be 'fast'.")]
    [InlineData("matched-filter.pulse", "{ rrc: 7 }", "--set matched-filter.pulse: matched-filter: pulse: rrc is 7")]
    public void A_wrong_setting_is_named(string name, string value, string message) => Assert.StartsWith(
        message, Assert.Throws<BadInputException>(
            () => Flowgraph.Parse(Plain, "my.yaml", Library.Catalog, new Dictionary<string, string> { [name] = value }))
            .Message);

    [Fact]
    public void A_general_graph_forks_and_joins()
    {
        const string Text = """
            blocks:
              out: output
              sum: add
              louder: { gain: { gain: 20 } }
              in: input
            connections:
              - [in, sum, out]
              - [in, louder, sum]
            """;
        Signals.AssertClose([11, new(0, 22)], [.. Build(Flowgraph.Parse(Text, "my.yaml", Library.Catalog), [1, new(0, 2)]).Items], 1e-6);
    }

    [Fact]
    public void Complex_numbers_are_read_as_engineers_write_them() => Assert.Equal(
        [1, new(0, -1), new(0.7f, -0.7f), new(-1e-3f, 2e-2f)],
        ((FixedChannelBlock)Flowgraph.Parse(
            Soft.Replace("[1, 0.5j]", "[1, -1j, 0.7-0.7j, -1e-3 + 2e-2j]"), "my.yaml", Library.Catalog).Blocks[1]).Taps);

    [Fact]
    public void Every_block_and_parameter_has_its_help_text() => Assert.All(Library.Catalog.Blocks.Values, block =>
    {
        Assert.EndsWith(".", block.Summary);
        Assert.Equal(Names.Kebab(block.Type.Name), block.Name + "-block");
        Assert.All(
            block.Parameters.SelectMany(parameter => parameter.Members.Append(parameter)),
            parameter => Assert.EndsWith(".", parameter.Summary));
    });

    /// <summary>Builds a flowgraph on samples at 200 kS/s, and runs it if there are any; without them, at 1 MS/s.</summary>
    private static Trace<Complex32> Build(Flowgraph flowgraph, Complex32[] samples)
    {
        using var graph = new Graph();
        var trace = new Trace<Complex32>();
        flowgraph.Build(graph, block => block switch
        {
            InputBlock => new Play<Complex32>(samples, new(samples is null ? 1e6 : 200e3)),
            OutputBlock when samples?.Length > 0 => new Listen<Complex32>(trace),
            _ => block,
        });
        if (samples?.Length > 0)
        {
            graph.Run();
        }

        return trace;
    }
}
