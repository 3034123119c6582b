using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Blocks;

/// <summary>How samples use their range.</summary>
/// <param name="Clipped">The share of the values that lie against a limit; 0 if the signal's own shape explains that.</param>
/// <param name="IsCoarse">Whether they are only the lowest few steps of a converter.</param>
internal sealed record Levels(double Clipped, bool IsCoarse)
{
    private const int FewSteps = 6;

    /// <summary>Less than a step of eight bits, and more than the difference between an integer format's two limits.</summary>
    private const float Tolerance = 0.004f;

    public static Levels Of(ReadOnlySpan<Complex32> samples, bool isReal)
    {
        ReadOnlySpan<float> parts = ComplexSpan.Floats(samples);
        (float low, float high) = (FloatSpan.Min(parts), FloatSpan.Max(parts));
        (float peak, float slack) = (Math.Max(-low, high), Tolerance * (high - low) / 2);
        bool IsAtLimit(float part) => part <= low + slack || part >= high - slack;
        (long atLimit, long inCorner) = (0, 0);
        HashSet<float> steps = [];
        foreach (Complex32 sample in samples)
        {
            int count = (IsAtLimit(sample.Real) ? 1 : 0) + (!isReal && IsAtLimit(sample.Imaginary) ? 1 : 0);
            (atLimit, inCorner) = (atLimit + count, inCorner + (count / 2));
            if (steps.Count <= FewSteps)
            {
                steps.Add(sample.Real);
            }
        }

        // A constant envelope dwells at its peaks too, but never with I and Q at once.
        bool isCoarse = steps.Count <= FewSteps && peak < 0.05f, isOwnShape = !isReal && inCorner * 1000 < atLimit;
        return new(isCoarse || isOwnShape ? 0 : (double)atLimit / samples.Length / (isReal ? 1 : 2), isCoarse);
    }
}
