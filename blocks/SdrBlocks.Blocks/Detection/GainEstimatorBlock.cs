using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Gains;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Blocks;

/// <summary>Marks the noise, and the size and the statistics of a gain that fades or turns, for a detector that needs no more.</summary>
/// <remarks>
/// It takes one sample at the middle of each symbol, and needs no known one. The carrier must lie at the centre, well within the
/// Doppler spread; without fading, what is left of an offset counts as phase noise.
/// </remarks>
[Block("gain-estimator")]
public sealed record GainEstimatorBlock : Block<Complex32, Complex32>
{
    /// <summary>bpsk, qpsk, 8psk, 16qam, 64qam, or the points in the order of their labels.</summary>
    public required Constellation Constellation { get; init; }

    /// <summary>Whether the symbols are encoded differentially.</summary>
    public bool Differential { get; init; }

    /// <summary>
    /// In place of that: the point of label 0 comes before every so many symbols. It finds those pilots, also after a slip.
    /// </summary>
    [Unit("symbols")]
    [Limits(1, 127)]
    public int? Pilots { get; init; }

    /// <summary>What is known of the gain.</summary>
    public GainSettings Gain { get; init; } = new();

    /// <summary>The symbols of each estimate, which it holds back.</summary>
    [Unit("symbols")]
    [Limits(256, 1 << 20)]
    public int Window { get; init; } = 4096;

    /// <inheritdoc/>
    public override Stage<Complex32, Complex32> Bind(StreamFormat input)
    {
        double baud = input.Get<Signal>()?.Baud ?? input.Rate;
        if (Math.Abs((input.Rate / baud) - 1) > 1e-9)
        {
            throw new ArgumentException($"It needs a rate of one sample a symbol, but gets {Numbers.Format(input.Rate / baud)}.");
        }

        if (Differential && Pilots is not null)
        {
            throw new ArgumentException("Give either 'differential' or 'pilots'.");
        }

        (GainHints hints, int period) = (Gain.Create(baud), Pilots + 1 ?? 1);
        var shape = new ChannelShape { Gain = hints.Example, Code = Differential ? InnerCode.Differential(Constellation) : null };
        StreamFormat format = input.With(new Signal(baud)).With(new KnownChannel(1) { Shape = shape }).With(Pilots is null
            ? input.Get<Periodic>()
            : new Periodic(period) { Training = new byte[Constellation.BitsPerSymbol], Constellation = Constellation });
        int window = Window / period * period;
        Complex32[] means = [.. Enumerable.Range(0, Pilots is null ? 0 : window)
            .Select(n => n % period == 0 ? Constellation.Points[0] : 0)];
        return new Estimating(format, new(Constellation, window, hints), means, window, period);
    }

    private sealed class Estimating(StreamFormat format, GainEstimator estimator, Complex32[] means, int window, int period)
        : Stage<Complex32, Complex32>(format)
    {
        private readonly History<Complex32> _samples = new();

        /// <summary>For each place in a period, how well its samples have lately agreed with those of the next period.</summary>
        private readonly Complex32[] _agreements = new Complex32[period];
        private ChannelMark? _mark;
        private bool _hasFit;

        public override double Delay => window + period;

        public override bool KeepsOwnTime => period > 1;

        public override string? Status => _mark is not { Gain: { } gain } mark ? null
            : $"Es/N0 {10 * Math.Log10(mark.Taps.Span[0].MagnitudeSquared / mark.NoiseVariance):F1} dB, " + (gain.Fades
                ? $"Doppler spread {gain.Doppler * Format.Rate:G3} Hz"
                : $"phase noise {double.RadiansToDegrees(gain.PhaseStepRadians):F1} degrees");

        public override void Process(ReadOnlySpan<Complex32> input, Output<Complex32> output)
        {
            _samples.Append(input);
            while (_samples.Count >= window + period)
            {
                Send(output);
            }
        }

        public override void OnMark(Mark mark, Output<Complex32> output)
        {
            if (mark is not ChannelMark)
            {
                output.Forward(mark);
            }
        }

        public override void Flush(Output<Complex32> output)
        {
            while (_samples.Count > 0)
            {
                Send(output);
            }

            _samples.Reset();
            Array.Clear(_agreements);
            _hasFit = false;
        }

        private void Send(Output<Complex32> output)
        {
            if (period > 1)
            {
                Align(output);
                output.SetTime(InputClock.TimeAt(_samples.Start), InputClock.Step);
            }

            // A short rest tells less than the last whole window.
            ReadOnlySpan<Complex32> samples = _samples.Held[..Math.Min(window, _samples.Count)];
            if (!_hasFit || samples.Length > window / 2)
            {
                GainFit fit = estimator.Estimate(samples, means.AsSpan(0, Math.Min(means.Length, samples.Length)));
                output.Mark(_mark = new(new Complex32[] { fit.Amplitude }, fit.NoiseVariance) { Gain = fit.Statistics });
                _hasFit = true;
            }

            output.Write(samples);
            _samples.DiscardBefore(_samples.Start + samples.Length);
        }

        /// <summary>Drops the samples before the first pilot. A place must be clearly better to end an alignment.</summary>
        private void Align(Output<Complex32> output)
        {
            ReadOnlySpan<Complex32> samples = _samples.Held[..Math.Min(window + period, _samples.Count)];
            int best = 0;
            for (int place = 0; place < period; place++)
            {
                _agreements[place] /= 4;
                for (int n = place; n + period < samples.Length; n += period)
                {
                    Complex32 product = samples[n + period] * samples[n].Conjugate();
                    _agreements[place] += float.IsFinite(product.MagnitudeSquared) ? product : 0;
                }

                best = _agreements[place].Magnitude > _agreements[best].Magnitude ? place : best;
            }

            if (_agreements[best].Magnitude > _agreements[0].Magnitude * (_hasFit ? 2 : 1))
            {
                if (_hasFit)
                {
                    output.Mark(new Gap());
                }

                _samples.DiscardBefore(_samples.Start + best);
                (Complex32 found, _hasFit) = (_agreements[best], false);
                Array.Clear(_agreements);
                _agreements[0] = found;
            }
        }
    }
}
