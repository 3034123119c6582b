using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Simulation;

/// <summary>
/// A Rayleigh gain of unit power with Clarke's spectrum: many equal rays from all around, each with its own phase (Clarke 1968).
/// Their angles are even and their shifts all differ, so one long run has the statistics of many.
/// </summary>
public sealed class RayleighFading
{
    private const int Rays = 128, BlockSamples = 64;

    private readonly double[] _shifts;
    private readonly double[] _phases = new double[Rays];
    private readonly Complex32[][] _turns;
    private readonly Complex32[] _block = new Complex32[BlockSamples];
    private long _position;

    /// <summary>Takes the Doppler spread, in cycles a sample, and draws the first phases.</summary>
    public RayleighFading(double doppler, RandomSource random)
    {
        Require.InRange(doppler, 0, 0.5, "The Doppler spread");
        _shifts = [.. Enumerable.Range(0, Rays).Select(ray => doppler * double.CosPi((ray + 0.25) / Rays))];
        _turns = [.. _shifts.Select(
            shift => Enumerable.Range(0, BlockSamples).Select(n => Mixer.Phasor(shift * n) / MathF.Sqrt(Rays)).ToArray())];
        Redraw(random);
    }

    /// <summary>Starts a gain that is independent of the one so far.</summary>
    public void Redraw(RandomSource random)
    {
        for (int ray = 0; ray < Rays; ray++)
        {
            _phases[ray] = random.Uniform();
        }

        _position = 0;
    }

    /// <summary>Writes the next gains.</summary>
    public void Fill(Span<Complex32> gains)
    {
        for (int count; !gains.IsEmpty; gains = gains[count..], _position += count)
        {
            int place = (int)(_position % BlockSamples);
            if (place == 0)
            {
                Array.Clear(_block);
                for (int ray = 0; ray < Rays; ray++)
                {
                    ComplexSpan.AddScaled(_turns[ray], Mixer.Phasor(_phases[ray] + (_shifts[ray] * _position)), _block);
                }
            }

            count = Math.Min(gains.Length, BlockSamples - place);
            _block.AsSpan(place, count).CopyTo(gains);
        }
    }
}

/// <summary>
/// A gain of unit size whose phase starts anywhere and takes a Gaussian step with each sample; it may also turn, ever faster.
/// </summary>
/// <param name="degrees">The deviation of a step.</param>
/// <param name="random">Draws the steps.</param>
/// <param name="offset">The first frequency, in cycles a sample.</param>
/// <param name="drift">What each sample adds to it.</param>
public sealed class WanderingPhase(double degrees, RandomSource random, double offset = 0, double drift = 0)
{
    private double _cycles = random.Uniform();
    private double _frequency = offset;

    /// <summary>Writes the next gains.</summary>
    public void Fill(Span<Complex32> gains)
    {
        gains.Clear();
        random.AddNoise(gains, 2);
        foreach (ref Complex32 gain in gains)
        {
            (_cycles, _frequency) = (_cycles - Math.Floor(_cycles) + (gain.Real * degrees / 360) + _frequency, _frequency + drift);
            gain = Mixer.Phasor(_cycles);
        }
    }
}
