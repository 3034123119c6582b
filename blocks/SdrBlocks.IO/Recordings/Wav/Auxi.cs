using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using static System.Buffers.Binary.BinaryPrimitives;

namespace SdrBlocks.IO.Recordings;

/// <summary>
/// The WAV chunk in which SDR programs keep frequency and time: binary from HDSDR, SDRuno and SDRangel, XML from SDR Console.
/// </summary>
internal static partial class Auxi
{
    private const int BinaryBytes = 164, FrequencyOffset = 32;

    [GeneratedRegex(@"\b(RadioCenterFreq|UTCSeconds)\s*=\s*[""']([0-9.]{1,30})[""']")]
    private static partial Regex Attribute { get; }

    public static void Describe(Recording recording, ReadOnlySpan<byte> body)
    {
        if (body is [(byte)'<', 0 or >= (byte)' ', ..] or [0xff, 0xfe, ..] or [0xef, 0xbb, 0xbf, ..])
        {
            MatchCollection attributes = Attribute.Matches((body[1] is 0 or 0xfe ? Encoding.Unicode : Encoding.Latin1).GetString(body));
            double Value(string name) => double.TryParse(
                attributes.FirstOrDefault(match => match.Groups[1].Value == name)?.Groups[2].Value, CultureInfo.InvariantCulture,
                out double value)
                ? value
                : 0;
            recording.Offer("its auxi chunk", frequency: Value("RadioCenterFreq"), start: UnixTime.Of(Value("UTCSeconds")));
        }
        else if (body.Length >= FrequencyOffset + 4)
        {
            recording.Offer("its auxi chunk", frequency: ReadUInt32LittleEndian(body[FrequencyOffset..]));
            recording.Offer("its auxi chunk, taken as UTC; SDRangel writes local time there", start: ReadTime(body));
        }
    }

    /// <summary>The binary form, which more programs read, unless the frequency does not fit it.</summary>
    public static byte[] Write(double? frequency, DateTimeOffset? start)
    {
        if (frequency > uint.MaxValue)
        {
            double seconds = (start - DateTimeOffset.UnixEpoch)?.TotalSeconds ?? 0;
            return Encoding.Unicode.GetBytes(FormattableString.Invariant(
                $"""<SDR-XML-Root><Definition RadioCenterFreq="{frequency:0}" UTCSeconds="{seconds:0.###}"/></SDR-XML-Root>"""));
        }

        byte[] body = new byte[BinaryBytes];
        int[] fields = start?.UtcDateTime is DateTime time
            ? [time.Year, time.Month, (int)time.DayOfWeek, time.Day, time.Hour, time.Minute, time.Second, time.Millisecond]
            : [];
        for (int i = 0; i < fields.Length; i++)
        {
            WriteUInt16LittleEndian(body.AsSpan(2 * i), (ushort)fields[i]);
        }

        WriteUInt32LittleEndian(body.AsSpan(FrequencyOffset), (uint)Math.Round(frequency ?? 0));
        return body;
    }

    private static DateTimeOffset? ReadTime(ReadOnlySpan<byte> body)
    {
        ReadOnlySpan<ushort> fields = System.Runtime.InteropServices.MemoryMarshal.Cast<byte, ushort>(body);
        return Times.TryParse(
            $"{fields[0]:0000}-{fields[1]:00}-{fields[3]:00}T{fields[4]:00}:{fields[5]:00}:{fields[6]:00}.{fields[7] % 1000:000}Z");
    }
}
