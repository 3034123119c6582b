using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Filters;

/// <summary>
/// The whitened matched filter: one sample a symbol, through a minimum-phase channel, in white noise (Forney 1972).
/// A channel that is longer than the taps asked for is shortened to them.
/// </summary>
/// <remarks>
/// With S the folded spectrum of paths C and pulse, it factors F F* = S + N₀ and applies C* F / (S + N₀).
/// Adding the noise keeps the filter short and finite where S has a null, and loses nothing:
/// the Euclidean metric on F differs from the exact one only by the symbols' energy (<see cref="ChannelEstimate.Loading"/>).
/// Transforms design it, which is cheap enough for every estimate of a changing channel, but serves one sender only.
/// For several, <see cref="FrontEnds.FrontEndFilter"/> factors a band matrix.
/// </remarks>
public sealed class WhiteningFilter : StreamFilter
{
    /// <summary>The default look-ahead, in symbols.</summary>
    public const int DefaultReach = 32;

    /// <summary>40 dB: with less noise than this, a null would ring for longer than any filter.</summary>
    private const float LeastRelativeNoise = 1e-4f;

    private readonly int _samplesPerSymbol;
    private readonly int _before;
    private readonly Fft _sampleTransform;
    private readonly Fft _symbolTransform;
    private readonly float[] _pulseSpectrum;
    private readonly float[] _folded;
    private readonly Complex32[] _response;
    private readonly Complex32[] _target;
    private readonly Complex[] _correlation;
    private readonly Complex[] _factor;
    private readonly Complex32[] _outputTaps;
    private readonly Queue<(long From, Complex32[] Taps)> _changes = new();
    private readonly Stack<Complex32[]> _spare = new();

    /// <summary>The filter in force, reversed, behind enough zeros to fill whole vectors.</summary>
    private Complex32[] _taps;

    /// <summary>Makes a filter, which gives silence until it has a channel.</summary>
    /// <param name="taps">The length of the channel that the output has.</param>
    /// <param name="samplesPerSymbol">The input's rate: 1, 2 or 4.</param>
    /// <param name="pulse">The pulse to which the input is matched; null for one sample a symbol in white noise.</param>
    /// <param name="reach">The symbols that the filter looks ahead. It looks half as far back.</param>
    public WhiteningFilter(int taps, int samplesPerSymbol = 1, Pulse? pulse = null, int reach = DefaultReach)
        : base(samplesPerSymbol, Padded(reach, samplesPerSymbol) - 1 - (reach * samplesPerSymbol), reach * samplesPerSymbol)
    {
        Require.InRange(taps, 1, reach);
        Require.That(
            pulse is not null || samplesPerSymbol == 1, "With more than one sample a symbol, the input must be matched to a pulse.");
        int grid = (int)BitOperations.RoundUpToPowerOf2((uint)(4 * reach));
        (_samplesPerSymbol, _before) = (samplesPerSymbol, Delay / 2);
        (_sampleTransform, _symbolTransform) = (new(grid * samplesPerSymbol), new(grid));
        (_folded, _response, _target) = (new float[grid], new Complex32[grid * samplesPerSymbol], new Complex32[grid]);
        (_correlation, _factor) = (new Complex[taps], new Complex[taps]);
        (_outputTaps, _taps) = (new Complex32[taps], new Complex32[Padded(reach, samplesPerSymbol)]);

        for (int lag = -_response.Length / 2; lag < _response.Length / 2; lag++)
        {
            _response[Wrap(lag)] = (float)(pulse?.Autocorrelation((double)lag / samplesPerSymbol) ?? (lag == 0 ? 1 : 0));
        }

        _sampleTransform.Forward(_response, _response);
        _pulseSpectrum = [.. _response.Select(value => Math.Max(0, value.Real) / samplesPerSymbol)];
    }

