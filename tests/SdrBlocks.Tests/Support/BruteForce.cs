using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Tests.Support;

/// <summary>Posteriors by listing every bit string and scoring it whole, in double precision. It knows no trellis.</summary>
internal static class BruteForce
{
    public static (byte[] Bits, double Score)[] Enumerate(int length, Func<byte[], double> score) =>
        Signals.Make(
            1 << length, number => Signals.Make(length, bit => (byte)((number >> bit) & 1)) is var bits ? (bits, score(bits)) : default);

    /// <summary>The log-probability of bits under their LLRs, up to a constant.</summary>
    public static double Prior(byte[] bits, float[] llrs) => -bits.Zip(llrs, (bit, llr) => bit * (double)llr).Sum();

    public static double Combine(IEnumerable<double> scores, Semiring semiring)
    {
        double[] all = [.. scores];
        double best = all.DefaultIfEmpty(double.NegativeInfinity).Max();
        return semiring == Semiring.MaxLog || all.Length == 0 ? best : best + Math.Log(all.Sum(score => Math.Exp(score - best)));
    }

    public static double Llr(IEnumerable<(byte[] Bits, double Score)> strings, int bit, Semiring semiring) =>
        Combine(strings.Where(entry => entry.Bits[bit] == 0).Select(entry => entry.Score), semiring)
        - Combine(strings.Where(entry => entry.Bits[bit] == 1).Select(entry => entry.Score), semiring);

    public static double[] Extrinsics((byte[] Bits, double Score)[] strings, float[] priors, Semiring semiring) =>
        Signals.Make(priors.Length, bit => Llr(strings, bit, semiring) - priors[bit]);
}
