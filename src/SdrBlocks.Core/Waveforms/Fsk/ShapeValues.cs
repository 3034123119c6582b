using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace SdrBlocks.Core.Waveforms;

/// <summary>
/// A number for each shape of a <see cref="PhaseReferenceModel"/>: by its newest bit, and in the lanes by the two before.
/// </summary>
internal readonly record struct ShapeFloats(Vector128<float> Zero, Vector128<float> One)
{
    public static ShapeFloats Of(ReadOnlySpan<float> values) =>
        new(Vector128.Create(values[0], values[2], values[4], values[6]), Vector128.Create(values[1], values[3], values[5], values[7]));

    /// <summary>The numbers of four paths that go on with one bit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector128<float> Pick(int bit, Vector128<int> recent) => Vector128.ShuffleNative(bit == 0 ? Zero : One, recent);
}

/// <summary>A complex number for each shape.</summary>
internal readonly record struct ShapeValues(ShapeFloats Real, ShapeFloats Imaginary)
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static ShapeValues Of(ReadOnlySpan<Complex32> values)
    {
        Span<float> reals = stackalloc float[PhaseReferenceModel.Shapes], imaginaries = stackalloc float[PhaseReferenceModel.Shapes];
        for (int shape = 0; shape < reals.Length; shape++)
        {
            (reals[shape], imaginaries[shape]) = (values[shape].Real, values[shape].Imaginary);
        }

        return new(ShapeFloats.Of(reals), ShapeFloats.Of(imaginaries));
    }
}