    /// <summary>Changes the channel from the next input sample on.</summary>
    /// <param name="paths">The gains of paths one sample apart, without the pulse.</param>
    /// <param name="precursors">How many of the paths arrive before their symbol's own sample.</param>
    /// <param name="noiseVariance">The variance of one input sample's noise.</param>
    /// <returns>The output's channel from that symbol on; valid until the next call.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ChannelEstimate SetChannel(ReadOnlySpan<Complex32> paths, int precursors, float noiseVariance)
    {
        Require.That(
            precursors >= 0 && precursors <= _before && paths.Length - precursors <= Delay,
            "The paths lie beyond the filter's reach.",
            nameof(paths));
        float energy = Fold(paths, precursors), loading = Math.Max(noiseVariance, Math.Max(LeastRelativeNoise * energy, 1e-36f));
        Factor(loading);
        for (int i = 0; i < _response.Length; i++)
        {
            _response[i] = _response[i].Conjugate();
        }

        for (int image = 0; image < _response.Length; image += _target.Length)
        {
            ComplexSpan.Multiply(_response.AsSpan(image), _target, _response.AsSpan(image, _target.Length));
        }

        _sampleTransform.Inverse(_response, _response);
        Complex32[] taps = _spare.TryPop(out Complex32[]? spare) ? spare : new Complex32[_taps.Length];
        for (int lag = -Delay; lag <= _before; lag++)
        {
            (taps[^(lag + Delay + 1)], _response[Wrap(lag)]) = (_response[Wrap(lag)], 0);
        }

        _changes.Enqueue(((Taken + (_samplesPerSymbol / 2)) / _samplesPerSymbol, taps));

        // What did not fit in the filter stays in the output as interference.
        return new(_outputTaps, loading + (ComplexSpan.Energy(_response) * (energy + noiseVariance))) { Loading = loading };
    }

    /// <summary>Starts a new stream, on the latest channel.</summary>
    public override void Reset()
    {
        base.Reset();
        ApplyChanges(long.MaxValue);
    }

    private protected override void Filter(ReadOnlySpan<Complex32> input, long start, long first, Span<Complex32> output)
    {
        for (int done = 0, count; done < output.Length; done += count)
        {
            long next = first + done;
            ApplyChanges(next);
            count = (int)Math.Min(output.Length - done, _changes.Count > 0 ? _changes.Peek().From - next : int.MaxValue);
            ReadOnlySpan<Complex32> samples = input[(int)((next * _samplesPerSymbol) + Delay + 1 - _taps.Length - start)..];
            DirectConvolution.Slide<Yes>(ComplexSpan.Floats(_taps.AsSpan()), samples, _samplesPerSymbol, output.Slice(done, count));
        }
    }

    /// <summary>The filter's length, in whole vectors.</summary>
    private static int Padded(int reach, int samplesPerSymbol)
    {
        Require.InRange(reach, 4, 1024);
        Require.That(samplesPerSymbol is 1 or 2 or 4, "The whitening filter takes 1, 2 or 4 samples a symbol.");
        return LaneMemory.RoundUp((3 * reach * samplesPerSymbol / 2) + 1, ComplexSpan.PerVector);
    }

    /// <summary>Leaves the paths' spectrum in the response and their folded power spectrum beside it; returns a symbol's energy.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float Fold(ReadOnlySpan<Complex32> paths, int precursors)
    {
        Array.Clear(_response);
        for (int i = 0; i < paths.Length; i++)
        {
            _response[Wrap(i - precursors)] = paths[i];
        }

        _sampleTransform.Forward(_response, _response);
        Array.Clear(_folded);
        for (int i = 0; i < _response.Length; i++)
        {
            _folded[i & (_folded.Length - 1)] += _response[i].MagnitudeSquared * _pulseSpectrum[i];
        }

        return FloatSpan.Sum(_folded) / _folded.Length;
    }

    /// <summary>Finds the output's taps F, and leaves F / (S + N₀) in the target, scaled for the inverse transform.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Factor(float loading)
    {
        // Times the loading, the inverse spectrum lies between 0 and 1 at any level.
        for (int i = 0; i < _folded.Length; i++)
        {
            _target[i] = _folded[i] = loading / (_folded[i] + loading);
        }

        _symbolTransform.Inverse(_target, _target);
        for (int lag = 0; lag < _correlation.Length; lag++)
        {
            _correlation[lag] = _target[lag].ToComplex() / ((double)loading * _target.Length);
        }

        SpectralFactorizer.Predict(_correlation, _factor);
        for (int i = 0; i < _factor.Length; i++)
        {
            _outputTaps[i] = (Complex32)_factor[i];
        }

        _symbolTransform.Forward(_outputTaps, _target);
        float scale = 1 / loading / _response.Length;
        for (int i = 0; i < _folded.Length; i++)
        {
            _target[i] *= _folded[i] * scale;
        }
    }

    private void ApplyChanges(long output)
    {
        while (_changes.TryPeek(out (long From, Complex32[] Taps) change) && change.From <= output)
        {
            _spare.Push(_taps);
            _taps = _changes.Dequeue().Taps;
        }
    }

    private int Wrap(int lag) => lag & (_response.Length - 1);
}
