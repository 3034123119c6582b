using SdrBlocks.Core.Filters;

namespace SdrBlocks.Blocks;

/// <summary>Runs any <see cref="StreamFilter"/>.</summary>
internal class FilterStage(StreamFormat format, StreamFilter filter) : Stage<Complex32, Complex32>(format)
{
    public override double Delay => filter.Delay + filter.Step;

    public override void Process(ReadOnlySpan<Complex32> input, Output<Complex32> output) =>
        output.Advance(filter.Process(input, output.GetSpan(filter.MaxOutput(input.Length))));

    public override void Flush(Output<Complex32> output) => output.Advance(filter.Finish(output.GetSpan(filter.MaxOutput(0))));

    /// <summary>
    /// A filter that may hold back 10 ms more of its input, where that makes it faster. A slow stream so gets the direct form.
    /// </summary>
    public static FirFilter Fir(StreamFormat input, float[] taps, int decimation) =>
        new(taps, decimation, slack: (int)Math.Min(0.01 * input.ChannelRate, int.MaxValue));

    /// <summary>
    /// Runs a filter of its own on each of the input's channels. The rate of <paramref name="format"/> is that of them all.
    /// </summary>
    public static Stage<Complex32, Complex32> ForEachChannel(StreamFormat input, StreamFormat format, Func<StreamFilter> create) =>
        input.Channels == 1
            ? new FilterStage(format, create())
            : new Bank(format with { Channels = input.Channels }, [.. Enumerable.Range(0, input.Channels).Select(_ => create())]);

    private sealed class Bank(StreamFormat format, StreamFilter[] filters) : Stage<Complex32, Complex32>(format)
    {
        private readonly StepBuffer _steps = new(filters.Length);
        private readonly Complex32[] _channel = new Complex32[StepBuffer.MostSteps];
        private readonly Complex32[] _filtered = new Complex32[filters[0].MaxOutput(StepBuffer.MostSteps)];

        public override double Delay => (filters[0].Delay + filters[0].Step + 1) * filters.Length;

        public override void Process(ReadOnlySpan<Complex32> input, Output<Complex32> output)
        {
            while (_steps.TryTake(ref input, out ReadOnlySpan<Complex32> steps))
            {
                Filter(steps, output);
            }
        }

        public override void Flush(Output<Complex32> output)
        {
            Filter([], output);
            _steps.Reset();
        }

        /// <summary>No steps end the stream.</summary>
        private void Filter(ReadOnlySpan<Complex32> steps, Output<Complex32> output)
        {
            (int length, int count) = (steps.Length / filters.Length, 0);
            Span<Complex32> room = output.GetSpan(filters[0].MaxOutput(length) * filters.Length);
            for (int channel = 0; channel < filters.Length; channel++)
            {
                for (int i = 0; i < length; i++)
                {
                    _channel[i] = steps[(i * filters.Length) + channel];
                }

                count = length > 0 ? filters[channel].Process(_channel.AsSpan(0, length), _filtered) : filters[channel].Finish(_filtered);
                for (int i = 0; i < count; i++)
                {
                    room[(i * filters.Length) + channel] = _filtered[i];
                }
            }

            output.Advance(count * filters.Length);
        }
    }
}
