using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.FrontEnds;

/// <summary>
/// The matched filter and, in the same taps, a processing filter that undoes its correlation S = FᴴF (Hafeez's thesis, 4.7 and 4.9):
/// F⁻ᴴ whitens, S⁻¹ forces the interference to zero, and G S⁻¹ shortens the channel to G.
/// The pulse's forms do the same with the pulse's own correlation, and leave the paths alone.
/// </summary>
/// <remarks>
/// Each filter is one row from the middle of a long section of that matrix. The section is a band, so this is cheap, and it serves
/// senders that take turns just as one sender. Its rows run back in time, which makes Fᴴ the lower Cholesky factor.
/// </remarks>
internal sealed class InverseFilter : FrontEndFilter
{
    /// <summary>The least that is added to the diagonal, relative to it.</summary>
    private const double LeastLoading = 1e-8;

    /// <summary>The share of a filter's energy that may lie beyond its reach.</summary>
    private const double MostCutOff = 1e-4;

    /// <summary>30 dB: a filter that raises the noise by more has met a null.</summary>
    private const double MostNoiseGain = 1e3;

    private readonly int _reach;
    private readonly int _phases;
    private readonly bool _isForPulse;
    private readonly Complex32[]? _target;
    private readonly Complex[] _correlation;
    private readonly BandMatrix _section;
    private readonly BandMatrix _errors;
    private readonly Complex[] _row;
    private readonly Complex[] _wanted;
    private readonly Complex32[][] _templates;
    private readonly Range[] _used;
    private (Change? Channel, int Version) _designed;

    /// <summary>The most by which a row raises the noise over its own sender's matched filter. No sender's power changes it.</summary>
    private double _ownGain;

    private InverseFilter(ChannelEstimate channel, ChannelShape shape, int taps, int reach, Complex32[]? target)
        : base(channel, shape, taps, reach)
    {
        (_reach, _phases, _target) = (reach, SamplesPerStep, target);
        _isForPulse = shape.FrontEnd is FrontEnd.PulseWhitened or FrontEnd.PulseZeroForced;
        int band = (_isForPulse ? Input.Pulse.Length : Serial(channel, FrontEnd.Matched).Taps / _phases) - 1;
        int size = (((2 * reach) + 1 + (Whitens ? 0 : 2 * reach)) * _phases) + band + taps;
        Trellises.Trellis.RequireWorkspace((4L * size * (band + 1)) + (4L * reach * _phases * Input.Receivers));
        (_correlation, _section, _row) = (new Complex[(band + 1) * _phases], new(size, band), new Complex[size]);
        int targetTaps = shape.FrontEnd == FrontEnd.Shortened ? taps : 1;
        (_errors, _wanted, _used) = (new(targetTaps, targetTaps - 1), new Complex[targetTaps], new Range[_phases]);
        _templates = [.. _used.Select(_ => new Complex32[((2 * reach) + Delays) * Input.Receivers])];

        bool meetsNull = Design(Changes[0]);
        string what = _isForPulse ? "pulse" : "channel";
        Require.That(
            !meetsNull || Whitens,
            $"The {what}'s spectrum has a null, or a dip too deep for a filter that reaches {reach} symbols, "
            + $"so no {(target is null ? "zero-forcing" : "shortening")} filter can invert it. "
            + "Use a whitened or a matched front end, or for a dip a longer 'reach'.",
            nameof(FrontEnd));
        Warning = meetsNull && _isForPulse
            ? "The pulse's spectrum has a null, so its whitening filter is only approximate. fractional-mlse needs none."
            : null;
    }

    private bool Whitens => Shape.FrontEnd is FrontEnd.Whitened or FrontEnd.PulseWhitened;

