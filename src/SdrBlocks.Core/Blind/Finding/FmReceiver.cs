using System.Runtime.CompilerServices;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Blind;

/// <summary>Makes audio of an FM signal. It follows the carrier, so that its channel filter need be no wider than the signal.</summary>
internal sealed class FmReceiver
{
    /// <summary>The carrier search counts time in steps of this rate, in hertz.</summary>
    private const double Unit = 1000;

    private const int Piece = 64;

    private readonly PowerSearch _search;
    private readonly Resampler _filter;
    private readonly History<Complex32> _input = new();
    private readonly Complex32[] _mixed, _audio;
    private readonly double _rate;
    private readonly int _overlap;
    private long _next;
    private double _phase;
    private Complex32 _last;

    /// <param name="sampleRate">The input's, in hertz.</param>
    /// <param name="bandwidth">The signal's.</param>
    /// <param name="maxOffset">How far from the centre its carrier may lie.</param>
    public FmReceiver(double sampleRate, double bandwidth, double maxOffset)
    {
        (_rate, _overlap) = (sampleRate / Unit, Piece * (int)Math.Ceiling(0.25 * sampleRate / Piece));
        double edge = Math.Min(maxOffset + (bandwidth / 2), 0.45 * sampleRate), half = bandwidth / 2 / Unit;
        _search = new(_rate, Unit, Math.Max(0, edge - (bandwidth / 4)) / Unit, edge / Unit, [0.4 * half, 0.7 * half, half]);
        _filter =
            new(ImpulseResponse.LowPass(0.4 * bandwidth / sampleRate, 0.75 * bandwidth / sampleRate), sampleRate / AudioRate(bandwidth));
        (_mixed, _audio) = (new Complex32[3 * _overlap], new Complex32[_filter.MaxOutput(3 * _overlap)]);
        Reset();
    }

    /// <summary>The most input samples that it holds back.</summary>
    public int Delay => _mixed.Length + _overlap + _filter.Delay;

    public static double AudioRate(double bandwidth) => 2.5 * bandwidth;

    public void Reset()
    {
        (_next, _phase, _last) = (0, 0, 0);
        _input.Reset(_overlap);
        _filter.Reset();
    }

    public void Write(ReadOnlySpan<Complex32> input) => _input.Append(input);

    /// <summary>Adds the silence that brings out all that was written.</summary>
    public void End() => _input.AppendZeros(Delay);

    /// <summary>The next audio, as real samples; empty if it needs more input.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<Complex32> Read()
    {
        if (_input.End < _next + _mixed.Length + _overlap)
        {
            return [];
        }

        ReadOnlySpan<Complex32> window = _input.Slice(_next - _overlap, _mixed.Length + (2 * _overlap));
        ReadOnlySpan<double> path = _search.Find(window);
        window.Slice(_overlap, _mixed.Length).CopyTo(_mixed);
        for (int first = 0; first < _mixed.Length; first += Piece)
        {
            double frequency = _search.FrequencyAt(path, _overlap + first) / _rate;
            Mixer.Rotate(_mixed.AsSpan(first, Piece), -_phase, -frequency);
            _phase = (_phase + (Piece * frequency)) % 1;
        }

        _input.DiscardBefore((_next += _mixed.Length) - _overlap);
        Span<Complex32> audio = _audio.AsSpan(0, _filter.Process(_mixed, _audio));
        foreach (ref Complex32 sample in audio)
        {
            Complex32 turn = sample * _last.Conjugate();
            (_last, sample) = (sample, new(MathF.Atan2(turn.Imaginary, turn.Real), 0));
        }

        return audio;
    }
}
