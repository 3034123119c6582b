namespace SdrBlocks.Core.Modulation;

/// <summary>Binary continuous-phase FSK with a Gaussian filter; at index ½ it is GMSK. A 1 raises the frequency.</summary>
public sealed class GaussianFskModulator
{
    private readonly double _cyclesPerBit;
    private readonly int _samplesPerSymbol;
    private readonly double[] _phasePulse;
    private readonly int[] _recent;
    private double _settledCycles;

    /// <summary>Makes a modulator.</summary>
    /// <param name="index">Each bit turns the phase by this many half cycles.</param>
    /// <param name="bandwidthTime">The filter's 3 dB bandwidth over the bit rate.</param>
    /// <param name="samplesPerSymbol">Outputs for each bit.</param>
    public GaussianFskModulator(double index, double bandwidthTime, int samplesPerSymbol)
    {
        Require.InRange(bandwidthTime, 0.1, 100);
        Require.InRange(samplesPerSymbol, 2, 1024);
        Require.InRange(index, 0.01, samplesPerSymbol / 2.0);
        (_cyclesPerBit, _samplesPerSymbol) = (index / 2, samplesPerSymbol);
        var pulse = new PhasePulse(bandwidthTime);
        Delay = pulse.Reach;
        _recent = new int[(2 * Delay) + 1];
        _phasePulse = [.. Enumerable.Range(0, _recent.Length * samplesPerSymbol)
            .Select(sample => ((double)sample / samplesPerSymbol) - Delay)
            .Select(time => _cyclesPerBit * pulse.At(time - 0.5))];
    }

    /// <summary>The symbols by which the output lags the bits.</summary>
    public int Delay { get; }

    /// <summary>Writes the samples of each bit, one byte a bit.</summary>
    public void Process(ReadOnlySpan<byte> bits, Span<Complex32> samples)
    {
        for (int bit = 0; bit < bits.Length; bit++)
        {
            _settledCycles = (_settledCycles + (_recent[^1] * _cyclesPerBit)) % 1;
            _recent.AsSpan(..^1).CopyTo(_recent.AsSpan(1));
            _recent[0] = (2 * bits[bit]) - 1;
            for (int sample = 0; sample < _samplesPerSymbol; sample++)
            {
                double cycles = _settledCycles;
                for (int age = 0; age < _recent.Length; age++)
                {
                    cycles += _recent[age] * _phasePulse[(age * _samplesPerSymbol) + sample];
                }

                samples[(bit * _samplesPerSymbol) + sample] = Filters.Mixer.Phasor(cycles);
            }
        }
    }
}
