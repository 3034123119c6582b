using System.Numerics;
using System.Runtime.CompilerServices;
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
        public override void Decode(ReadOnlySpan<byte> stored, Span<float> values) => Convert(MemoryMarshal.Cast<byte, T>(stored), values);

        public override int Encode(ReadOnlySpan<float> values, Span<byte> stored)
        {
            Convert(values, MemoryMarshal.Cast<byte, T>(stored));
            return 0;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private static void Convert<TFrom, TTo>(ReadOnlySpan<TFrom> from, Span<TTo> to)
            where TFrom : unmanaged, IFloatingPoint<TFrom>
            where TTo : unmanaged, IFloatingPoint<TTo>
        {
            if (typeof(TFrom) == typeof(TTo))
            {
                MemoryMarshal.Cast<TFrom, TTo>(from).CopyTo(to);
                return;
            }

            for (int i = 0; i < from.Length; i++)
            {
                to[i] = TTo.CreateTruncating(from[i]);
            }
        }
    }

    private sealed class Integers<T>(string name, float zero, float fullScale) : ValueCoding(name, T.Zero.GetByteCount())
        where T : unmanaged, IBinaryInteger<T>
    {
        /// <summary>What radios and soundcards give is widened by the vector; the rest is rare.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Decode(ReadOnlySpan<byte> stored, Span<float> values)
        {
            Span<Vector<float>> rows = MemoryMarshal.Cast<float, Vector<float>>(values);
            (float scale, int row) = (1 / fullScale, 0);
            if (typeof(T) == typeof(byte))
            {
                foreach (Vector<byte> bytes in MemoryMarshal.Cast<byte, Vector<byte>>(stored))
                {
                    Widen(Vector.AsVectorInt16(Vector.WidenLower(bytes)), scale, rows, ref row);
                    Widen(Vector.AsVectorInt16(Vector.WidenUpper(bytes)), scale, rows, ref row);
                }
            }
            else if (typeof(T) == typeof(sbyte))
            {
                foreach (Vector<sbyte> bytes in MemoryMarshal.Cast<byte, Vector<sbyte>>(stored))
                {
                    Widen(Vector.WidenLower(bytes), scale, rows, ref row);
                    Widen(Vector.WidenUpper(bytes), scale, rows, ref row);
                }
            }
            else if (typeof(T) == typeof(short))
            {
                foreach (Vector<short> words in MemoryMarshal.Cast<byte, Vector<short>>(stored))
                {
                    Widen(words, scale, rows, ref row);
                }
            }

            ReadOnlySpan<T> codes = MemoryMarshal.Cast<byte, T>(stored);
            for (int i = row * Vector<float>.Count; i < codes.Length; i++)
            {
                values[i] = (float.CreateTruncating(codes[i]) - zero) * scale;
            }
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

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void Widen(Vector<short> codes, float scale, Span<Vector<float>> rows, ref int row)
        {
            rows[row++] = (Vector.ConvertToSingle(Vector.WidenLower(codes)) - new Vector<float>(zero)) * scale;
            rows[row++] = (Vector.ConvertToSingle(Vector.WidenUpper(codes)) - new Vector<float>(zero)) * scale;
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
