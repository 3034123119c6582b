using System.Runtime.CompilerServices;

namespace SdrBlocks.Core.Simulation;

/// <summary>Seeded random numbers that are the same in every version and on every platform (SplitMix64).</summary>
public sealed class RandomSource(ulong seed)
{
    private ulong _state = seed;

    /// <summary>64 random bits.</summary>
    public ulong Next() => Next(ref _state);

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

    /// <summary>Adds complex Gaussian noise to some samples, several times faster than <see cref="Noise"/> would.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddNoise(Span<Complex32> samples, double variance)
    {
        float deviation = (float)Math.Sqrt(variance / 2);
        ReadOnlySpan<(double Scale, long Inside)> layers = Ziggurat.Shortcuts.AsSpan(0, Ziggurat.Layers);
        Span<float> values = Numerics.ComplexSpan.Floats(samples);
        for (int i = 0; i < values.Length; i++)
        {
            // The inner loop holds no call, so the state stays in a register.
            (ulong state, int layer, double x) = (_state, 0, 0);
            for (; (uint)i < (uint)values.Length; i++)
            {
                ulong bits = Next(ref state);
                long draw = (long)bits >> 11;
                layer = (byte)bits;
                x = draw * layers[layer].Scale;
                if ((ulong)(draw + layers[layer].Inside) > (ulong)(2 * layers[layer].Inside))
                {
                    break;
                }

                values[i] += deviation * (float)x;
            }

            _state = state;
            if (i < values.Length)
            {
                values[i] += deviation * (float)Ziggurat.Settle(this, layer, x);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Next(ref ulong state)
    {
        ulong value = state += 0x9e3779b97f4a7c15;
        value = (value ^ (value >> 30)) * 0xbf58476d1ce4e5b9;
        value = (value ^ (value >> 27)) * 0x94d049bb133111eb;
        return value ^ (value >> 31);
    }

    /// <summary>Layers of equal area under the Gaussian density (Marsaglia and Tsang 2000). Most draws fall wholly inside one.</summary>
    private static class Ziggurat
    {
        public const int Layers = 256;

        private const double TailStart = 3.6541528853610088, Area = 0.00492867323399;

        private static readonly double[] Edges = FindEdges();

        /// <summary>For each layer: what turns a signed draw of 53 bits into a value, and the greatest draw that needs no test.</summary>
        public static (double Scale, long Inside)[] Shortcuts { get; } =
            [.. Edges.Zip(Edges.Skip(1), (edge, inner) => (edge / (1L << 52), (long)(inner / edge * (1L << 52))))];

        /// <summary>Decides on a draw from the part of a layer that the density crosses, and draws anew if it fails.</summary>
        public static double Settle(RandomSource random, int layer, double x)
        {
            for (; ; layer = random.Below(Layers), x = ((2 * random.Uniform()) - 1) * Edges[layer])
            {
                if (layer == 0 && Math.Abs(x) >= TailStart)
                {
                    return Math.CopySign(Tail(random), x);
                }

                double low = layer == 0 ? 0 : Density(Edges[layer]);
                if (low + (random.Uniform() * (Density(Edges[layer + 1]) - low)) < Density(x))
                {
                    return x;
                }
            }
        }

        private static double Density(double x) => Math.Exp(-x * x / 2);

        private static double Tail(RandomSource random)
        {
            while (true)
            {
                double beyond = -Math.Log(random.Uniform()) / TailStart;
                if (-2 * Math.Log(random.Uniform()) > beyond * beyond)
                {
                    return TailStart + beyond;
                }
            }
        }

        private static double[] FindEdges()
        {
            double[] edges = new double[Layers + 1];
            (edges[0], edges[1]) = (Area / Density(TailStart), TailStart);
            for (int layer = 2; layer < Layers; layer++)
            {
                edges[layer] = Math.Sqrt(-2 * Math.Log((Area / edges[layer - 1]) + Density(edges[layer - 1])));
            }

            return edges;
        }
    }
}
