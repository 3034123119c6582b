using SdrBlocks.Cli;
using SdrBlocks.Runtime.Flowgraphs;

namespace SdrBlocks.Tests.Runtime;

/// <summary>Flowgraphs that are used as blocks.</summary>
public sealed class IncludeTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();

    public IncludeTests()
    {
        Directory.CreateDirectory(_folder["parts"]);
        _folder.Write("parts/louder.yaml", "parameters: { db: 20 }\nchain: [input, gain: { gain: $db }, output]");
        _folder.Write("parts/mix.yaml", """
            parameters: { db: 0 }
            blocks: { a: input, b: input, boost: { louder.yaml: { db: $db } }, sum: add, out: output }
            connections: [[a, boost, sum], [b, sum, out]]
            """);
    }

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("", 1001)]
    [InlineData("mix.db=0", 11)]
    [InlineData("mix/boost/gain.gain=20", 101)]
    [InlineData("first.db=0", 101)]
    public void Its_inputs_and_output_are_ports_and_its_parameters_the_settings(string setting, float result)
    {
        string path = _folder.Write("top.yaml", """
            blocks: { in: input, first: parts/louder.yaml, mix: { parts/mix.yaml: { db: 40 } }, out: output }
            connections: [[in, first, mix, out], [in, mix]]
            """);
        var flowgraph = Flowgraph.Load(
            path, Library.Catalog,
            setting.Split('=') is [string name, string value] ? new Dictionary<string, string> { [name] = value } : null);
        Assert.Equal(["in", "first/gain", "mix/boost/gain", "mix/sum", "out"], flowgraph.Blocks.Select(block => block.Id));

        var trace = new Trace<Complex32>();
        using var graph = new Graph();
        flowgraph.Build(graph, block =>
            block.Id == "in" ? new Play<Complex32>([1], new(1)) : block.Id == "out" ? new Listen<Complex32>(trace) : block);
        graph.Run();
        Assert.Equal(result, Assert.Single(trace.Items).Real, 1e-2);
    }

    [Fact]
    public void Two_shipped_receivers_share_an_input_and_an_output()
    {
        string path = _folder.Write("both.yaml", """
            blocks: { in: input, far: { gsm-bcch: { offset: 250k } }, near: gsm-bcch, out: output }
            connections: [[in, far, out], [in, near, out]]
            """);
        Assert.Equal(
            Tool.Run("run", "gsm-bcch", Fixtures.Cell, "--set", "offset=250k").Succeeded().Output,
            Tool.Run("run", path, Fixtures.Cell).Succeeded().Output);
    }

    [Theory]
    [InlineData("chain: [input, top.yaml, output]", "top.yaml:1:16: The flowgraphs include each other: top.yaml -> top.yaml")]
    [InlineData(
        "chain: [input, parts/back.yaml, output]", "back.yaml:1:16: The flowgraphs include each other: top.yaml -> back.yaml -> top.yaml")]
    [InlineData("chain: [input, gone.yaml, output]", "top.yaml:1:16: There is no file")]
    [InlineData("chain: [input, parts/louder.yaml: { dB: 3 }, output]", "top.yaml:1:41: louder has no parameter 'dB'. Did you mean 'db'?")]
    [InlineData("chain: [input, parts/louder.yaml: { db: loud }, output]", "top.yaml:1:41: louder/gain: gain cannot be 'loud'")]
    [InlineData("chain: [input, parts/mix.yaml, output]", "has 2 blocks 'input', but 1 are connected")]
    [InlineData("chain: [gsm-bcch-transmitter, output]", "needs one block 'output'; it has 0")]
    [InlineData("chain: [input, gsm-bch, output]", "Did you mean 'gsm-bcch'?")]
    [InlineData("chain: [input, parts/wide0.yaml, output]", "more than 1000 blocks")]
    [InlineData("chain: [input, parts/deep0.yaml, output]", "nested 16 deep")]
    public void A_mistake_is_refused_at_its_place(string text, string message)
    {
        _folder.Write("parts/back.yaml", "chain: [input, ../top.yaml, output]");
        for (int level = 0; level < 20; level++)
        {
            string next = level < 12 ? $"wide{level + 1}.yaml" : "dc-blocker";
            _folder.Write($"parts/wide{level}.yaml", $"chain: [input, {string.Join(", ", Enumerable.Repeat(next, 50))}, output]");
            _folder.Write($"parts/deep{level}.yaml", $"chain: [input, deep{level + 1}.yaml, output]");
        }

        Assert.Contains(
            message, Assert.Throws<BadInputException>(() => Flowgraph.Load(_folder.Write("top.yaml", text), Library.Catalog)).Message);
    }
}
