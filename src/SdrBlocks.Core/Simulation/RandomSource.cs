namespace SdrBlocks.Core.Simulation;

/// <summary>Seeded random numbers that are the same in every version and on every platform (SplitMix64).</summary>
public sealed class RandomSource(ulong seed)
{
    private ulong _state = seed;

    /// <summary>64 random bits.</summary>
    public ulong Next()
    {
        ulong value = _state += 0x9e3779b97f4a7c15;
        value = (value ^ (value >> 30)) * 0xbf58476d1ce4e5b9;
        value = (value ^ (value >> 27)) * 0x94d049bb133111eb;
        return value ^ (value >> 31);
    }

    /// <summary>0 or 1.</summary>
    public byte Bit() => (byte)(Next() >> 63);

    /// <summary>A whole number from 0 to <paramref name="count"/> − 1.</summary>
    public int Below(int count) => (int)Math.BigMul(Next(), (ulong)count, out _);

    /// <summary>A number strictly between 0 and 1.</summary>
    public double Uniform() => ((Next() >> 11) + 0.5) / (1L << 53);

    /// <summary>A complex Gaussian sample of mean zero.</summary>
    public Complex32 Noise(double variance)
    {
        double radius = Math.Sqrt(-variance * Math.Log(Uniform()));
        (double sin, double cos) = double.SinCosPi(2 * Uniform());
        return new((float)(radius * cos), (float)(radius * sin));
    }
}
