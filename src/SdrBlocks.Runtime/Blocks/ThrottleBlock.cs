using System.Diagnostics;

namespace SdrBlocks.Runtime;

/// <summary>Passes its input on in real time, so that a recording plays as a radio would.</summary>
/// <remarks>Frames come at their times. It does not wait out a gap in a stream, nor does it hold up a graph that is stopping.</remarks>
[Block("throttle")]
public sealed record ThrottleBlock : Block
{
    /// <summary>How many times faster than real time.</summary>
    [Limits(1e-3, 1e6)]
    public double Speed { get; init; } = 1;

    /// <inheritdoc/>
    protected internal override bool TakesChannels => true;

    /// <inheritdoc/>
    protected internal override Port Connect(Wiring wiring) => (Port)typeof(Pacing<>).MakeGenericType(wiring.Input().ItemType)
        .GetMethod(nameof(Pacing<>.Connect))!.Invoke(null, [wiring, Speed])!;

    private sealed class Pacing<T>(StreamFormat format, double speed) : Stage<T, T>(format)
    {
        private const double StepSeconds = 0.02;

        private long _began;
        private double? _firstTime;
        private double _played;

        public override bool KeepsReal => true;

        internal override int MostItems => Math.Max(1, (int)(Format.Rate * speed * StepSeconds));

        public static Port<T> Connect(Wiring wiring, double speed) =>
            wiring.Add(wiring.Input<T>(), new Pacing<T>(wiring.Input().Format, speed));

        public override void Process(ReadOnlySpan<T> input, Output<T> output)
        {
            _began = _began == 0 ? Stopwatch.GetTimestamp() : _began;
            if (Format.Rate > 0)
            {
                _played += input.Length / Format.Rate;
            }
            else if (input[^1] is IMessage message)
            {
                _played = message.Time - (_firstTime ??= message.Time);
            }

            output.Write(input);
        }

        internal override async ValueTask PauseAsync()
        {
            while (!Stopping.IsCancellationRequested
                && (_played / speed) - Stopwatch.GetElapsedTime(_began).TotalSeconds is > 1e-3 and var early)
            {
                await Task.Delay(TimeSpan.FromSeconds(Math.Min(early, 60)), Stopping)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
    }
}
