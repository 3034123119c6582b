using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Filters;

/// <summary>
/// Multiplies a stream by a complex tone. Its phase is an integer, so it neither drifts nor depends on how the stream is cut.
/// </summary>
public sealed class Mixer
{
    private const int BlockSamples = 256;
    private const double PhaseUnits = 18446744073709551616.0;

    private readonly ulong _phaseStep;
    private readonly Complex32[] _blockTone = new Complex32[BlockSamples];
    private readonly Complex32[] _tone = new Complex32[BlockSamples];
    private ulong _position;

    /// <summary>Makes a mixer that moves the signal up by a frequency of −½ to ½ cycles a sample.</summary>
    public Mixer(double cyclesPerSample)
    {
        Require.InRange(cyclesPerSample, -0.5, 0.5);
        _phaseStep = (ulong)(long)(cyclesPerSample * PhaseUnits);
        for (int i = 0; i < BlockSamples; i++)
        {
            _blockTone[i] = Phasor(cyclesPerSample * i);
        }
    }

    /// <summary>exp(2πj × <paramref name="cycles"/>).</summary>
    public static Complex32 Phasor(double cycles)
    {
        (double sin, double cos) = Math.SinCos(2 * Math.PI * (cycles - Math.Floor(cycles)));
        return new((float)cos, (float)sin);
    }

    /// <summary>
    /// Turns one burst in place: its first sample by <paramref name="startCycles"/>, and each further one by a step more.
    /// </summary>
    public static void Rotate(Span<Complex32> samples, double startCycles, double cyclesPerSample)
    {
        Complex32 turn = Phasor(cyclesPerSample), tone = default;
        for (int i = 0; i < samples.Length; i++)
        {
            // Starting afresh now and then keeps the rounding errors of the recurrence from adding up.
            tone = i % 64 == 0 ? Phasor(startCycles + (cyclesPerSample * i)) : tone * turn;
            samples[i] *= tone;
        }
    }

    /// <summary>Returns the phase to zero.</summary>
    public void Reset() => _position = 0;

    /// <summary>Mixes more of the stream. The output may be the input.</summary>
    public void Process(ReadOnlySpan<Complex32> input, Span<Complex32> output)
    {
        for (int done = 0; done < input.Length;)
        {
            int offset = (int)(_position % BlockSamples), count = Math.Min(BlockSamples - offset, input.Length - done);
            if (offset == 0)
            {
                Array.Clear(_tone);
                ComplexSpan.AddScaled(_blockTone, Phasor(_position * _phaseStep / PhaseUnits), _tone);
            }

            ComplexSpan.Multiply(input[done..], _tone.AsSpan(offset), output.Slice(done, count));
            done += count;
            _position += (ulong)count;
        }
    }
}
