using System.Runtime.InteropServices;
using SdrBlocks.Core.Bursts;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Waveforms;

/// <summary>
/// Finds a waveform's bursts in a stream by their known symbols, and cuts each as a <see cref="WaveformCandidate"/> for the burst receiver.
/// </summary>
public sealed class WaveformFinder : IFinder<WaveformCandidate>
{
    /// <summary>Noise gives at most one candidate in so many symbols, if there are enough known ones for that.</summary>
    private const double SymbolsPerFalseAlarm = 3e4;

    /// <summary>A peak near others counts unless one has so many nats more, and a tenth more, or too many beat it.</summary>
    private const double RivalLead = 8;

    private const int MostBetterRivals = 2, PieceSamples = 4096;

    private readonly WaveformFormat _format;
    private readonly SearchPlan _plan;
    private readonly double _independence;
    private readonly (Mixer? Mixer, Resampler Filter, History<Complex32> Samples)[] _bands;
    private readonly (TemplateCorrelator Correlator, float Threshold)[] _searches;
    private readonly int _near, _span, _before, _blockSamples;
    private readonly Complex32[] _mixed = new Complex32[PieceSamples], _filtered;
    private readonly float[] _shares = new float[TemplateCorrelator.Positions], _frequencies = new float[TemplateCorrelator.Positions];
    private readonly List<Peak> _peaks = [];
    private readonly Queue<WaveformCandidate> _found = [];

    /// <summary>The first position, in a band's samples, that has not been tried; and the first whose peak has not been judged.</summary>
    private long _scanned, _judged;

    /// <param name="format">What to look for.</param>
    /// <param name="sampleRate">The stream's rate, in hertz.</param>
    public WaveformFinder(WaveformFormat format, double sampleRate)
    {
        (_format, _plan) = (format, format.Plan);
        double input = sampleRate / format.Waveform.Baud, least = Math.Max(1, 1.4 * format.Waveform.Modulation.Bandwidth);
        Require.That(
            input >= least,
            FormattableString.Invariant(
                $"A sample rate of {sampleRate:0.###} is too low for this signal, which needs {least * format.Waveform.Baud:0}."));
        Require.That(_plan.Bands[^1] < input / 2, "The offset reaches outside the input's band.", "receiver.max-offset");
        _independence = Math.Min(1, input / _plan.TapsPerSymbol);
        ImpulseResponse filter = _plan.Filter(input);
        _bands = [.. _plan.Bands.Select(centre => (
            centre == 0 ? null : new Mixer(-centre / input),
            new Resampler(filter, input / _plan.SamplesPerSymbol), new History<Complex32>()))];
        _searches = [.. _plan.Templates.Select(template => (new TemplateCorrelator(template, _plan), Threshold(template)))];
        _near = (_plan.Delays * _plan.SamplesPerSymbol) + _plan.Hop;
        _span = _plan.Templates.Max(template => template.Last - template.First) + _near;
        _before = format.Margin * _plan.SamplesPerSymbol;
        _blockSamples = _plan.Templates.Zip(_searches).Max(pair => pair.First.First + pair.Second.Correlator.Samples);
        _filtered = new Complex32[_bands[0].Filter.MaxOutput(PieceSamples)];
        Reset();
    }

    /// <inheritdoc/>
    public double Delay =>
        (Math.Max(_format.CandidateSamples, _span + _near + _blockSamples + BlockStep) * _bands[0].Filter.Step) + _bands[0].Filter.Delay
            + 2;

    private static int Lanes => TemplateCorrelator.Positions;

    private int BlockStep => Lanes * _plan.Hop;

    /// <summary>Starts a new stream. Candidates that were found can still be read.</summary>
    public void Reset()
    {
        // A burst may have begun a little before the stream did.
        _scanned = _judged = -8 * _plan.SamplesPerSymbol;
        _peaks.Clear();
        foreach ((Mixer? mixer, Resampler filter, History<Complex32> samples) in _bands)
        {
            mixer?.Reset();
            filter.Reset();
            samples.Reset(_before - (int)_scanned);
        }
    }

    /// <inheritdoc/>
    public void Write(ReadOnlySpan<Complex32> input)
    {
        for (int count; !input.IsEmpty; input = input[count..])
        {
            count = Math.Min(input.Length, PieceSamples);
            foreach ((Mixer? mixer, Resampler filter, History<Complex32> samples) in _bands)
            {
                mixer?.Process(input[..count], _mixed.AsSpan(0, count));
                samples.Append(_filtered.AsSpan(0, filter.Process(mixer is null ? input[..count] : _mixed.AsSpan(0, count), _filtered)));
            }

            Advance();
        }
    }

    /// <inheritdoc/>
    public void Finish()
    {
        foreach ((_, Resampler filter, History<Complex32> samples) in _bands)
        {
            samples.Append(_filtered.AsSpan(0, filter.Finish(_filtered)));
            samples.AppendZeros(_format.CandidateSamples + _span + _near + _blockSamples + BlockStep);
        }

        Advance();
        Reset();
    }

    /// <inheritdoc/>
    public WaveformCandidate? Read() => _found.TryDequeue(out WaveformCandidate? candidate) ? candidate : null;

    /// <summary>Chernoff's bound on the beta distribution of the share that a few of noise's dimensions have of all.</summary>
    internal static double Evidence(double share, double fitted, double dimensions)
    {
        (double usual, share) = (Math.Min(fitted / dimensions, 0.9), Math.Min(share, 0.995));
        return share <= usual ? 0 : dimensions * ((usual * Math.Log(usual / share)) + ((1 - usual) * Math.Log((1 - usual) / (1 - share))));
    }

