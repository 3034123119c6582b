namespace SdrBlocks.Core.Waveforms;

/// <summary>Sends one noiseless burst after another, at unit power, with silence around each.</summary>
public sealed class WaveformTransmitter
{
    private const int MaxSamples = 1 << 26;

    private readonly Waveform _waveform;
    private readonly double _samplesPerSymbol;
    private readonly int _lead;
    private long _sent;

    /// <param name="waveform">The waveform.</param>
    /// <param name="sampleRate">In hertz.</param>
    /// <param name="gap">The silent symbols between two bursts. Half of them come before each, and half after it.</param>
    public WaveformTransmitter(Waveform waveform, double sampleRate, int gap = 100)
    {
        (_waveform, _samplesPerSymbol) = (waveform, sampleRate / waveform.Baud);
        double least = 2 * waveform.Modulation.Bandwidth * waveform.Baud, margin = (gap / 2.0) + waveform.Modulation.Reach;
        Require.That(
            sampleRate >= least, FormattableString.Invariant($"The signal is {least:0} Hz wide, so the rate must be at least that."),
            nameof(sampleRate));
        Require.That(
            gap >= 0 && (waveform.MostSymbols + (2 * margin)) * _samplesPerSymbol <= MaxSamples,
            $"A burst with its gap can have {MaxSamples} samples.",
            nameof(sampleRate));
        _lead = (int)Math.Ceiling(margin * _samplesPerSymbol);
    }

    /// <summary>Returns a payload's samples, and the seconds from the first one ever sent to the centre of its first symbol.</summary>
    /// <exception cref="ArgumentException">The payload has a size that cannot be sent, or states another.</exception>
    public (Complex32[] Samples, double Time) Send(ReadOnlySpan<byte> payload)
    {
        Complex32[] symbols = _waveform.Symbols(payload),
        samples = new Complex32[(2 * _lead) + (int)((symbols.Length - 1) * _samplesPerSymbol) + 1];
        _waveform.Modulation.Synthesize(symbols, -_lead / _samplesPerSymbol, 1 / _samplesPerSymbol, samples);
        double time = (_sent + _lead) / _samplesPerSymbol / _waveform.Baud;
        _sent += samples.Length;
        return (samples, time);
    }
}
