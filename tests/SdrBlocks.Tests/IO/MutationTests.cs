using System.Buffers.Binary;
using System.Formats.Tar;
using System.IO.Compression;
using System.IO.Hashing;
using System.Text;
using SdrBlocks.Cli;
using SdrBlocks.IO;
using SdrBlocks.IO.Recordings;
using SdrBlocks.Runtime.Flowgraphs;
using SdrBlocks.ZeroMQ;

namespace SdrBlocks.Tests.IO;

/// <summary>Whatever the bytes, each parser gives a result or a refusal, and allocates nothing by what they claim.</summary>
public sealed class MutationTests : IDisposable
{
    private const long MostBytesAllocated = 80 << 20;

    private const string Meta = """
        {"global": {"core:datatype": "ci16_le", "core:sample_rate": 8000, "core:num_channels": 2, "core:offset": 5,
            "core:trailing_bytes": 8},
         "captures": [{"core:sample_start": 5, "core:header_bytes": 16, "core:frequency": 1e8, "core:datetime": "2026-01-01T00:00:00Z"},
                      {"core:sample_start": 50, "core:header_bytes": 4, "core:frequency": 2e8, "core:datetime": "2026-01-01T00:00:09Z"}]}
        """;

    private static readonly int Rounds = int.Parse(Environment.GetEnvironmentVariable("SDRBLOCKS_MUTATIONS") ?? "400", null);

