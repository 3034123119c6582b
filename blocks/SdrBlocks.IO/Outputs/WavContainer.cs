using System.Text;

namespace SdrBlocks.IO;

/// <summary>WAV, which becomes RF64 past 4 GiB. Until it is finished its sizes are all ones, which readers take for "to the end".</summary>
internal sealed class WavContainer : Container
{
    private const uint Unknown = uint.MaxValue;

    private readonly StreamFormat _stream;
    private readonly int _channels;
    private OutputFile? _file;
    private double? _startTime;
    private long _headerBytes;

    public WavContainer(string path, SampleFormat format, StreamFormat stream)
        : base(path, format.Coding == ValueCoding.U8 ? new(ValueCoding.WavU8, format.IsComplex) : format)
    {
        (_stream, _channels) = (stream, stream.Channels * format.Parts);
        if (format.IsBigEndian || format.Coding.Name is not ("u8" or "i16" or "i32" or "f32" or "f64"))
        {
            throw new ParameterException($"WAV cannot hold {format}, but u8, s16, s32, f32 or f64.", nameof(OutputBlock.Format));
        }

        // A dongle's rates are whole but for far less than its crystal's error.
        double rate = stream.ChannelRate;
        if (!(Math.Abs(rate - Math.Round(rate)) < 1e-7 * rate && rate is >= 1 and <= uint.MaxValue))
        {
            throw new ParameterException(
                $"{path}: WAV holds only whole sample rates, and this one is {Digits}. Write SigMF instead.",
                nameof(OutputBlock.Path));
        }
    }

    private int SampleBytes => _channels * Format.Coding.Bytes;

    private string Digits => FormattableString.Invariant($"{_stream.ChannelRate:0.######}");

    public override void Open(Action<string> warn)
    {
        _file = new(Name);
        if (Digits.Contains('.'))
        {
            warn($"{Name}: WAV holds only whole sample rates, so {Digits} is rounded.");
        }
    }

    public override void StartCapture(long index, double time, double shift) => _startTime ??= time;

    public override Stream Prepare()
    {
        if (_headerBytes == 0)
        {
            byte[] header = Header(null);
            _file!.Stream.Write(header);
            _headerBytes = header.Length;
        }

        return _file!.Stream;
    }

    public override void Finish(Action<string> warn)
    {
        Stream file = Prepare();
        if (file.CanSeek)
        {
            long dataBytes = file.Position - _headerBytes;
            file.Write(new byte[dataBytes % 2]);
            file.Position = 0;
            file.Write(Header(dataBytes));
        }
    }

    public override void Dispose() => _file?.Dispose();

    /// <summary>Everything before the samples. Its length does not depend on their number.</summary>
    internal byte[] Header(long? dataBytes)
    {
        long? riffBytes = _headerBytes - 8 + dataBytes + (dataBytes % 2);
        bool isLong = riffBytes >= Unknown;
        using var bytes = new MemoryStream();
        using var header = new BinaryWriter(bytes);
        void Chunk(string id, long? size)
        {
            header.Write(Encoding.ASCII.GetBytes(id));
            header.Write((uint)(size ?? Unknown));
        }

        Chunk(isLong ? "RF64" : "RIFF", isLong ? null : riffBytes);
        header.Write("WAVE"u8);
        Chunk(isLong ? "ds64" : "JUNK", 28);
        Array.ForEach(isLong ? [riffBytes!.Value, dataBytes!.Value, dataBytes.Value / SampleBytes] : new long[3], header.Write);
        header.Write(0);

        bool isFloat = Format.Coding.Name[0] == 'f';
        uint rate = (uint)Math.Round(_stream.ChannelRate);
        Chunk("fmt ", isFloat ? 18 : 16);
        Array.ForEach([(short)(isFloat ? 3 : 1), (short)_channels], header.Write);
        Array.ForEach([rate, uint.CreateSaturating((long)rate * SampleBytes)], header.Write);
        Array.ForEach([(short)SampleBytes, (short)(8 * Format.Coding.Bytes)], header.Write);
        header.Write(new byte[isFloat ? 2 : 0]);
        if (_stream.CenterFrequency > 0 || _stream.StartTime is not null)
        {
            double? frequency = _stream.CenterFrequency > 0 ? _stream.CenterFrequency : null;
            byte[] auxi = Auxi.Write(frequency, _stream.StartTime.After(_startTime ?? 0));
            Chunk("auxi", auxi.Length);
            header.Write(auxi);
        }

        if (_channels % 2 == 0)
        {
            Chunk(WavReader.ShapeChunk, 2);
            header.Write((short)(Format.IsComplex ? 1 : 0));
        }

        Chunk("data", isLong ? null : dataBytes);
        return bytes.ToArray();
    }
}
