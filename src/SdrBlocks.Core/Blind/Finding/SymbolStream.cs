using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Blind;

/// <summary>
/// Demodulates a band window by window, and joins the windows' middles to one track. Windows are counted from the stream's start,
/// so the track does not depend on how the stream is cut.
/// </summary>
internal sealed class SymbolStream
{
    /// <summary>In symbols: the part of a window that is kept, and what it has on each side.</summary>
    public const int Core = 2048, Overlap = 384;

    private readonly Band _band;
    private readonly BlindDemodulator _demodulator;
    private readonly SymbolWindow[] _windows;
    private readonly int _coreSamples, _overlapSamples;
    private Task _acquiring = Task.CompletedTask;

    /// <summary>The windows that have been started, and those that have been joined.</summary>
    private long _started, _joined;
    private bool _hasEnded;

    /// <param name="band">The band.</param>
    /// <param name="refines">Whether frames would be missed without the best soft symbols, wherever the eye is open.</param>
    /// <param name="ahead">The windows that other threads work on while one is awaited. Each delays the track by a core.</param>
    public SymbolStream(Band band, bool refines, int ahead)
    {
        (_band, _demodulator) = (band, BlindDemodulator.Create(band, 2 * Core));
        (_coreSamples, _overlapSamples) = ((int)(Core * band.Rate), (int)(Overlap * band.Rate));
        _windows = new SymbolWindow[ahead + 1];
        BlindDemodulator OwnDemodulator() => ahead == 0 ? _demodulator : BlindDemodulator.Create(band, 2 * Core);
        foreach (ref SymbolWindow window in _windows.AsSpan())
        {
            window = new(_coreSamples, _overlapSamples, refines ? new(OwnDemodulator(), band.Signal.Keying) : null);
        }
    }

    /// <summary>The symbols by which the track may lag behind the samples.</summary>
    public int Delay => (_windows.Length + 1) * Core;

    public History<Complex32> Samples { get; } = new();

    /// <summary>Its times count the <see cref="Samples"/>.</summary>
    public History<TrackPoint> Track { get; } = new();

    /// <summary>The mean of each symbol of the track.</summary>
    public History<float> Means { get; } = new();

    /// <summary>The first sample of the next window to be joined.</summary>
    public long Needed => StartOf(_joined);

    /// <summary>Starts a stream, with some symbols of silence before it.</summary>
    public void Reset(int silence)
    {
        (_started, _joined, _hasEnded) = (0, 0, false);
        _demodulator.Reset();
        Samples.Reset(_overlapSamples);
        Track.Reset();
        Means.Reset();
        AppendSilence(silence, new() { Time = -(silence + 1) * _band.Rate });
    }

    /// <summary>Starts the windows whose samples are there, and joins the next one to the track if it is due.</summary>
    public bool Advance()
    {
        for (; _started - _joined < _windows.Length && StartOf(_started) + _windows[0].Length <= Samples.End; _started++)
        {
            SymbolWindow window = _windows[_started % _windows.Length];
            ReadOnlySpan<Complex32> samples = Samples.Slice(StartOf(_started), window.Length);
            if (_windows.Length == 1)
            {
                window.Run(samples, _demodulator);
            }
            else
            {
                window.Start(samples, _demodulator, ref _acquiring);
            }
        }

        if (_started - _joined < (_hasEnded ? 1 : _windows.Length))
        {
            return false;
        }

        Join(_windows[_joined % _windows.Length].Wait());
        _joined++;
        return true;
    }

    /// <summary>Pads the samples so that windows reach the last of them.</summary>
    public void EndSamples()
    {
        Samples.AppendZeros((int)(((Samples.End + _coreSamples - 1) / _coreSamples * _coreSamples) + _overlapSamples - Samples.End));
        _hasEnded = true;
    }

    /// <summary>Pads the track after the last window.</summary>
    public void EndTrack(int silence) => AppendSilence(silence, Track.Held[^1]);

    private long StartOf(long window) => (window * _coreSamples) - _overlapSamples;

    private void AppendSilence(int count, TrackPoint last)
    {
        Span<TrackPoint> points = Track.Extend(count);
        for (int k = 0; k < count; k++)
        {
            points[k] = last with { Time = last.Time + ((k + 1) * _band.Rate), Llr = 0, Deviation = 0.5f };
        }

        Means.AppendZeros(count);
    }

    /// <summary>
    /// Goes on from the last symbol's time and phase. BPSK's windows may differ by half a turn, which their overlap shows.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Join(ReadOnlySpan<TrackPoint> window)
    {
        ReadOnlySpan<TrackPoint> held = Track.Held;
        (int first, int end, TrackPoint last) = (0, 0, held[^1]);
        for (int k = 0; k < window.Length; k++)
        {
            first += window[k].Time + Needed < last.Time + (_band.Rate / 2) ? 1 : 0;
            end += window[k].Time < _overlapSamples + _coreSamples ? 1 : 0;
        }

        float agreement = 0;
        for (int back = 1; back <= Math.Min(48, held.Length); back++)
        {
            agreement += Math.Clamp(held[^back].Llr, -4, 4) * Math.Clamp(window[first - back].Llr, -4, 4);
        }

        TrackPoint same = window[first - 1];
        double gap = last.Phase - same.Phase - ((window[first].Phase - same.Phase) * (last.Time - same.Time - Needed) / _band.Rate);
        (double turn, float sign) = _band.Signal.Keying != Keying.Phase ? (gap, 1)
            : agreement < 0 ? (Math.Round(gap - 0.5) + 0.5, -1)
            : (Math.Round(gap), 1);
        Span<TrackPoint> points = Track.Extend(end - first);
        Span<float> means = Means.Extend(end - first);
        for (int k = 0; k < points.Length; k++)
        {
            TrackPoint point = window[first + k];
            points[k] = point with { Time = point.Time + Needed, Phase = point.Phase + turn, Llr = sign * point.Llr };
            means[k] = Math.Clamp(points[k].Llr / 2, -10, 10);
        }

        FloatSpan.Tanh(means, means);
    }
}
