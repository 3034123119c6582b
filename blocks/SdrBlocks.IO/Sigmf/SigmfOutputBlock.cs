using System.Buffers;
using System.Runtime.InteropServices;
using SdrBlocks.IO.Sigmf;

namespace SdrBlocks.IO;

/// <summary>Records any block's output as SigMF.</summary>
/// <remarks>
/// Soft bits are rf32_le and bits ru8. Bursts and frames lie end to end, with an annotation each. A gap starts a new capture.
/// </remarks>
[Block("sigmf-output")]
public sealed record SigmfOutputBlock : Block
{
    /// <summary>Either file of the pair, or their name without the extension.</summary>
    public required string Path { get; init; }

    /// <summary>How samples are stored: cf32, cs16, cs8 or cu8.</summary>
    public SampleFormat Format { get; init; } = SampleFormat.Cf32;

    /// <summary>A text for the metadata.</summary>
    public string? Description { get; init; }

    /// <inheritdoc/>
    protected override Port? Connect(Wiring wiring)
    {
        if (System.IO.Path.GetFileName(Path) is "" or "-")
        {
            throw new ParameterException($"A SigMF recording is two files, so '{Path}' cannot be its name.", nameof(Path));
        }

        Port input = wiring.Input();
        Type[] contents =
            [.. input.ItemType.GetInterfaces().Where(type => type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IMessage<>))];
        Type content = contents is [Type message] ? message.GenericTypeArguments[0] : input.ItemType;
        string datatype = content == typeof(Complex32) ? Format.Datatype
            : content == typeof(float) ? "rf32_le"
            : content == typeof(byte) ? "ru8"
            : throw new ArgumentException($"SigMF cannot hold {Port.NounFor(input.ItemType)}.");
        var metadata = new SigmfMetadata(datatype, input.Format, Description);
        typeof(Recorder<,>).MakeGenericType(input.ItemType, content)
            .GetMethod(nameof(Recorder<,>.Connect))!.Invoke(null, [wiring, this, metadata]);
        return null;
    }

    /// <summary>For a stream both types are the same; for messages the second is that of their content.</summary>
    private sealed class Recorder<TItem, TContent>(SigmfOutputBlock block, SigmfMetadata metadata) : SinkStage<TItem>, IDisposable
        where TContent : unmanaged
    {
        private readonly SigmfPaths _paths = SigmfPaths.Of(block.Path);
        private readonly ArrayBufferWriter<byte> _bytes = new();
        private OutputFile? _data;
        private OutputFile? _meta;
        private bool _startsCapture = true;
        private long _count;
        private long _clipped;

        public static void Connect(Wiring wiring, SigmfOutputBlock block, SigmfMetadata metadata) =>
            wiring.Add(wiring.Input<TItem>(), new Recorder<TItem, TContent>(block, metadata));

        public override void Start()
        {
            _data = new(_paths.Data);
            _meta = new(_paths.Meta);
        }

        public override void Process(ReadOnlySpan<TItem> input)
        {
            if (typeof(TItem) == typeof(TContent))
            {
                if (_startsCapture)
                {
                    metadata.AddCapture(_count, InputClock.TimeAt(InputPosition));
                    _startsCapture = false;
                }

                Append(System.Runtime.CompilerServices.Unsafe.BitCast<ReadOnlySpan<TItem>, ReadOnlySpan<TContent>>(input));
                return;
            }

            foreach (TItem item in input)
            {
                var message = (IMessage<TContent>)item!;
                metadata.Annotate(_count, message.Content.Length, message.Time, message is not Frame { Ok: false });
                Append(message.Content.Span);
            }
        }

        public override void OnMark(Mark mark) => _startsCapture |= mark is Gap;

        public override ValueTask FlushAsync()
        {
            // Metadata comes before the first sample, so that a run that is killed leaves a readable recording.
            if (_meta is not null && _count > 0)
            {
                WriteMetadata();
            }

            _data!.Stream.Write(_bytes.WrittenSpan);
            _bytes.ResetWrittenCount();
            return default;
        }

        public override void Finish()
        {
            _data!.Stream.Flush();
            WriteMetadata();
            if (_clipped > 0)
            {
                Warn($"{_paths.Data}: {_clipped} values were clipped to fit {block.Format}.");
            }

            if (metadata.IsFull)
            {
                Warn($"{_paths.Meta}: Only the first {SigmfMetadata.MaxEntries} captures and annotations are listed.");
            }
        }

        public void Dispose()
        {
            _data?.Dispose();
            _meta?.Dispose();
        }

        private void Append(ReadOnlySpan<TContent> items)
        {
            _count += items.Length;
            if (typeof(TContent) == typeof(Complex32))
            {
                int length = items.Length * block.Format.Bytes;
                _clipped += block.Format.Encode(MemoryMarshal.Cast<TContent, Complex32>(items), _bytes.GetSpan(length));
                _bytes.Advance(length);
            }
            else
            {
                _bytes.Write(MemoryMarshal.AsBytes(items));
            }
        }

        /// <summary>The first time into the file itself; later by renaming a new one over it, which never leaves it half written.</summary>
        private void WriteMetadata()
        {
            if (_meta is not null)
            {
                metadata.Write(_meta.Stream);
                _meta.Dispose();
                _meta = null;
                return;
            }

            string temporary = $"{_paths.Meta}.{Environment.ProcessId}.tmp";
            using (FileStream file = File.Create(temporary))
            {
                metadata.Write(file);
            }

            File.Move(temporary, _paths.Meta, overwrite: true);
        }
    }
}
