using System.Globalization;
using System.Numerics;
using System.Text;

namespace SdrBlocks.ZeroMQ;

/// <summary>Serialises values as GNU Radio's polymorphic types.</summary>
internal static class PmtWriter
{
    /// <summary>A string, a bool or a number.</summary>
    public static byte[] Of(object value) => value switch
    {
        string text when Encoding.UTF8.GetBytes(text[..Math.Min(text.Length, 1 << 14)]) is var bytes =>
            [(byte)Pmt.Symbol, .. BigEndian((ushort)bytes.Length), .. bytes],
        bool flag => [(byte)(flag ? Pmt.True : Pmt.False)],
        int number => [(byte)Pmt.Int32, .. BigEndian(number)],
        long number => [(byte)Pmt.Int64, .. BigEndian(number)],
        _ => [(byte)Pmt.Real, .. BigEndian(BitConverter.DoubleToInt64Bits(Convert.ToDouble(value, CultureInfo.InvariantCulture)))],
    };

    /// <summary>A moment as radios tag it: whole seconds since 1970, and the fraction.</summary>
    public static byte[] Time(DateTimeOffset time) =>
    [
        (byte)Pmt.Tuple, .. BigEndian(2), (byte)Pmt.UInt64, .. BigEndian(time.ToUnixTimeSeconds()),
        .. Of((double)(time.UtcTicks % TimeSpan.TicksPerSecond) / TimeSpan.TicksPerSecond),
    ];

    /// <summary>A pair of a dictionary and a vector of bytes.</summary>
    public static byte[] Pdu(IEnumerable<(string Name, object Value)> fields, ReadOnlySpan<byte> content) =>
    [
        (byte)Pmt.Pair,
        .. fields.SelectMany(field => (byte[])[(byte)Pmt.Dictionary, (byte)Pmt.Pair, .. Of(field.Name), .. Of(field.Value)]), (byte)Pmt.Nil,
        (byte)Pmt.UniformVector, 0, .. BigEndian(content.Length), 1, 0, .. content,
    ];

    private static byte[] BigEndian<T>(T value)
        where T : IBinaryInteger<T>
    {
        byte[] bytes = new byte[value.GetByteCount()];
        value.WriteBigEndian(bytes);
        return bytes;
    }
}