    private static readonly byte[][] Extremes =
    [
        [0xff, 0xff, 0xff, 0xff], [0xff, 0xff, 0xff, 0x7f], [0x7f, 0xff, 0xff, 0xff], [0, 0, 0, 0], [0, 0, 0, 0x80], [0, 0], [0xff],
        [.. "9e300"u8], [.. "99999999999"u8], [.. "-"u8], [.. "null"u8], [.. "[[["u8],
    ];

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("a.wav")]
    [InlineData("a.flac")]
    [InlineData("a.ogg")]
    [InlineData("a.sigmf-meta")]
    [InlineData("a.sigmf")]
    [InlineData("a.sdriq")]
    [InlineData("a.ziq")]
    [InlineData("a.wav.gz")]
    [InlineData("a.wav.zst")]
    public void A_recording(string name)
    {
        _folder.Write("a.sigmf-data", new byte[1004]);
        Mutate(Seed(name), bytes =>
        {
            // Otherwise a checksum would stop nearly every change before the parser behind it.
            bytes = name == "a.ogg" ? WithOggChecksums(bytes) : bytes;
            return RecordingInfo.Of(new() { Path = _folder.Write(name, bytes) }, readAll: true) is { SampleCount: > 0, Warnings: [] };
        });
    }

    [Fact]
    public void A_file_name() => Mutate([.. "gqrx_20260311_184502_145800000_48000_fc_2026-03-11T18-45-02_433.92MHz_250ksps.raw"u8], bytes =>
    {
        using var recording = new Recording("");
        FileName.Describe(recording, Encoding.Latin1.GetString(bytes));
        return recording.Rate is not null;
    });

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_file_of_frames(bool isKiss) => Mutate(
        isKiss
            ? [.. Kiss.Encode([1, 0xc0, 0xdb], DateTimeOffset.UnixEpoch.AddYears(56)),
                .. Kiss.Encode([2], DateTimeOffset.UnixEpoch.AddYears(57))]
            : [.. """{"time":1.5,"utc":"2026-01-01T00:00:01Z","fn":7,"ok":true,"snr_db":3,"hex":"0aff"}"""u8, 10, .. """{"hex":"00"}"""u8],
        bytes =>
        {
            using var graph = new Graph();
            Port frames = graph.Connect(new InputBlock { Path = _folder.Write("frames", bytes), Items = InputItems.Frames });
            frames.To(new OutputBlock { Path = _folder["printed"], Json = true });
            frames.To(new KissOutputBlock { Path = _folder["kiss"] });
            graph.Run();
            return graph.Report()[0].Sent == 2;
        });

    [Fact]
    public void A_PDU() => Mutate(
        Convert.FromHexString(
            "07" + "0907020001610300000001" + "09070200016208000000020004" + "3ff8000000000000" + "06" + "0a00000000030100dead01"),
        bytes => Pdus.Read(bytes) is { Content: [0xde, 0xad, 1], Fields: [("a", 1.0)] });

    [Fact]
    public void A_tagged_message()
    {
        using var message = new MemoryStream();
        new TagHeader(
            7, [(7, new("rx_time", PmtWriter.Time(DateTimeOffset.UnixEpoch.AddYears(56)))), (8, new("rx_freq", PmtWriter.Of(9e8)))])
            .Write(new(message));
        Mutate([.. message.ToArray(), .. new byte[16]], bytes =>
        {
            var layout = new SampleLayout(1000) { IsComplex = true };
            var feed = new Feed(new InputBlock(), new Idle(layout));
            var messages = new StreamMessages(new(SampleFormat.Cf32, 2), layout, 1e9);
            messages.Take(bytes, feed);
            messages.Take(bytes, feed);
            return feed.Received == 4;
        });
    }

    [Fact]
    public void An_address() => Mutate([.. "tcp://[::1]:5555"u8], bytes => Endpoint.Parse(Encoding.Latin1.GetString(bytes)).Port == 5555);

    [Fact]
    public void A_flowgraph_that_is_included()
    {
        string outer = _folder.Write("outer.yaml", "chain: [input, inner.yaml: { db: 3, gain.gain: 1 }, inner.yaml, output]");
        Mutate([.. "parameters: { db: 1 }\nchain: [input, gain: { gain: $db }, qpsk-link: { lag: 4 }, output]"u8], bytes =>
        {
            _folder.Write("inner.yaml", bytes);
            return Flowgraph.Load(outer, Library.Catalog).Blocks.Count == 20;
        });
    }

    /// <summary>
    /// <paramref name="parse"/> says whether it found all that the seed holds: it must for the seed, and not for every change.
    /// </summary>
    private static void Mutate(byte[] seed, Func<byte[], bool> parse)
    {
        Assert.True(parse(seed));
        int noticed = 0;
        for (int round = 0; round < Rounds; round++)
        {
            byte[] changed = Change(seed, new(round));
            long before = GC.GetAllocatedBytesForCurrentThread();
            Exception failure = Record.Exception(() => noticed += parse(changed) ? 0 : 1);
            failure = (failure as BlockFailedException)?.InnerException ?? failure;
            Assert.True(
                failure is null or BadInputException || (failure is FormatException && seed[0] == 't'), $"Round {round}: {failure}");
            Assert.True(GC.GetAllocatedBytesForCurrentThread() - before < MostBytesAllocated, $"Round {round} allocated too much.");
            noticed += failure is null ? 0 : 1;
        }

        Assert.InRange(noticed, Rounds / 20, Rounds);
    }

    private static byte[] Change(byte[] seed, Random random)
    {
        List<byte> bytes = [.. seed];
        for (int changes = random.Next(1, 4); changes > 0 && bytes.Count > 0; changes--)
        {
            // Headers come first, so most changes do.
            int place = (int)(bytes.Count * Math.Pow(random.NextDouble(), random.Next(1, 5))), rest = bytes.Count - place;
            byte[] extreme = Extremes[random.Next(Extremes.Length)];
            (int removed, byte[] added) = random.Next(8) switch
            {
                0 => (rest, []),
                1 => (random.Next(Math.Min(rest, 20)), []),
                2 => (0, extreme),
                3 or 4 => (Math.Min(rest, extreme.Length), extreme),
                _ => (1, new[] { (byte)(bytes[place] ^ (1 << random.Next(8))) }),
            };
            bytes.RemoveRange(place, removed);
            bytes.InsertRange(place, added);
        }

        return [.. bytes];
    }

    private static byte[] WithOggChecksums(byte[] bytes)
    {
        var crc = new TableCrc(32, 0x04C11DB7);
        for (int start = 0, size; start + 27 < bytes.Length && start + 27 + bytes[start + 26] < bytes.Length; start += size)
        {
            size = Math.Min(
                bytes.Length - start, 27 + bytes[start + 26] + bytes.Skip(start + 27).Take(bytes[start + 26]).Sum(length => length));
            bytes.AsSpan(start + 22, 4).Clear();
            BinaryPrimitives.WriteUInt32LittleEndian(bytes.AsSpan(start + 22), crc.Of(bytes.AsSpan(start, size)));
        }

        return bytes;
    }

    private byte[] Seed(string name)
    {
        Tool.Run(
            "convert", Fixtures.Qpsk, _folder["seed.wav"], "--output-format", "s16", "--sample-rate", "8k", "--center-frequency", "1G",
            "--duration", name is "a.ogg" or "a.flac" ? "1" : "0.02").Succeeded();
        byte[] wav = File.ReadAllBytes(_folder["seed.wav"]);
        byte[] Encoded(string program, params string[] options)
        {
            Tool.Execute(Tool.Require(program), [.. options, "-o", _folder["seed"], _folder["seed.wav"]]).Succeeded();
            return File.ReadAllBytes(_folder["seed"]);
        }

        using var packed = new MemoryStream();
        using (Stream stream = name == "a.wav.gz" ? new GZipStream(packed, CompressionMode.Compress) : packed)
        using (TarWriter tar = name == "a.sigmf" ? new(stream) : null)
        {
            stream.Write(tar is null ? wav : []);
            tar?.WriteEntry(new GnuTarEntry(
                TarEntryType.RegularFile, new string('x', 120) + ".sigmf-data")
            { DataStream = new MemoryStream(new byte[1004]) });
            tar?.WriteEntry(new PaxTarEntry(TarEntryType.RegularFile, new string('x', 120) + ".sigmf-meta")
            {
                DataStream = new MemoryStream(Encoding.UTF8.GetBytes(Meta)),
            });
        }

        byte[] sdriq = [.. BitConverter.GetBytes(8000), .. BitConverter.GetBytes(1L << 30), .. BitConverter.GetBytes(1_800_000_000_000), 16,
            .. new byte[7]];
        return name switch
        {
            "a.wav" => wav,
            "a.flac" => Encoded("flac", "--no-padding", "--blocksize=576"),
            "a.ogg" => Encoded("oggenc", "--serial", "1"),
            "a.wav.zst" => Encoded("zstd"),
            "a.sigmf-meta" => Encoding.UTF8.GetBytes(Meta),
            "a.sdriq" => [.. sdriq, .. Crc32.Hash(sdriq), .. new byte[40]],
            "a.ziq" => [.. "ZIQ_"u8, 0, 16, .. BitConverter.GetBytes(8000L), .. BitConverter.GetBytes(2L), .. "{}"u8, .. new byte[40]],
            _ => packed.ToArray(),
        };
    }

    private sealed class Idle(SampleLayout layout) : Intake("idle", layout)
    {
        public override void Run(Feed feed) => throw new NotSupportedException();

        public override void Close()
        {
        }
    }
}
