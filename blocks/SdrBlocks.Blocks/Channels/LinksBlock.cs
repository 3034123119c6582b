using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Blocks;

/// <summary>The paths from one of the input's channels to one of the output's.</summary>
public sealed record LinkSettings
{
    /// <summary>The input's channel, from 0.</summary>
    [Limits(0, 63)]
    public int From { get; init; }

    /// <summary>The output's.</summary>
    [Limits(0, 63)]
    public int To { get; init; }

    /// <summary>The gain of each path, such as [0.8, 0.3+0.4j]. They are not scaled.</summary>
    public required IReadOnlyList<Complex32> Gains { get; init; }

    /// <summary>The delay of each; by default 0, 1, 2 and so on. Where the input states no symbol rate, they count samples.</summary>
    [Unit("symbols")]
    public IReadOnlyList<double>? Delays { get; init; }
}

/// <summary>A channel of fixed paths from several senders to one or more receivers.</summary>
[Block("links")]
public sealed record LinksBlock : Block<Complex32, Complex32>
{
    /// <summary>The links. Those to one receiver add up.</summary>
    public required IReadOnlyList<LinkSettings> Paths { get; init; }

    /// <summary>How far above the receivers' centre the carrier lies.</summary>
    [Unit("Hz")]
    public double Offset { get; init; }

    /// <inheritdoc/>
    protected override bool TakesChannels => true;

    /// <inheritdoc/>
    public override Stage<Complex32, Complex32> Bind(StreamFormat input)
    {
        if (Paths.Count is 0 or > 256 || Paths.Any(link => link.From >= input.Channels || link.From < 0 || link.To is < 0 or > 63))
        {
            throw new ParameterException($"It needs 1 to 256 links, from the input's channels 0 to {input.Channels - 1}.", nameof(Paths));
        }

        if (!(Math.Abs(Offset) <= input.ChannelRate / 2))
        {
            throw new ParameterException(
                $"The offset lies outside the input, whose rate is {Numbers.Format(input.ChannelRate)}.", nameof(Offset));
        }

        (int receivers, double samplesPerSymbol) = (Paths.Max(link => link.To) + 1, input.ChannelRate / input.Get<Signal>()?.Baud ?? 1);
        Link Create(LinkSettings link)
        {
            IEnumerable<double> delays = link.Delays ?? link.Gains.Select((_, path) => (double)path);
            var paths = new Multipath(link.Gains, [.. delays.Select(delay => delay * samplesPerSymbol)]);
            return new(link.From, link.To, paths, new(Offset / input.ChannelRate));
        }

        StreamFormat format = input.Derive(input.ChannelRate * receivers).With(input.Get<Signal>()) with { Channels = receivers };
        return new Linking(format, input.Channels, [.. Paths.Select(Create)]);
    }

    private sealed record Link(int From, int To, Multipath Paths, Mixer Carrier);

    /// <summary>All paths hold back the same number of samples, so their outputs line up.</summary>
    private sealed class Linking(StreamFormat format, int senders, Link[] links) : Stage<Complex32, Complex32>(format)
    {
        private readonly StepBuffer _steps = new(senders);
        private readonly Complex32[] _sent = new Complex32[StepBuffer.MostSteps];
        private readonly Complex32[] _heard = new Complex32[links[0].Paths.MaxOutput(StepBuffer.MostSteps)];

        public override double Delay => (links[0].Paths.Delay + 2) * senders;

        public override void Process(ReadOnlySpan<Complex32> input, Output<Complex32> output)
        {
            while (_steps.TryTake(ref input, out ReadOnlySpan<Complex32> steps))
            {
                Send(steps, output);
            }
        }

        public override void Flush(Output<Complex32> output)
        {
            Send([], output);
            _steps.Reset();
        }

        /// <summary>No steps end the stream.</summary>
        private void Send(ReadOnlySpan<Complex32> steps, Output<Complex32> output)
        {
            (int length, int count, int receivers) = (steps.Length / senders, 0, Format.Channels);
            int most = links[0].Paths.MaxOutput(length) * receivers;
            Span<Complex32> sums = output.GetSpan(most)[..most];
            sums.Clear();
            foreach ((int from, int to, Multipath paths, Mixer carrier) in links)
            {
                for (int i = 0; i < length; i++)
                {
                    _sent[i] = steps[(i * senders) + from];
                }

                count = length > 0 ? paths.Process(_sent.AsSpan(0, length), _heard) : paths.Finish(_heard);
                carrier.Process(_heard.AsSpan(0, count), _heard.AsSpan(0, count));
                for (int i = 0; i < count; i++)
                {
                    sums[(i * receivers) + to] += _heard[i];
                }
            }

            output.Advance(count * receivers);
        }
    }
}
