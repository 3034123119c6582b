using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Synchronization;

namespace SdrBlocks.Blocks;

/// <summary>Finds a stream's periodic training, takes out timing and carrier, and marks the channel and the noise.</summary>
/// <remarks>
/// It takes two samples a symbol from a matched filter, and interpolates between the trainings on both sides of the data.
/// Where there is no training it gives nothing, so noise is never decoded.
/// </remarks>
[Block("channel-estimator")]
public sealed record ChannelEstimatorBlock : Block<Complex32, Complex32>
{
    private const int SamplesPerSymbol = TrainingTracker.SamplesPerSymbol;

    /// <summary>The known bits at the start of each period.</summary>
    public required BitString Training { get; init; }

    /// <summary>How those bits become symbols.</summary>
    public Constellation Constellation { get; init; } = Constellation.Qpsk;

    /// <summary>The length of a period, training included.</summary>
    [Unit("symbols")]
    [Limits(2, 65536)]
    public required int Period { get; init; }

    /// <summary>The paths arrive within one symbol less than this of each other.</summary>
    [Limits(1, 12)]
    public int Taps { get; init; } = 1;

    /// <summary>How far from the centre the carrier may lie; by default a twentieth of the symbol rate.</summary>
    [Unit("Hz")]
    [Limits(0, StreamFormat.MaxRate)]
    public double? MaxOffset { get; init; }

    /// <summary>The channel estimates marked in each period. More follow a faster channel.</summary>
    [Limits(1, 64)]
    public int Updates { get; init; } = 2;

    /// <inheritdoc/>
    public override Stage<Complex32, Complex32> Bind(StreamFormat input)
    {
        if (input.Get<Signal>() is not { FrontEnd: FrontEnd.PulseMatched, Pulse: { } pulse } signal)
        {
            throw new ArgumentException("It needs a matched-filter before it.");
        }

        if (Math.Abs((input.Rate / signal.Baud) - SamplesPerSymbol) > 1e-9)
        {
            throw new ArgumentException(
                $"It needs a rate of {SamplesPerSymbol} samples a symbol, "
                + $"but gets {Numbers.Format(input.Rate / signal.Baud)}. Put a fractional-sampler before it.");
        }

        double maxOffset = MaxOffset / signal.Baud ?? 0.05;
        if (maxOffset > 0.125)
        {
            throw new ParameterException(
                $"The offset can be at most an eighth of the symbol rate, {Numbers.Format(signal.Baud / 8)} Hz.", nameof(MaxOffset));
        }

        Complex32[] training = Training.Map(Constellation, nameof(Training));
        var tracker = new TrainingTracker(training, Period, pulse, Taps, maxOffset);
        var channel = new KnownChannel(Taps, tracker.Precursors)
        {
            MarkTaps = tracker.Paths,
            Shape = ChannelShape.OfPulse(pulse, SamplesPerSymbol),
        };
        StreamFormat format = input.With(channel)
            .With(new Periodic(Period * SamplesPerSymbol) { Training = Training.Values, Constellation = Constellation });
        return new Tracking(format, tracker, training.Length, Period, Math.Min(Updates, Period - training.Length));
    }

    private sealed class Tracking : Stage<Complex32, Complex32>
    {
        private readonly TrainingTracker _tracker;
        private readonly int[] _updateSymbols;
        private readonly double[] _updateFractions;
        private readonly Counter _locks;
        private readonly Counter _periods;

        public Tracking(StreamFormat format, TrainingTracker tracker, int training, int period, int updates)
            : base(format)
        {
            (_tracker, _locks, _periods) = (tracker, AddCounter("locks"), AddCounter("periods"));

            // The data is cut into equal parts, each with the channel at its middle; the first part also covers the training.
            double part = (double)(period - training) / updates;
            _updateSymbols = [0, .. Enumerable.Range(1, updates).Select(update => training + (int)Math.Round(update * part))];
            _updateFractions = [.. Enumerable.Range(0, updates).Select(update => ((training / 2.0) + ((update + 0.5) * part)) / period)];
        }

        public override double Delay => _tracker.Delay;

        public override bool KeepsOwnTime => true;

        public override void Process(ReadOnlySpan<Complex32> input, Output<Complex32> output)
        {
            _tracker.Write(input);
            Drain(output);
        }

        public override void Flush(Output<Complex32> output)
        {
            _tracker.Finish();
            Drain(output);
            _tracker.Reset();
        }

        private void Drain(Output<Complex32> output)
        {
            while (_tracker.TryRead(out TrackedPeriod period))
            {
                _periods.Add();
                output.SetTime(InputClock.TimeAt(period.Position), InputClock.Step * period.Step);
                output.Mark(new PeriodStart(10 * Math.Log10(period.Snr)));
                for (int update = 0; update < _updateFractions.Length; update++)
                {
                    var paths = new Complex32[_tracker.Paths];
                    period.PathsAt(_updateFractions[update], paths);
                    output.Mark(new ChannelMark(paths, period.NoiseVariance));
                    output.Write(
                        period.Samples[(_updateSymbols[update] * SamplesPerSymbol)..(_updateSymbols[update + 1] * SamplesPerSymbol)]);
                }

                if (!period.Tail.IsEmpty)
                {
                    output.Write(period.Tail);
                    output.Mark(new Gap());
                }
            }

            _locks.Add(_tracker.Acquisitions - _locks.Value);
        }
    }
}
