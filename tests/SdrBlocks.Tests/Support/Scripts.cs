namespace SdrBlocks.Tests.Support;

/// <summary>A stream written out in full: items, their times, and the marks before them.</summary>
internal sealed class Trace<T>
{
    public List<T> Items { get; } = [];

    public List<double> Times { get; } = [];

    public List<(int Position, Mark Mark)> Marks { get; } = [];

    public bool Finished { get; set; }
}

/// <summary>Plays items and marks, cut as <see cref="Signals.Pieces"/> cuts them. After a gap, time jumps by a second.</summary>
internal sealed record Play<T>(T[] Items, StreamFormat Format, int Cutting = 0, (int Position, Mark Mark)[] Marks = null) : SourceBlock<T>
{
    /// <summary>Keeps the stream open after its last item, until this holds.</summary>
    public Func<bool> Until { get; init; } = () => true;

    public override SourceStage<T> Bind() => new Playing(this);

    private sealed class Playing(Play<T> script) : SourceStage<T>(script.Format)
    {
        public override async Task RunAsync(SourceOutput<T> output, CancellationToken stop)
        {
            ILookup<int, Mark> marks = (script.Marks ?? []).ToLookup(entry => entry.Position, entry => entry.Mark);
            int gaps = 0;
            foreach (Range piece in Signals.Pieces(script.Items.Length, script.Cutting))
            {
                for (int i = piece.Start.Value; i < piece.End.Value; i++)
                {
                    foreach (Mark mark in marks[i])
                    {
                        output.Items.Mark(mark);
                        if (mark is Gap)
                        {
                            output.Items.SetTime(++gaps + (i / Format.Rate), 1 / Format.Rate);
                        }
                    }

                    output.Items.Write(script.Items[i]);
                }

                await output.SendAsync((script.Items[piece.End.Value - 1] as IMessage)?.Time);
            }

            while (!script.Until())
            {
                await Task.Delay(1, stop);
            }
        }
    }
}

internal sealed record Listen<T>(Trace<T> Trace) : SinkBlock<T>
{
    protected internal override bool TakesChannels => true;

    public override SinkStage<T> Bind(StreamFormat input) => new Listening(Trace);

    private sealed class Listening(Trace<T> trace) : SinkStage<T>
    {
        public override void Process(ReadOnlySpan<T> input)
        {
            for (int i = 0; i < input.Length; i++)
            {
                trace.Items.Add(input[i]);
                trace.Times.Add((input[i] as IMessage)?.Time ?? InputClock.TimeAt(InputPosition + i));
            }
        }

        public override void OnMark(Mark mark) => trace.Marks.Add((trace.Items.Count, mark));

        public override void Finish() => trace.Finished = true;
    }
}

/// <summary>A block made of a function of each item.</summary>
internal sealed record Apply<TIn, TOut>(Func<TIn, TOut> Function) : Block<TIn, TOut>
{
    public override Stage<TIn, TOut> Bind(StreamFormat input) => new Applying(input, Function);

    private sealed class Applying(StreamFormat format, Func<TIn, TOut> function) : Stage<TIn, TOut>(format)
    {
        public override void Process(ReadOnlySpan<TIn> input, Output<TOut> output)
        {
            foreach (TIn item in input)
            {
                output.Write(function(item));
            }
        }
    }
}

internal sealed record Note(string Text) : Mark;

internal static class Scripts
{
    public static Trace<T> Listen<T>(this Port<T> port)
    {
        var trace = new Trace<T>();
        port.To(new Listen<T>(trace));
        return trace;
    }

    public static Port Then(this Port port, IEnumerable<Block> blocks) => blocks.Aggregate(port, (from, block) => from.Then(block));

    /// <summary>Runs a graph; the limit only turns a deadlock into a failure.</summary>
    public static void Run(this Graph graph, CancellationToken? stop = null) =>
        graph.RunAsync(stop ?? CancellationToken.None).WaitAsync(TimeSpan.FromMinutes(3)).GetAwaiter().GetResult();

    /// <summary>Connects blocks in a row, runs them, and returns what the last one gave.</summary>
    public static Trace<T> Chain<T>(params IEnumerable<Block> blocks)
    {
        using var graph = new Graph();
        Trace<T> trace = graph.Connect(blocks.First()).Then(blocks.Skip(1)).As<T>().Listen();
        graph.Run();
        return trace;
    }

    /// <summary>A shipped flowgraph's blocks between its input and its output.</summary>
    public static Block[] Shipped(string name, params string[] settings) =>
    [
        .. SdrBlocks.Cli.Library.Load(name, settings.Select(setting => setting.Split('=')).ToDictionary(pair => pair[0], pair => pair[1]))
            .Blocks
            .Where(block => block is not (SdrBlocks.IO.InputBlock or SdrBlocks.IO.OutputBlock or SdrBlocks.IO.SigmfOutputBlock)),
    ];

    public static Frame[] Receive(string flowgraph, Complex32[] samples, double rate, params string[] settings) =>
        [.. Chain<Frame>([new Play<Complex32>(samples, new(rate), Cutting: 2), .. Shipped(flowgraph, settings)]).Items.Where(
            frame => frame.Ok)];

    public static string Hex(this Frame frame) => Convert.ToHexStringLower(frame.Content.Span);
}
