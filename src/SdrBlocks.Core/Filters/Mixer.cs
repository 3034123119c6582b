using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Filters;

/// <summary>
/// Multiplies a stream by a complex tone. Its phase is an integer, so it neither drifts nor depends on how the stream is cut.
/// </summary>
public sealed class Mixer
{
    private const int BlockSamples = 256, BurstBlockSamples = 32, CirclePoints = 256;
    private const double PhaseUnits = 18446744073709551616.0;

    private static readonly Complex[] Circle = DivideCircle();

    private readonly ulong _phaseStep;
    private readonly Complex32[] _blockTone = new Complex32[BlockSamples];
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
    public static Complex32 Phasor(double cycles) => Narrow(WidePhasor(cycles));

    /// <summary>
    /// Turns one burst in place: its first sample by <paramref name="startCycles"/>, and each further one by a step more.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Rotate(Span<Complex32> samples, double startCycles, double cyclesPerSample)
    {
        // The recurrences run in double precision, where their rounding errors never add up to a float's.
        Span<Complex32> blockTone = stackalloc Complex32[BurstBlockSamples];
        (Complex turn, Complex blockTurn, Complex start) = (WidePhasor(cyclesPerSample), Complex.One, WidePhasor(startCycles));
        int length = Math.Min(samples.Length, samples.Length < 4 * BurstBlockSamples ? BurstBlockSamples / 4 : BurstBlockSamples);
        for (int i = 0; i < length; i++, blockTurn *= turn)
        {
            blockTone[i] = Narrow(blockTurn);
        }

        for (int done = 0; done < samples.Length; done += length, start *= blockTurn)
        {
            Span<Complex32> block = samples.Slice(done, Math.Min(length, samples.Length - done));
            ComplexSpan.Multiply(block, blockTone, Narrow(start), block);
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
            Complex32 start = Phasor((_position - (ulong)offset) * _phaseStep / PhaseUnits);
            ComplexSpan.Multiply(input[done..], _blockTone.AsSpan(offset), start, output.Slice(done, count));
            done += count;
            _position += (ulong)count;
        }
    }

    /// <summary>The nearest tabulated point, turned by a short series: good to 1e-14, and several times faster than the library.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Complex WidePhasor(double cycles)
    {
        double place = cycles * CirclePoints, nearest = Math.Round(place);
        double angle = (place - nearest) * (2 * Math.PI / CirclePoints), square = angle * angle;
        return Circle[double.ConvertToIntegerNative<long>(nearest) & (CirclePoints - 1)]
            * new Complex(1 - (square * (0.5 - (square * (1.0 / 24)))), angle * (1 - (square * ((1.0 / 6) - (square * (1.0 / 120))))));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Complex32 Narrow(Complex value) => new((float)value.Real, (float)value.Imaginary);

    private static Complex[] DivideCircle()
    {
        var points = new Complex[CirclePoints];
        for (int i = 0; i < CirclePoints; i++)
        {
            points[i] = new(double.CosPi(2.0 * i / CirclePoints), double.SinPi(2.0 * i / CirclePoints));
        }

        return points;
    }
}