    private double Evidence(Template template, double share) =>
        Evidence(share, template.Groups.Length * _plan.Delays, template.Taps * _independence);

    /// <summary>With few known symbols it stays within reach of a strong burst, and the receiver then has more to turn away.</summary>
    private float Threshold(Template template)
    {
        double evidence = Math.Min(Math.Log(_plan.Cells * SymbolsPerFalseAlarm), Evidence(template, 0.6));
        return Enumerable.Range(1, 600).Select(step => step / 1000f).FirstOrDefault(share => Evidence(template, share) > evidence, 0.6f);
    }

    private void Advance()
    {
        long end = _bands[0].Samples.End;
        for (; _scanned + _blockSamples <= end; _scanned += BlockStep)
        {
            for (int band = 0; band < _bands.Length; band++)
            {
                for (int search = 0; search < _searches.Length; search++)
                {
                    Scan(band, search);
                }
            }
        }

        long ripe = Math.Min(_scanned - _span - _near, end + _before - _format.CandidateSamples);
        ReadOnlySpan<Peak> peaks = CollectionsMarshal.AsSpan(_peaks);
        for (int i = 0; i < peaks.Length && peaks[i].Position < ripe; i++)
        {
            if (peaks[i].Position >= _judged && Stands(peaks, i) && !IsCarrier(peaks[i]))
            {
                Cut(peaks[i]);
            }
        }

        _judged = Math.Max(_judged, ripe);
        int stale = 0;
        while (stale < _peaks.Count && _peaks[stale].Position < _judged - _span)
        {
            stale++;
        }

        _peaks.RemoveRange(0, stale);
        foreach ((_, _, History<Complex32> samples) in _bands)
        {
            samples.DiscardBefore(_judged - _before);
        }
    }

    private void Scan(int band, int search)
    {
        (TemplateCorrelator correlator, float threshold) = _searches[search];
        Template template = _plan.Templates[search];
        correlator.Correlate(_bands[band].Samples.Slice(_scanned + template.First, correlator.Samples), _shares, _frequencies);
        for (int i = FloatSpan.Max(_shares) > threshold ? 0 : Lanes; i < Lanes; i++)
        {
            // Of a hill only the top is kept; one at the block's edge may turn out to be a slope.
            if (_shares[i] > threshold && (i == 0 || _shares[i] > _shares[i - 1]) && (i == Lanes - 1 || _shares[i] >= _shares[i + 1]))
            {
                var peak = new Peak(
                    _scanned + (i * _plan.Hop), template, band, (int)_frequencies[i], _shares[i], Evidence(template, _shares[i]));
                int place = _peaks.Count;
                while (place > 0 && _peaks[place - 1].Position > peak.Position)
                {
                    place--;
                }

                _peaks.Insert(place, peak);
            }
        }
    }

    private bool Stands(ReadOnlySpan<Peak> peaks, int index)
    {
        (Peak peak, int better) = (peaks[index], 0);
        foreach (int side in (ReadOnlySpan<int>)[-1, 1])
        {
            for (int i = index + side; (uint)i < peaks.Length && Math.Abs(peaks[i].Position - peak.Position) <= _span; i += side)
            {
                ref readonly Peak other = ref peaks[i];
                bool isBetter = other.Share > peak.Share || (other.Share == peak.Share && side < 0);
                bool isSame = Math.Abs(other.Position - peak.Position) <= _near
                    && ReferenceEquals(other.Template.Pattern, peak.Template.Pattern);
                if (isBetter && (isSame || Leads(other, peak) || ++better > MostBetterRivals))
                {
                    return false;
                }
            }
        }

        return true;
    }

    private static bool Leads(in Peak one, in Peak other) => one.Evidence - other.Evidence > Math.Max(RivalLead, one.Evidence / 10);

    /// <summary>A bare carrier matches known symbols that are mostly alike, and would be given check after check.</summary>
    private bool IsCarrier(Peak peak)
    {
        int rate = _plan.SamplesPerSymbol;
        bool IsSteady(Range symbols, int lag)
        {
            ReadOnlySpan<Complex32> samples = _bands[peak.Band].Samples.Slice(
                peak.Position + (symbols.Start.Value * rate), (symbols.End.Value - symbols.Start.Value) * rate);
            return samples.Length <= 2 * lag * rate
                || ComplexSpan.Correlate(samples[..^(lag * rate)], samples[(lag * rate)..])
                    .Magnitude > 0.75 * ComplexSpan.Energy(samples[(lag * rate)..]);
        }

        Range shortest = 0..peak.Template.Pattern.Symbols.Length;
        return IsSteady(peak.Template.Anchor, 3) && IsSteady(shortest, 3) && IsSteady(shortest, 7);
    }

    private void Cut(Peak peak)
    {
        Complex32[] samples = _bands[peak.Band].Samples.Slice(peak.Position - _before, _format.CandidateSamples).ToArray();
        ReadOnlySpan<Complex32> known = samples.AsSpan((_before + peak.Template.First)..(_before + peak.Template.Last + 1));
        Span<float> parts = ComplexSpan.Floats(samples.AsSpan());
        FloatSpan.Multiply(parts, MathF.Sqrt(known.Length / Math.Max(1e-30f, ComplexSpan.Energy(known))), parts);
        Llr.Clip(parts, parts, limit: 1e4f);
        _found.Enqueue(new(samples, peak.Template)
        {
            Position = peak.Position * _bands[0].Filter.Step,
            Frequency = _plan.Frequencies[peak.Frequency],
            Evidence = peak.Evidence,
            Independence = _independence,
        });
    }

    private readonly record struct Peak(long Position, Template Template, int Band, int Frequency, float Share, double Evidence);
}
