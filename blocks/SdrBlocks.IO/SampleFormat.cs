using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace SdrBlocks.IO;

/// <summary>How a complex sample is stored: I before Q, little-endian, with full scale at 1.</summary>
public abstract class SampleFormat
{
    private readonly string[] _names;

    private SampleFormat(string[] names, string datatype, int partBytes) => (_names, Datatype, Bytes) = (names, datatype, 2 * partBytes);

    /// <summary>32-bit floats.</summary>
    public static SampleFormat Cf32 { get; } = new Floats(["cf32", "fc32", "cfile", "complex"]);

    /// <summary>Signed 16-bit integers.</summary>
    public static SampleFormat Cs16 { get; } = new Integers<short>(["cs16", "sc16", "c16"], "ci16_le", zero: 0, fullScale: 32768);

    /// <summary>Signed bytes, as from a HackRF.</summary>
    public static SampleFormat Cs8 { get; } = new Integers<sbyte>(["cs8", "sc8", "c8", "complex16s"], "ci8", zero: 0, fullScale: 128);

    /// <summary>Unsigned bytes, as from an RTL dongle, whose zero lies between two codes.</summary>
    public static SampleFormat Cu8 { get; } = new Integers<byte>(["cu8", "uc8", "complex16u"], "cu8", zero: 127.5f, fullScale: 128);

    /// <summary>The bytes of one complex sample.</summary>
    public int Bytes { get; }

    internal static IReadOnlyList<SampleFormat> All => [Cf32, Cs16, Cs8, Cu8];

    /// <summary>Its name in SigMF.</summary>
    internal string Datatype { get; }

    /// <summary>Finds a format by its name or by a file extension that means it.</summary>
    /// <exception cref="FormatException">There is none.</exception>
    public static SampleFormat Parse(string name) => Find(name) ?? throw new FormatException($"The formats are {string.Join(", ", All)}.");

    /// <summary>Its name.</summary>
    public override string ToString() => _names[0];

    /// <summary>A byte order that is left out is little-endian, and one on single bytes is harmless.</summary>
    internal static SampleFormat? Find(string name) => All.FirstOrDefault(format =>
        format._names.Append(format.Datatype).Append(format.Datatype.Replace("_le", "", StringComparison.Ordinal))
            .Concat(format.Bytes == 2 ? [format.Datatype + "_le", format.Datatype + "_be"] : [])
            .Contains(name.Trim(), StringComparer.OrdinalIgnoreCase));

    /// <summary>Converts whole samples, and returns how many were not numbers or absurdly large; those become zero.</summary>
    internal abstract int Decode(ReadOnlySpan<byte> stored, Span<Complex32> samples);

    /// <summary>Converts samples, rounding and saturating, and returns how many parts clipped.</summary>
    internal abstract int Encode(ReadOnlySpan<Complex32> samples, Span<byte> stored);

    private sealed class Floats(string[] names) : SampleFormat(names, "cf32_le", sizeof(float))
    {
        /// <summary>Far above any radio's scale, yet low enough that sums of squares stay finite.</summary>
        private const float Largest = 1e12f;

        internal override int Decode(ReadOnlySpan<byte> stored, Span<Complex32> samples)
        {
            stored.CopyTo(MemoryMarshal.AsBytes(samples));
            if (TensorPrimitives.SumOfMagnitudes(MemoryMarshal.Cast<Complex32, float>(samples)) <= Largest)
            {
                return 0;
            }

            int invalid = 0;
            foreach (ref Complex32 sample in samples)
            {
                if (!(Math.Abs(sample.Real) <= Largest && Math.Abs(sample.Imaginary) <= Largest))
                {
                    sample = default;
                    invalid++;
                }
            }

            return invalid;
        }

        internal override int Encode(ReadOnlySpan<Complex32> samples, Span<byte> stored)
        {
            MemoryMarshal.AsBytes(samples).CopyTo(stored);
            return 0;
        }
    }

    private sealed class Integers<T>(string[] names, string datatype, float zero, float fullScale)
        : SampleFormat(names, datatype, T.Zero.GetByteCount())
        where T : unmanaged, IBinaryInteger<T>
    {
        internal override int Decode(ReadOnlySpan<byte> stored, Span<Complex32> samples)
        {
            Span<float> parts = MemoryMarshal.Cast<Complex32, float>(samples);
            TensorPrimitives.ConvertChecked(MemoryMarshal.Cast<byte, T>(stored), parts);
            TensorPrimitives.Subtract(parts, zero, parts);
            TensorPrimitives.Multiply(parts, 1 / fullScale, parts);
            return 0;
        }

        internal override int Encode(ReadOnlySpan<Complex32> samples, Span<byte> stored)
        {
            ReadOnlySpan<float> parts = MemoryMarshal.Cast<Complex32, float>(samples);
            Span<T> codes = MemoryMarshal.Cast<byte, T>(stored);
            int clipped = 0;
            for (int i = 0; i < parts.Length; i++)
            {
                float code = MathF.Round((parts[i] * fullScale) + zero);
                codes[i] = T.CreateSaturating(code);
                clipped += float.CreateTruncating(codes[i]) == code ? 0 : 1;
            }

            return clipped;
        }
    }
}
