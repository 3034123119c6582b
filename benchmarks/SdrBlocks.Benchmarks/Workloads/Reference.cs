using System.Numerics;
using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Benchmarks;

/// <summary>The inputs' noise and the true outputs, in plain double precision. The peers' harness draws and computes the same.</summary>
internal static class Reference
{
    private const double Never = -1e30;

    public static double Gaussian(this RandomSource random) =>
        Math.Sqrt(-2 * Math.Log(random.Uniform())) * Math.Cos(2 * Math.PI * random.Uniform());

    public static Complex ComplexGaussian(this RandomSource random) => new(random.Gaussian(), random.Gaussian());

    /// <summary>The noise of one real dimension.</summary>
    public static double Sigma(double ebn0Db, double bitsPerSymbol) => Math.Sqrt(1 / (2 * bitsPerSymbol * Math.Pow(10, ebn0Db / 10)));

    /// <summary>The LLRs of bits that are sent as ±1.</summary>
    public static float[] Received(byte[] bits, double sigma, RandomSource random) =>
        [.. bits.Select(bit => (float)(2 * (float)(1 - (2 * bit) + (sigma * random.Gaussian())) / (sigma * sigma)))];

    /// <summary>An LLR of 0 is an error.</summary>
    public static double ErrorRate(IEnumerable<float> llrs, IEnumerable<byte> bits) =>
        llrs.Zip(bits, (llr, bit) => (bit == 0 ? llr > 0 : llr < 0) ? 0 : 1).Average();

    /// <summary>The RMS difference from the true values, over their RMS.</summary>
    public static double RelativeError(IEnumerable<float> values, IReadOnlyCollection<double> truth) =>
        Math.Sqrt(values.Zip(truth, (value, exact) => (value - exact) * (value - exact)).Sum() / truth.Sum(exact => exact * exact));

    /// <summary>The exact max-log LLRs of each step's label bits, lowest first, on a shift register that starts at zero.</summary>
    /// <param name="radix">The symbols of the alphabet.</param>
    /// <param name="labels">The label of each register content, newest symbol lowest.</param>
    /// <param name="bits">The bits of a label.</param>
    /// <param name="steps">The length of the frame.</param>
    /// <param name="terminated">Whether the register also ends at zero.</param>
    /// <param name="fill">Writes a step's log-likelihood of each register content.</param>
    public static double[] MaxLogLlrs(int radix, int[] labels, int bits, int steps, bool terminated, Action<int, double[]> fill)
    {
        int states = labels.Length / radix, shift = BitOperations.Log2((uint)radix);
        double[] gains =
            new double[labels.Length], llrs = new double[steps * bits], beta = Nevers((steps + 1) * states), alpha = Nevers(states);
        Array.Fill(beta, 0, steps * states, terminated ? 1 : states);
        for (int step = steps - 1; step > 0; step--)
        {
            fill(step, gains);
            for (int register = 0; register < gains.Length; register++)
            {
                ref double before = ref beta[(step * states) + (register >> shift)];
                before = double.MaxNative(before, gains[register] + beta[((step + 1) * states) + (register & (states - 1))]);
            }
        }

        alpha[0] = 0;
        for (int step = 0; step < steps; step++)
        {
            fill(step, gains);
            (double[] next, double[] best) = (Nevers(states), Nevers(1 << bits));
            for (int register = 0; register < gains.Length; register++)
            {
                (int to, double path) = (register & (states - 1), alpha[register >> shift] + gains[register]);
                next[to] = double.MaxNative(next[to], path);
                best[labels[register]] = double.MaxNative(best[labels[register]], path + beta[((step + 1) * states) + to]);
            }

            for (int bit = 0; bit < bits; bit++)
            {
                llrs[(step * bits) + bit] =
                    best.Where((_, label) => ((label >> bit) & 1) == 0).Max() - best.Where((_, label) => ((label >> bit) & 1) == 1).Max();
            }

            alpha = next;
        }

        return llrs;
    }

    private static double[] Nevers(int count) => [.. Enumerable.Repeat(Never, count)];
}
