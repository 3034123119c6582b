using System.Threading.Channels;
using SdrBlocks.Blocks;
using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Tests.Runtime;

public sealed class GraphTests : IDisposable
{
    private static readonly StreamFormat Kilohertz = new(1000);

    private readonly Graph _graph = new();
    private long _made;

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    public void Dispose() => _graph.Dispose();

    [Fact]
    public void Every_branch_gets_every_item()
    {
        int[] items = Signals.Make(100_000, i => i);
        Port<int> port = _graph.From(new Play<int>(items, Kilohertz, Cutting: 2));
        Trace<int>[] branches = [port.Listen(), port.Listen(), port.Then(new Apply<int, int>(item => item)).Listen()];
        _graph.Run();
        Assert.All(branches, branch => Assert.Equal(items, branch.Items));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void Marks_and_times_follow_their_items_through_a_delay_a_change_of_rate_and_a_gap(int cutting)
    {
        Complex32[] impulses = Signals.Make(4003, n => n is 1000 or 3003 ? Complex32.One : 0);
        Trace<Complex32> trace = Scripts.Chain<Complex32>(
            new Play<Complex32>(impulses, Kilohertz, cutting, [(1000, new Note("first")), (2003, new Gap()), (3003, new Note("second"))]),
            new DecimatorBlock { Factor = 10 });
        Assert.Equal([(100, new Note("first")), (201, new Gap()), (301, new Note("second"))], trace.Marks);
        Assert.Equal([100, 301], trace.Items.Index().Where(entry => entry.Item.Real > 0.05).Select(entry => entry.Index));
        Assert.Equal(1.0, trace.Times[100], 1e-12);
        Assert.Equal(1 + 3.003, trace.Times[301], 1e-12);
        Assert.Equal(401, trace.Items.Count);
    }

    [Theory]
    [InlineData(1, 20_000)]
    [InlineData(2, 300_000)]
    public void A_diamond_with_a_long_delay_in_one_branch_does_not_deadlock(int cutting, int delay)
    {
        Complex32[] samples = new RandomSource(1).Samples(delay + 20_000);
        Port<Complex32> port = _graph.From(new Play<Complex32>(samples, Kilohertz, cutting, [(5, new Note("kept"))]));
        Trace<Complex32> sum = _graph.Join(new AddBlock(), port, port.Then(new Hold<Complex32>(delay))).Listen();
        _graph.Run();
        Assert.Equal(samples.Plus(samples), sum.Items);
        Assert.Equal([(5, new Note("kept"))], sum.Marks);
    }

    [Fact]
    public void A_join_ends_with_its_shortest_input_and_has_the_gaps_of_all()
    {
        Port<Complex32> endless = _graph.From(Endless(), Kilohertz).Then(new Apply<int, Complex32>(item => item));
        Trace<Complex32> sum =
            _graph.Join(new AddBlock(), endless, _graph.From(new Play<Complex32>(new Complex32[77], Kilohertz, 1, [(30, new Gap())])))
                .Listen();
        _graph.Run();
        Assert.Equal(Signals.Make(77, i => (Complex32)i), sum.Items);
        Assert.Equal([(30, new Gap())], sum.Marks);
    }

    [Fact]
    public void A_join_refuses_inputs_that_cannot_keep_step()
    {
        Port<Complex32> port = _graph.From(new Complex32[1], Kilohertz), drifting = port.Then(new ClockErrorBlock { Ppm = 1 });
        string Refusal(Port<Complex32> other) =>
            Assert.Throws<BlockRefusedException>(() => _graph.Join(new AddBlock(), port, other)).Message;
        Assert.Contains("one rate", Refusal(port.Then(new DecimatorBlock { Factor = 2 })));
        Assert.Contains("drift apart, because 'clock-error'", Refusal(drifting));
        Assert.Equal(Kilohertz.Rate, _graph.Join(new AddBlock(), drifting, drifting.Then(new GainBlock { Gain = 1 })).Format.Rate);
    }

    [Fact]
    public async Task A_source_waits_for_a_slow_reader()
    {
        ChannelReader<int[]> reader = _graph.From(Endless(), Kilohertz).Then(new Apply<int, int>(item => item)).ToArrayChannel(capacity: 1);
        using var stop = new CancellationTokenSource();
        Task run = _graph.RunAsync(stop.Token);
        long read = 0;
        await foreach (int[] items in reader.ReadAllAsync(Token))
        {
            read += items.Length;
            await Task.Delay(1, Token);
            Assert.InRange(Interlocked.Read(ref _made) - read, 0, 20 * 1000);
            await (read >= 100_000 ? stop.CancelAsync() : Task.CompletedTask);
        }

        await run;
        Assert.Equal(_graph.Report()[0].Sent, read);
    }

    [Fact]
    public void A_stop_drains_what_the_blocks_hold()
    {
        using var stop = new CancellationTokenSource();
        int Cancel(int item)
        {
            stop.Cancel();
            return item;
        }

        Trace<int> trace = _graph.From(Endless(), Kilohertz).Then(new Apply<int, int>(item => item == 50_000 ? Cancel(item) : item))
            .Then(new Hold<int>(30_000)).Listen();
        _graph.Run(stop.Token);
        Assert.Equal(Enumerable.Range(0, (int)_graph.Report()[0].Sent), trace.Items);
        Assert.True(trace.Finished && trace.Items.Count > 50_000);
    }

    [Fact]
    public void A_failing_block_is_named_stops_an_endless_source_and_lets_the_sinks_finish()
    {
        Port<int> source = _graph.From(Endless(), Kilohertz);
        Trace<int> beside = source.Listen();
        Trace<int> behind =
            source.Then(new Apply<int, int>(item => item < 50_123 ? item : throw new InvalidDataException("Too much.")) { Id = "fragile" })
            .Then(new Hold<int>(30_000)).Listen();
        BlockFailedException failure = Assert.Throws<BlockFailedException>(() => _graph.Run());
        Assert.Equal(("fragile", "fragile failed: Too much."), (failure.Block, failure.Message));
        Assert.Equal(Enumerable.Range(0, 50_123), behind.Items);
        Assert.True(beside.Finished && behind.Finished);
    }

    [Fact]
    public void Messages_are_worked_on_at_once_and_leave_in_order()
    {
        Assert.SkipWhen(Environment.ProcessorCount < 2, "Needs two cores.");
        using var secondDone = new ManualResetEventSlim();
        int Work(int item)
        {
            Assert.True(item != 0 || secondDone.Wait(TimeSpan.FromMinutes(1)), "The second message had to wait for the first.");
            secondDone.Set();
            return -item;
        }

        Trace<int> trace = _graph.From(new Play<int>(Signals.Make(500, i => i), new(0), Cutting: 1)).Then(new OnAllCores(Work)).Listen();
        _graph.Run();
        Assert.Equal(Signals.Make(500, i => -i), trace.Items);
    }

    [Fact]
    public void A_failure_on_any_core_is_named()
    {
        Trace<int> trace = _graph.From(Endless(), new StreamFormat(0)).Then(new OnAllCores(item => 100 / (100 - item))).Listen();
        Assert.Equal("on-all-cores", Assert.Throws<BlockFailedException>(() => _graph.Run()).Block);
        Assert.Equal(100, trace.Items.Count);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void Frames_of_several_branches_merge_in_time_order(int cutting)
    {
        Port<int> port = _graph.From(new Play<int>(Signals.Make(30_000, i => i), Kilohertz, cutting));
        Trace<Frame> merged = _graph.Merge(port.Then(new Hold<int>(9000)).Then(new FrameEvery(7)), port.Then(new FrameEvery(3))).Listen();
        _graph.Run();
        Assert.Equal(
            Enumerable.Range(0, 30_000).SelectMany(i => new[] { 7, 3 }.Where(period => i % period == 0).Select(period => (i, period))),
            merged.Items.Select(frame => ((int)Math.Round(frame.Time * 1000), (int)frame.Content.Span[0])));
    }

    [Fact]
    public async Task A_branch_with_nothing_to_say_does_not_hold_back_the_frames_of_another()
    {
        var input = Channel.CreateUnbounded<ReadOnlyMemory<int>>();
        Port<int> port = _graph.From(input.Reader, Kilohertz);
        ChannelReader<Frame> frames = _graph.Merge(port.Then(new FrameEvery(1000)), port.Then(new FrameEvery(3))).ToChannel();
        Task run = _graph.RunAsync(Token);
        await input.Writer.WriteAsync(new[] { 1, 2, 3, 4, 5 }, Token);
        Assert.Equal(0.002, (await frames.ReadAsync(Token).AsTask().WaitAsync(TimeSpan.FromMinutes(1), Token)).Time, 1e-9);
        input.Writer.Complete();
        await run;
    }

    [Fact]
    public async Task Leaving_the_loop_stops_an_endless_graph() =>
        Assert.Equal(
            [0, 2, 4],
            await _graph.From(Endless(), Kilohertz).Then(new Apply<int, int>(item => 2 * item)).RunAsync(Token).Take(3).ToListAsync(Token));

    [Fact]
    public async Task A_failure_reaches_the_loop_after_the_last_item()
    {
        int count = 0;
        await Assert.ThrowsAsync<BlockFailedException>(async () =>
        {
            await foreach (int item in _graph.From(Endless(), Kilohertz).Then(new Apply<int, int>(item => 1 / (5123 - item))).RunAsync(
                Token))
            {
                count++;
            }
        });
        Assert.Equal(5123, count);
    }

    [Fact]
    public void Limits_hold_in_code_as_in_files()
    {
        BlockRefusedException refusal = Assert.Throws<BlockRefusedException>(() =>
            _graph.From(new Complex32[1], Kilohertz).Then(new MatchedFilterBlock { Baud = 100, Pulse = new() { Rrc = 3 } }));
        Assert.Equal("matched-filter: rrc is 3; it must lie between 0.01 and 1.", refusal.Message);
    }

    private async IAsyncEnumerable<ReadOnlyMemory<int>> Endless()
    {
        while (true)
        {
            await Task.Yield();
            int first = (int)Interlocked.Add(ref _made, 1000) - 1000;
            yield return Signals.Make(1000, i => first + i);
        }
    }

    private sealed record Hold<T>(int Items) : Block<T, T>
    {
        public override Stage<T, T> Bind(StreamFormat input) => new Holding(input, Items);

        private sealed class Holding(StreamFormat format, int items) : Stage<T, T>(format)
        {
            private readonly Queue<T> _held = new();

            public override double Delay => items;

            public override void Process(ReadOnlySpan<T> input, Output<T> output)
            {
                foreach (T item in input)
                {
                    _held.Enqueue(item);
                    output.Write(_held.Count > items ? [_held.Dequeue()] : []);
                }
            }

            public override void Flush(Output<T> output)
            {
                output.Write([.. _held]);
                _held.Clear();
            }
        }
    }

    private sealed record FrameEvery(int Period) : Block<int, Frame>
    {
        public override Stage<int, Frame> Bind(StreamFormat input) => new Framing(Period);

        private sealed class Framing(int period) : Stage<int, Frame>(new(0))
        {
            public override void Process(ReadOnlySpan<int> input, Output<Frame> output)
            {
                for (int i = 0; i < input.Length; i++)
                {
                    output.Write(input[i] % period == 0 ? [new Frame(InputClock.TimeAt(InputPosition + i), new[] { (byte)period })] : []);
                }
            }
        }
    }

    private sealed record OnAllCores(Func<int, int> Work) : ParallelBlock<int, int>
    {
        public override ParallelStage<int, int> Bind(StreamFormat input) => new Working(input, Work);

        private sealed class Working(StreamFormat format, Func<int, int> work) : ParallelStage<int, int>(format)
        {
            public override Func<int, int> CreateWorker() => work;
        }
    }
}
