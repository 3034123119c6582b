using System.Diagnostics;

namespace SdrBlocks.Runtime.Execution;

/// <summary>
/// A node with several inputs. It holds as much of each as the longest declared delay, so that the quick branch of a diamond
/// can never stall the fork before the slow branch has got what it needs; beyond that, an input waits.
/// </summary>
internal abstract class FanInNode<TIn, TOut> : Node
{
    private readonly Doorbell _doorbell = new();
    private readonly Link<TIn>[] _links;
    private readonly bool[] _ended;

    protected FanInNode(string name, Stage stage, IReadOnlyList<Port<TIn>> from, Sender<TOut> sender)
        : base(name, stage, from)
    {
        _links = [.. from.Select(port => port.Sender.AddLink(_doorbell))];
        _ended = new bool[from.Count];
        Inputs = [.. from.Select(_ => new ChunkCursor<TIn>())];
        (LongestDelay, Sender) = (from.Max(port => port.Delay), sender);
    }

    public override double? QueueFill => _links.Max(link => link.Fill);

    protected ChunkCursor<TIn>[] Inputs { get; }

    protected Sender<TOut> Sender { get; }

    /// <summary>Whether the output has ended, although some inputs have not.</summary>
    protected bool IsDone { get; set; }

    /// <summary>In seconds.</summary>
    protected double LongestDelay { get; }

    public override async Task RunAsync(CancellationToken stop)
    {
        while (_ended.Contains(false) && !IsDone)
        {
            bool moved = false;
            for (int i = 0; i < _links.Length; i++)
            {
                if (Wants(i) && _links[i].Reader.TryRead(out Chunk<TIn>? chunk))
                {
                    Take(i, chunk);
                    moved = true;
                }
                else if (!_ended[i] && _links[i].Reader.Completion.IsCompleted)
                {
                    moved = _ended[i] = true;
                }
            }

            if (moved)
            {
                (long start, double progress) = (Stopwatch.GetTimestamp(), Combine());
                Stage.CountWork(start);
                await Sender.SendAsync(progress).ConfigureAwait(false);
            }
            else
            {
                await _doorbell.WaitAsync().ConfigureAwait(false);
            }
        }

        Flush();
    }

    public override Task DiscardInputAsync() => Task.WhenAll(_links.Select(link => link.DiscardAsync()));

    protected bool HasEnded(int input) => _ended[input];

    protected abstract bool Wants(int input);

    protected virtual void Take(int input, Chunk<TIn> chunk) => Inputs[input].Add(chunk);

    /// <summary>Writes all that the inputs held allow, and returns the output's progress.</summary>
    protected abstract double Combine();

    protected virtual void Flush()
    {
    }
}

/// <summary>
/// Takes the same number of items from each input. Marks and times are the first input's; a gap in any input, or its end, is the output's.
/// </summary>
internal sealed class JoinNode<TIn, TOut>(string name, JoinStage<TIn, TOut> stage, IReadOnlyList<Port<TIn>> from, Sender<TOut> sender)
    : FanInNode<TIn, TOut>(name, stage, from, sender)
{
    private readonly double _rate = from[0].Format.Rate;
    private readonly ReadOnlyMemory<TIn>[] _items = new ReadOnlyMemory<TIn>[from.Count];
    private readonly EventRelay<TOut> _relay = new(stage, sender.Output, stage.Format.Rate / from[0].Format.Rate);
    private bool _gapBeside;

    protected override bool Wants(int input) => Inputs[input].Held <= (LongestDelay * _rate) + Chunk<TIn>.UsualItems;

    protected override double Combine()
    {
        while (true)
        {
            _relay.Relay(Inputs[0]);
            int count = int.MaxValue;
            for (int i = 0; i < Inputs.Length; i++)
            {
                _gapBeside |= Inputs[i].SkipEvents();
                _items[i] = Inputs[i].Peek();
                count = Math.Min(count, _items[i].Length);
                IsDone |= _items[i].IsEmpty && HasEnded(i);
            }

            if (count == 0)
            {
                return Inputs[0].Progress - stage.DelaySeconds(_rate);
            }

            if (_gapBeside && Inputs[0].Position > 0)
            {
                _relay.Relay(Inputs[0], new Gap());
            }

            _gapBeside = false;
            for (int i = 0; i < Inputs.Length; i++)
            {
                _items[i] = _items[i][..count];
                Inputs[i].Skip(count);
            }

            stage.Process(_items, Sender.Output);
        }
    }

    protected override void Flush() => _relay.Flush();
}

/// <summary>
/// Puts the messages of several links in time order. One leaves when every other link has a later one, or has got past it.
/// </summary>
internal sealed class MergeNode<T>(string name, Stage stage, IReadOnlyList<Port<T>> from, Sender<T> sender)
    : FanInNode<T, T>(name, stage, from, sender)
    where T : IMessage
{
    private readonly double[] _reached = [.. from.Select(_ => double.NegativeInfinity)];

    protected override bool Wants(int input) =>
        Inputs[input].Held == 0 || _reached[input] - Inputs[input].Peek().Span[0].Time <= LongestDelay;

    protected override void Take(int input, Chunk<T> chunk)
    {
        _reached[input] = Math.Max(_reached[input], chunk.Progress);
        base.Take(input, chunk);
    }

    protected override double Combine()
    {
        while (true)
        {
            (int first, double earliest) = (-1, double.PositiveInfinity);
            for (int i = 0; i < Inputs.Length; i++)
            {
                Inputs[i].SkipEvents();
                double time = Inputs[i].Held > 0 ? Inputs[i].Peek().Span[0].Time : HasEnded(i) ? double.PositiveInfinity : _reached[i];
                (first, earliest) = time < earliest ? (i, time) : (first, earliest);
            }

            if (first < 0 || Inputs[first].Held == 0)
            {
                return earliest;
            }

            Sender.Output.Write(Inputs[first].Peek().Span[0]);
            Inputs[first].Skip(1);
        }
    }
}
