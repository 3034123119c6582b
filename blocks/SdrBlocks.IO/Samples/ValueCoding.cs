using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace SdrBlocks.IO;

/// <summary>How one number is stored, little-endian, with full scale at 1.</summary>
internal abstract class ValueCoding(string name, int bytes)
{
    public static ValueCoding F64 { get; } = new Floats<double>("f64", 8);

    public static ValueCoding F32 { get; } = new Floats<float>("f32", 4);

    public static ValueCoding I32 { get; } = new Integers<int>("i32", 0, 1L << 31);

    public static ValueCoding I16 { get; } = new Integers<short>("i16", 0, 1 << 15);

    public static ValueCoding I8 { get; } = new Integers<sbyte>("i8", 0, 1 << 7);

    public static ValueCoding U32 { get; } = new Integers<uint>("u32", 1L << 31, 1L << 31);

    public static ValueCoding U16 { get; } = new Integers<ushort>("u16", 1 << 15, 1 << 15);

    /// <summary>An RTL dongle's zero lies between two codes.</summary>
    public static ValueCoding U8 { get; } = new Integers<byte>("u8", 127.5f, 1 << 7);

    /// <summary>WAV's zero is a code.</summary>
    public static ValueCoding WavU8 { get; } = new Integers<byte>("u8", 1 << 7, 1 << 7);

    public static ValueCoding I24 { get; } = new ThreeBytes();

    /// <summary>SDRangel's: the low 24 bits of a word.</summary>
    public static ValueCoding I24In32 { get; } = new Integers<int>("i24in32", 0, 1 << 23);

    /// <summary>Its name in SigMF.</summary>
    public string Name => name;

    public int Bytes => bytes;

    public abstract void Decode(ReadOnlySpan<byte> stored, Span<float> values);

    /// <summary>Rounds and saturates, and returns how many values clipped.</summary>
    public abstract int Encode(ReadOnlySpan<float> values, Span<byte> stored);

    private sealed class Floats<T>(string name, int bytes) : ValueCoding(name, bytes)
        where T : unmanaged, IFloatingPoint<T>
    {
        public override void Decode(ReadOnlySpan<byte> stored, Span<float> values) =>
            TensorPrimitives.ConvertChecked(MemoryMarshal.Cast<byte, T>(stored), values);

        public override int Encode(ReadOnlySpan<float> values, Span<byte> stored)
        {
            TensorPrimitives.ConvertChecked(values, MemoryMarshal.Cast<byte, T>(stored));
            return 0;
        }
    }

    private sealed class Integers<T>(string name, float zero, float fullScale) : ValueCoding(name, T.Zero.GetByteCount())
        where T : unmanaged, IBinaryInteger<T>
    {
        public override void Decode(ReadOnlySpan<byte> stored, Span<float> values)
        {
            TensorPrimitives.ConvertChecked(MemoryMarshal.Cast<byte, T>(stored), values);
            TensorPrimitives.Subtract(values, zero, values);
            TensorPrimitives.Multiply(values, 1 / fullScale, values);
        }

        public override int Encode(ReadOnlySpan<float> values, Span<byte> stored)
        {
            Span<T> codes = MemoryMarshal.Cast<byte, T>(stored);
            int clipped = 0;
            for (int i = 0; i < values.Length; i++)
            {
                double code = Math.Round(((double)values[i] * fullScale) + zero);
                codes[i] = T.CreateSaturating(code);
                clipped += double.CreateTruncating(codes[i]) == code ? 0 : 1;
            }

            return clipped;
        }
    }

    private sealed class ThreeBytes() : ValueCoding("i24", 3)
    {
        public override void Decode(ReadOnlySpan<byte> stored, Span<float> values)
        {
            for (int i = 0; i < values.Length; i++)
            {
                values[i] = (stored[3 * i] | (stored[(3 * i) + 1] << 8) | ((sbyte)stored[(3 * i) + 2] << 16)) / (float)(1 << 23);
            }
        }

        public override int Encode(ReadOnlySpan<float> values, Span<byte> stored) =>
            throw new NotSupportedException("No format that a user can name has 24 bits.");
    }
}
