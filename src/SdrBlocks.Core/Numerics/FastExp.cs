using System.Numerics;
using System.Runtime.CompilerServices;

namespace SdrBlocks.Core.Numerics;

/// <summary>e^x to five digits, for |x| below 80. The library's handles every case exactly, which these loops cannot afford.</summary>
internal static class FastExp
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Of(Vector<float> x)
    {
        Vector<float> whole = Vector.Round(x * 1.44269504f), rest = x - (whole * 0.69314718f), sum = new(1f / 120);
        sum = (sum * rest) + new Vector<float>(1f / 24);
        sum = (sum * rest) + new Vector<float>(1f / 6);
        sum = (sum * rest) + new Vector<float>(0.5f);
        sum = (((sum * rest) + Vector<float>.One) * rest) + Vector<float>.One;
        return Vector.AsVectorSingle(Vector.AsVectorInt32(sum) + (Vector.ConvertToInt32Native(whole) << 23));
    }
}
