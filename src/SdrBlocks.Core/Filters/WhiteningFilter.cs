using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using FftFlat;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;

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
    private const double LeastRelativeNoise = 1e-4;

    private readonly int _samplesPerSymbol;
    private readonly int _before;
    private readonly FastFourierTransform _sampleTransform;
    private readonly FastFourierTransform _symbolTransform;
    private readonly SpectralFactorizer _factorizer;
    private readonly double[] _pulseSpectrum;
    private readonly double[] _folded;
    private readonly Complex[] _response;
    private readonly Complex[] _target;
    private readonly Complex32[] _outputTaps;
    private readonly Queue<(long From, Complex32[] Taps)> _changes = new();
    private readonly Stack<Complex32[]> _spare = new();

    /// <summary>The filter in force, reversed and conjugated for a correlation.</summary>
    private Complex32[] _taps;

    /// <summary>Makes a filter, which gives silence until it has a channel.</summary>
    /// <param name="taps">The length of the channel that the output has.</param>
    /// <param name="samplesPerSymbol">The input's rate: 1, 2 or 4.</param>
    /// <param name="pulse">The pulse to which the input is matched; null for one sample a symbol in white noise.</param>
    /// <param name="reach">The symbols that the filter looks ahead. It looks half as far back.</param>
    public WhiteningFilter(int taps, int samplesPerSymbol = 1, Pulse? pulse = null, int reach = DefaultReach)
        : base(samplesPerSymbol, Checked(reach, samplesPerSymbol) / 2, reach * samplesPerSymbol)
    {
        Require.InRange(taps, 1, reach);
        Require.That(
            pulse is not null || samplesPerSymbol == 1, "With more than one sample a symbol, the input must be matched to a pulse.");
        int grid = (int)BitOperations.RoundUpToPowerOf2((uint)(4 * reach));
        (_samplesPerSymbol, _before) = (samplesPerSymbol, Delay / 2);
        (_sampleTransform, _symbolTransform, _factorizer) = (new(grid * samplesPerSymbol), new(grid), new(grid));
        (_folded, _response, _target) = (new double[grid], new Complex[grid * samplesPerSymbol], new Complex[grid]);
        (_outputTaps, _taps) = (new Complex32[taps], new Complex32[_before + 1 + Delay]);

        for (int lag = -_response.Length / 2; lag < _response.Length / 2; lag++)
        {
            _response[Wrap(lag)] = pulse?.Autocorrelation((double)lag / samplesPerSymbol) ?? (lag == 0 ? 1 : 0);
        }

        _sampleTransform.Forward(_response);
        _pulseSpectrum = [.. _response.Select(value => Math.Max(0, value.Real) / samplesPerSymbol)];
    }

    /// <summary>Changes the channel from the next input sample on.</summary>
    /// <param name="paths">The gains of paths one sample apart, without the pulse.</param>
    /// <param name="precursors">How many of the paths arrive before their symbol's own sample.</param>
    /// <param name="noiseVariance">The variance of one input sample's noise.</param>
    /// <returns>The output's channel from that symbol on; valid until the next call.</returns>
    public ChannelEstimate SetChannel(ReadOnlySpan<Complex32> paths, int precursors, float noiseVariance)
    {
        Require.That(
            precursors >= 0 && precursors <= _before && paths.Length - precursors <= Delay,
            "The paths lie beyond the filter's reach.",
            nameof(paths));
        double energy = Fold(paths, precursors);
        double loading = Math.Max(noiseVariance, Math.Max(LeastRelativeNoise * energy, 1e-36));
        TensorPrimitives.Add<double>(_folded, loading, _folded);

        Array.Clear(_target);
        _factorizer.Factor(_folded, _target.AsSpan(0, _outputTaps.Length));
        for (int i = 0; i < _outputTaps.Length; i++)
        {
            _outputTaps[i] = (Complex32)_target[i];
        }

        _symbolTransform.Forward(_target);
        for (int i = 0; i < _response.Length; i++)
        {
            int folded = i & (_folded.Length - 1);
            _response[i] = Complex.Conjugate(_response[i]) * _target[folded] / _folded[folded];
        }

        _sampleTransform.Inverse(_response);
        Complex32[] taps = _spare.TryPop(out Complex32[]? spare) ? spare : new Complex32[_taps.Length];
        for (int i = 0; i < taps.Length; i++)
        {
            ref Complex tap = ref _response[Wrap(_before - i)];
            taps[i] = (Complex32)Complex.Conjugate(tap);
            tap = 0;
        }

        _changes.Enqueue(((Taken + (_samplesPerSymbol / 2)) / _samplesPerSymbol, taps));

        // What did not fit in the filter stays in the output as interference.
        double cutOff = TensorPrimitives.SumOfSquares<double>(MemoryMarshal.Cast<Complex, double>(_response.AsSpan()));
        return new(_outputTaps, (float)(loading + (cutOff * (energy + noiseVariance)))) { Loading = (float)loading };
    }

    /// <summary>Starts a new stream, on the latest channel.</summary>
    public override void Reset()
    {
        base.Reset();
        ApplyChanges(long.MaxValue);
    }

    private protected override void Filter(ReadOnlySpan<Complex32> input, long start, long first, Span<Complex32> output)
    {
        for (int i = 0; i < output.Length; i++)
        {
            ApplyChanges(first + i);
            output[i] = ComplexSpan.Correlate(_taps, input[(int)(((first + i) * _samplesPerSymbol) - _before - start)..]);
        }
    }

    private static int Checked(int reach, int samplesPerSymbol)
    {
        Require.InRange(reach, 4, 1024);
        Require.That(samplesPerSymbol is 1 or 2 or 4, "The whitening filter takes 1, 2 or 4 samples a symbol.");
        return reach * samplesPerSymbol;
    }

    /// <summary>Leaves the paths' spectrum in the response and their folded power spectrum beside it; returns a symbol's energy.</summary>
    private double Fold(ReadOnlySpan<Complex32> paths, int precursors)
    {
        Array.Clear(_response);
        for (int i = 0; i < paths.Length; i++)
        {
            _response[Wrap(i - precursors)] = paths[i].ToComplex();
        }

        _sampleTransform.Forward(_response);
        Array.Clear(_folded);
        for (int i = 0; i < _response.Length; i++)
        {
            _folded[i & (_folded.Length - 1)] += (_response[i] * Complex.Conjugate(_response[i])).Real * _pulseSpectrum[i];
        }

        return TensorPrimitives.Sum<double>(_folded) / _folded.Length;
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