    public static new InverseFilter Create(ChannelEstimate channel, FrontEnd output, FrontEndOptions options)
    {
        int reach = options.Reach ?? Math.Min(1024, 32 + (16 * channel.Shape.MemoryOf(channel.Taps.Length)));
        Require.InRange(reach, 4, 4096, nameof(options.Reach));
        Require.InRange(options.TargetMemory, 0, 63, "Memory");
        Complex32[]? target = output == FrontEnd.Shortened ? options.Target?.ToArray() : null;
        Require.That(
            target is null || (target.Length <= 64 && ComplexSpan.Energy(target) is > 0 and < float.PositiveInfinity),
            "A target has up to 64 finite taps, and not all are zero.",
            nameof(options.Target));
        (ChannelShape shape, int taps) = output switch
        {
            FrontEnd.Shortened => (new() { FrontEnd = output }, target?.Length ?? options.TargetMemory + 1),
            FrontEnd.PulseWhitened => (channel.Shape with { FrontEnd = output }, channel.Taps.Length + channel.Shape.Pulse.Length - 1),
            FrontEnd.PulseZeroForced => (channel.Shape with { FrontEnd = output }, channel.Taps.Length),
            _ => Serial(channel, output),
        };
        return new(channel, shape, taps, reach, target);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private protected override (int Steps, bool IsNew) Filter(long step, int steps, ReadOnlySpan<Complex32> samples, Span<Complex32> output)
    {
        bool isNew = _designed != (Changes[0], Changes[0].Version);
        if (isNew)
        {
            Design(Changes[0]);
        }

        for (int phase = 0; phase < _phases; phase++)
        {
            ReadOnlySpan<Complex32> template = _templates[phase].AsSpan(_used[phase]);
            for (int i = 0; i < steps; i++)
            {
                output[(i * _phases) + phase] =
                    ComplexSpan.Correlate(template, samples[(_used[phase].Start.Value + (i * Input.Receivers))..]);
            }
        }

        return (steps, isNew);
    }

    /// <summary>
    /// Returns whether the spectrum has a null. The filter is finite all the same: the diagonal is raised until it fits its reach.
    /// </summary>
    private bool Design(Change channel)
    {
        _designed = (channel, channel.Version);
        double energy = Correlate(channel), cutOff = 0, noiseGain = 0;
        bool isLeastSquares = Shape.FrontEnd == FrontEnd.Shortened && _target is null;
        double first = isLeastSquares ? Math.Max(channel.NoiseVariance, 1e-4 * energy) : LeastLoading * energy, loading = first;
        Array.Clear(_used);
        Array.Clear(Taps);
        for (; energy > 1e-30; loading *= 4)
        {
            bool isPositive = Factor(loading);
            cutOff = isPositive ? FillTemplates(channel, out noiseGain) : 1;
            if (isPositive && (cutOff < MostCutOff || loading > energy))
            {
                break;
            }
        }

        FillTaps(channel, energy > 1e-30);
        NoiseVariance = (float)(_target is not null ? channel.NoiseVariance * noiseGain
            : isLeastSquares ? loading
            : channel.NoiseVariance + (cutOff * channel.Level * channel.Level / Input.Senders));
        Loading = _target is not null ? 0 : channel.Loading + (float)(Shape.FrontEnd == FrontEnd.Whitened || isLeastSquares ? loading : 0);
        double targetEnergy = _target is null ? 1 : ComplexSpan.Energy(_target);
        return !isLeastSquares && (loading > first || (!Whitens && _ownGain > MostNoiseGain * targetEnergy)
            || (_isForPulse && Whitens && noiseGain > MostNoiseGain / 10));
    }

    /// <summary>Fills s(lag; phase), and returns the mean of s(0).</summary>
    private double Correlate(Change channel)
    {
        double energy = 0;
        for (int i = 0; i < _correlation.Length; i++)
        {
            (int lag, int phase) = Math.DivRem(i, _phases);
            int age = (lag - phase + _phases - 1) / _phases;
            _correlation[i] = _isForPulse
                ? Input.Pulse[lag]
                : Correlation(channel.Response(phase), channel.Response(phase - lag + (age * _phases)), age).ToComplex();
            energy += lag == 0 ? _correlation[i].Real / _phases : 0;
        }

        return energy;
    }

    /// <summary>The row of the section that belongs to a phase of the step at hand.</summary>
    private int RowOf(int phase) => (((2 * _reach) + 1) * _phases) - 1 - phase;

    private bool Factor(double loading)
    {
        for (int later = 0; later < _row.Length; later++)
        {
            for (int lag = 0, phase = _phases - 1 - (later % _phases); lag <= _section.Band && later + lag < _row.Length; lag++)
            {
                _section[later + lag, later] = Complex.Conjugate(_correlation[(lag * _phases) + phase]) + (lag == 0 ? loading : 0);
            }
        }

        return _section.Factor(loading / 2);
    }

    /// <summary>Returns the largest share of a row's energy that lies beyond the reach.</summary>
    private double FillTemplates(Change channel, out double noiseGain)
    {
        double cutOff = noiseGain = _ownGain = 0;
        ChooseTarget();
        for (int phase = 0; phase < _phases; phase++)
        {
            Array.Clear(_row);
            _wanted.CopyTo(_row, RowOf(phase));
            if (!Whitens)
            {
                _section.SolveLower(_row);
            }

            // Behind a whitening filter the noise keeps its power, but the filter's own gain tells of a null.
            double gain = Whitens ? 0 : BandMatrix.Dot(_row, _row).Real;
            _section.SolveUpper(_row);
            noiseGain = Math.Max(noiseGain, Whitens ? BandMatrix.Dot(_row, _row).Real : gain);
            _ownGain = Math.Max(_ownGain, gain * _correlation[phase].Real);
            cutOff = Math.Max(cutOff, Spread(channel, phase));
        }

        return cutOff;
    }

    /// <summary>Fills the conjugate of the response that a row should have.</summary>
    private void ChooseTarget()
    {
        for (int i = 0; i < _wanted.Length; i++)
        {
            _wanted[i] = _target is null ? (i == 0 ? 1 : 0) : _target[i].Conjugate().ToComplex();
        }

        if (Shape.FrontEnd != FrontEnd.Shortened || _target is not null)
        {
            return;
        }

        // The least error is that of predicting with the covariance (S + N₀)⁻¹ (Al-Dhahir and Cioffi 1996).
        for (int column = 0; column < _wanted.Length; column++)
        {
            Array.Clear(_row);
            _row[RowOf(0) + column] = 1;
            _section.SolveLower(_row);
            _section.SolveUpper(_row);
            for (int row = column; row < _wanted.Length; row++)
            {
                _errors[row, column] = _row[RowOf(0) + row];
            }
        }

        _errors.Factor(double.Epsilon);
        _errors.SolveLower(_wanted);
        _errors.SolveUpper(_wanted);
        double scale = 1 / Math.Sqrt(_wanted[0].Real);
        foreach (ref Complex tap in _wanted.AsSpan())
        {
            tap *= scale;
        }
    }

    /// <summary>Turns the row, which weighs the matched filter's outputs, into weights of the samples.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Spread(Change channel, int phase)
    {
        Span<Complex32> template = _templates[phase];
        template.Clear();
        double total = BandMatrix.Dot(_row, _row).Real, beyond = 0;
        (int first, int end) = (template.Length, 0);
        for (int row = 0; row < _row.Length; row++)
        {
            (int step, int sender) = (_reach + (2 * _reach) - (row / _phases), _phases - 1 - (row % _phases));
            double power = (_row[row].Real * _row[row].Real) + (_row[row].Imaginary * _row[row].Imaginary);
            ReadOnlySpan<Complex32> response = _isForPulse ? [Complex32.One] : channel.Response(sender);
            int start = (step * Input.Receivers) + (_isForPulse ? sender : 0);
            if (step >= 0 && step <= 2 * _reach && power > 1e-14 * total)
            {
                ComplexSpan.AddScaled(response, (Complex32)_row[row], template.Slice(start, response.Length));
                (first, end) = (Math.Min(first, start), Math.Max(end, start + response.Length));
            }
            else
            {
                beyond += power * _correlation[sender].Real;
            }
        }

        // A response cancels much of its own inverse: what is left of it need not be computed.
        double energy = ComplexSpan.Energy(template);
        for (double dropped = 0; end > first && (dropped += template[end - 1].MagnitudeSquared) < 1e-12 * energy;)
        {
            end--;
        }

        _used[phase] = Math.Min(first, end)..end;
        return energy > 0 ? beyond / energy : 0;
    }

    private void FillTaps(Change channel, bool hasEnergy)
    {
        for (int i = 0; hasEnergy && i < Taps.Length; i++)
        {
            (int lag, int phase) = Math.DivRem(i, _phases);
            Taps[i] = Shape.FrontEnd switch
            {
                FrontEnd.Whitened => (Complex32)Complex.Conjugate(_section[RowOf(phase) + lag, RowOf(phase)]),
                FrontEnd.ZeroForced => (Complex32)_correlation[i],
                FrontEnd.Shortened => (Complex32)Complex.Conjugate(_wanted[i]),
                FrontEnd.PulseZeroForced => channel.Response(0)[i],
                _ => WhitenedPath(channel.Response(0), i),
            };
        }
    }

    private Complex32 WhitenedPath(ReadOnlySpan<Complex32> paths, int delay)
    {
        Complex32 sum = 0;
        for (int lag = Math.Max(0, delay - paths.Length + 1); lag <= Math.Min(delay, _section.Band); lag++)
        {
            sum += (Complex32)Complex.Conjugate(_section[RowOf(0) + lag, RowOf(0)]) * paths[delay - lag];
        }

        return sum;
    }
}
