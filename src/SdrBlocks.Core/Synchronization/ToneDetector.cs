using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Synchronization;

/// <summary>
/// Finds short tones in a batch of windows that overlap by half. Each window's spectrum is divided by that of the batch's other windows,
/// so neither a strong neighbour nor a steady spur hides a tone or passes for one. One instance serves one thread.
/// </summary>
public sealed class ToneDetector
{
    /// <summary>The bins on each side over which the background is smoothed.</summary>
    private const int Smoothing = 2;

    /// <summary>The least background, as a share of a window's own power, for a batch that is otherwise silent.</summary>
    private const float Floor = 1e-5f;

    private readonly Fft _fft;
    private readonly int _firstBin;
    private readonly int _bins;
    private readonly Range _searched;
    private readonly Complex32[] _spectrum;

    /// <summary>For each window, the bins of the band and those that smoothing reaches, from the lowest frequency up.</summary>
    private readonly float[][] _powers;
    private readonly float[] _total;
    private readonly float[] _others;
    private readonly float[] _ratios;
    private readonly float[] _pairs;
    private readonly (float Strength, int Bin)[] _peaks;
    private readonly (int Start, double Frequency)[] _found;

    /// <summary>Prepares for one size of batch.</summary>
    /// <param name="windowSamples">A power of two, a little less than the tone's length.</param>
    /// <param name="windows">The windows of a batch, of which a tone may touch about three.</param>
    /// <param name="frequency">Where the tone is expected, in cycles a sample.</param>
    /// <param name="maxOffset">How far from there it may lie.</param>
    public ToneDetector(int windowSamples, int windows, double frequency, double maxOffset)
    {
        Require.That(windowSamples is >= 128 and <= 1 << 20 && int.IsPow2(windowSamples), "A window is a power of two, from 128 on.");
        Require.InRange(windows, 8, 1024);
        Require.InRange(frequency, -0.5, 0.5);
        Require.InRange(maxOffset, 0, 0.45);
        int side = (int)Math.Ceiling(maxOffset * windowSamples) + 1, reach = Math.Max(side, 40);
        (_fft, _spectrum, _bins) = (new(windowSamples), new Complex32[windowSamples], (2 * reach) + 1);
        (_firstBin, _searched) = ((int)Math.Round(frequency * windowSamples) - reach, (reach - side)..(reach + side));
        _powers = [.. Enumerable.Range(0, windows).Select(_ => new float[_bins + (2 * Smoothing)])];
        (_total, _others, _ratios, _pairs) =
            (new float[_powers[0].Length], new float[_powers[0].Length], new float[_bins], new float[_bins]);
        (_peaks, _found) = (new (float, int)[windows], new (int, double)[windows]);
    }

    /// <summary>The samples from one batch to the next.</summary>
    public int Step => _powers.Length * Hop;

    /// <summary>The samples of a batch.</summary>
    public int Length => Step + Hop;

    /// <summary>The least ratio of a tone, in two bins, to the mean of a bin. White noise passes 16 in about one window of 1,000.</summary>
    public float Threshold { get; init; } = 16;

    private int Hop => _fft.Size / 2;

    /// <summary>For each tone, the first sample of its best window, and its frequency. The result is valid until the next call.</summary>
    public ReadOnlySpan<(int Start, double Frequency)> Detect(ReadOnlySpan<Complex32> batch)
    {
        Require.Length(batch.Length, Length, nameof(batch));
        Array.Clear(_total);
        for (int window = 0; window < _powers.Length; window++)
        {
            MeasurePowers(batch.Slice(window * Hop, _fft.Size), _powers[window]);
            FloatSpan.Add(_total, _powers[window], _total);
        }

        for (int window = 0; window < _powers.Length; window++)
        {
            _peaks[window] = FindPeak(window);
        }

        int count = 0;
        for (int window = 0; window < _powers.Length; window++)
        {
            if (_peaks[window].Strength > Threshold && !IsBeaten(window, window - 1) && !IsBeaten(window, window + 1))
            {
                _found[count++] = (window * Hop, Refine(batch.Slice(window * Hop, _fft.Size), _firstBin + _peaks[window].Bin));
            }
        }

        return _found.AsSpan(0, count);
    }

    private Complex32 Bin(int bin) => _spectrum[bin & (_spectrum.Length - 1)];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MeasurePowers(ReadOnlySpan<Complex32> window, float[] powers)
    {
        _fft.Forward(window, _spectrum);
        for (int i = 0; i < powers.Length; i++)
        {
            powers[i] = Bin(_firstBin - Smoothing + i).MagnitudeSquared;
        }

        if (!(FloatSpan.Sum(powers) < 1e34f))
        {
            Array.Clear(powers);
        }
    }

    private (float Strength, int Bin) FindPeak(int window)
    {
        _total.CopyTo(_others, 0);
        for (int near = Math.Max(0, window - 1); near <= Math.Min(_powers.Length - 1, window + 1); near++)
        {
            FloatSpan.Subtract(_others, _powers[near], _others);
        }

        // Rounding may have left a difference below zero.
        FloatSpan.Abs(_others, _others);
        ReadOnlySpan<float> powers = _powers[window].AsSpan(Smoothing, _bins);
        Array.Fill(_ratios, (Floor * FloatSpan.Sum(powers) / _bins) + 1e-30f);
        for (int shift = 0; shift <= 2 * Smoothing; shift++)
        {
            FloatSpan.Add(_ratios, _others.AsSpan(shift, _bins), _ratios);
        }

        // A tone between two bins is shared by them.
        FloatSpan.Divide(powers, _ratios, _ratios);
        FloatSpan.Add(_ratios.AsSpan(..^1), _ratios.AsSpan(1), _pairs);
        float pair = FloatSpan.Max(_pairs.AsSpan(_searched)), rest = FloatSpan.Sum(_ratios) - pair;
        float strength = pair * (_bins - 2) / Math.Max(rest, 1e-6f * pair);
        if (!(strength > Threshold))
        {
            return default;
        }

        int bin = _searched.Start.Value + FloatSpan.IndexOfMax(_pairs.AsSpan(_searched));
        return (strength, _ratios[bin + 1] > _ratios[bin] ? bin + 1 : bin);
    }

    /// <summary>The window that holds most of a tone gives the best frequency.</summary>
    private bool IsBeaten(int window, int rival) =>
        rival >= 0 && rival < _peaks.Length && _peaks[rival].Strength > _peaks[window].Strength;

    /// <summary>Jacobsen's estimate of the place between the bins.</summary>
    private double Refine(ReadOnlySpan<Complex32> window, int peak)
    {
        _fft.Forward(window, _spectrum);
        (Complex below, Complex above) = (Bin(peak - 1).ToComplex(), Bin(peak + 1).ToComplex());
        double between = ((below - above) / ((2 * Bin(peak).ToComplex()) - below - above)).Real;
        return (peak + (Math.Abs(between) < 1 ? between : 0)) / _fft.Size;
    }
}
