using System.Numerics;
using System.Runtime.CompilerServices;

namespace SdrBlocks.Core.Numerics;

/// <summary>What the loops of <see cref="FloatSpan"/> do to each lane. An operator with one operand takes the left.</summary>
internal static class FloatOperators
{
    public interface IOperator
    {
        Vector<float> Apply(Vector<float> left, Vector<float> right);
    }

    public readonly struct Plus : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<float> Apply(Vector<float> left, Vector<float> right) => left + right;
    }

    public readonly struct Times : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<float> Apply(Vector<float> left, Vector<float> right) => left * right;
    }

    public readonly struct Over : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<float> Apply(Vector<float> left, Vector<float> right) => left / right;
    }

    public readonly struct Larger : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<float> Apply(Vector<float> left, Vector<float> right) => Vector.Max(left, right);
    }

    public readonly struct Signed : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<float> Apply(Vector<float> left, Vector<float> right) => Vector.CopySign(left, right);
    }

    public readonly struct Size : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<float> Apply(Vector<float> left, Vector<float> right) => Vector.Abs(left);
    }

    public readonly struct OverRoot : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<float> Apply(Vector<float> left, Vector<float> right) => Vector<float>.One / Vector.SquareRoot(left);
    }

    public readonly struct Line(float factor, float term) : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<float> Apply(Vector<float> left, Vector<float> right) => (left * factor) + new Vector<float>(term);
    }

    public readonly struct ScaledPlus(float factor) : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<float> Apply(Vector<float> left, Vector<float> right) => (left * factor) + right;
    }

    public readonly struct Floor(float least) : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<float> Apply(Vector<float> left, Vector<float> right) =>
            Vector.ConditionalSelect(Vector.GreaterThan(left, new Vector<float>(least)), left, new Vector<float>(least));
    }

    /// <summary>scale / (1 + e^(−scale × x)) + offset.</summary>
    public readonly struct Logistic(float scale, float offset) : IOperator
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<float> Apply(Vector<float> left, Vector<float> right)
        {
            Vector<float> power = FastExp.Of(Vector.ClampNative(left * -scale, new(-79), new Vector<float>(79)));
            return ((new Vector<float>(scale) / (Vector<float>.One + power)) + new Vector<float>(offset)) | Vector.IsNaN(left);
        }
    }

    /// <summary>With x = m × 2^e for m between √½ and √2, ln x = e ln 2 + 2 artanh((m − 1) / (m + 1)).</summary>
    public readonly struct Logarithm : IOperator
    {
        private const int RootOfHalf = 0x3f3504f3, MantissaBits = 23;
        private const float LeastNormal = 1.17549435e-38f;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<float> Apply(Vector<float> left, Vector<float> right)
        {
            Vector<int> bits = Vector.AsVectorInt32(left), exponent = (bits - new Vector<int>(RootOfHalf)) >> MantissaBits;
            Vector<float> mantissa = Vector.AsVectorSingle(bits - (exponent << MantissaBits));
            Vector<float> ratio = (mantissa - Vector<float>.One) / (mantissa + Vector<float>.One), square = ratio * ratio;
            Vector<float> series = (((square * (2f / 7)) + new Vector<float>(2f / 5)) * square) + new Vector<float>(2f / 3);
            Vector<float> result = (Vector.ConvertToSingle(exponent) * 0.69314718f) + (((series * square) + new Vector<float>(2)) * ratio);
            Vector<int> isFinite = Vector.LessThanOrEqual(left, new Vector<float>(float.MaxValue));
            result = Vector.ConditionalSelect(isFinite, result, left);
            Vector<int> isZero = Vector.LessThan(left, new Vector<float>(LeastNormal));
            return Vector.ConditionalSelect(isZero, new Vector<float>(float.NegativeInfinity), result);
        }
    }
}
