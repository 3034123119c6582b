using System.Runtime.CompilerServices;

namespace SdrBlocks.Core.Numerics;

/// <summary>One float: for trellises too small to fill a vector, and processors without vectors.</summary>
internal readonly struct ScalarLane(float value) : ILanes<ScalarLane>
{
    private readonly float _value = value;

    public static int Count => 1;

    public float Largest => _value;

    private int Bits => BitConverter.SingleToInt32Bits(_value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ScalarLane operator +(ScalarLane left, ScalarLane right) => new(left._value + right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ScalarLane operator -(ScalarLane left, ScalarLane right) => new(left._value - right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ScalarLane operator *(ScalarLane left, ScalarLane right) => new(left._value * right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ScalarLane Broadcast(float value) => new(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ScalarLane Max(ScalarLane left, ScalarLane right) => new(float.MaxNative(left._value, right._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ScalarLane Min(ScalarLane left, ScalarLane right) => new(float.MinNative(left._value, right._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ScalarLane MultiplyAdd(ScalarLane left, ScalarLane right, ScalarLane addend) =>
        new(float.MultiplyAddEstimate(left._value, right._value, addend._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ScalarLane Select(ScalarLane mask, ScalarLane set, ScalarLane clear) =>
        new(BitConverter.Int32BitsToSingle((mask.Bits & set.Bits) | (~mask.Bits & clear.Bits)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ScalarLane GreaterThan(ScalarLane left, ScalarLane right) =>
        new(BitConverter.Int32BitsToSingle(-(left._value > right._value ? 1 : 0)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ScalarLane Lookup(ref float table, int length, ScalarLane indices) =>
        new(table.At(indices.Bits));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Transpose(ref float source, nint sourceRow, ref float target, nint targetRow) => target = source;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Zip(ScalarLane even, ScalarLane odd, out ScalarLane first, out ScalarLane second) => (first, second) = (even, odd);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Unzip(ScalarLane first, ScalarLane second, out ScalarLane even, out ScalarLane odd) => (even, odd) = (first, second);
}
