using System.Buffers;
using System.Runtime.InteropServices;

namespace SdrBlocks.IO;

/// <summary>Ends a branch: prints frames, one a line, or records anything else.</summary>
/// <remarks>
/// Frames from several inputs are merged in time order. Other items go to the path as SigMF;
/// without one, samples, soft bits and bits go to standard output as cf32, f32 and bytes.
/// </remarks>
[Block("output")]
public sealed record OutputBlock : Block
{
    /// <summary>The file to write in place of standard output.</summary>
    public string? Path { get; init; }

    /// <summary>Print frames as JSON objects. The option --json sets it.</summary>
    public bool Json { get; init; }

    /// <summary>Also print frames that failed their check. The option --failed sets it.</summary>
    public bool Failed { get; init; }

    /// <inheritdoc/>
    protected override Port? Connect(Wiring wiring)
    {
        switch (wiring.Inputs.Count > 1 ? wiring.Graph.Merge(wiring.AllInputs<Frame>()) : wiring.Input())
        {
            case Port<Frame> frames:
                wiring.Add(frames, new Printing(this, new(frames.Format.StartTime)));
                break;
            case Port other when Path is not null:
                other.To(new SigmfOutputBlock { Path = Path });
                break;
            case Port<Complex32> samples:
                wiring.Add(samples, new Piping<Complex32>(Json));
                break;
            case Port<float> softBits:
                wiring.Add(softBits, new Piping<float>(Json));
                break;
            case Port<byte> bits:
                wiring.Add(bits, new Piping<byte>(Json));
                break;
            case Port other:
                throw new ArgumentException($"To record {Port.NounFor(other.ItemType)} it needs a 'path'.");
        }

        return null;
    }

    private sealed class Printing : SinkStage<Frame>, IDisposable
    {
        /// <summary>Lines of several outputs must not mix.</summary>
        private static readonly Lock Writing = new();

        private readonly OutputBlock _block;
        private readonly FrameLines _lines;
        private readonly Counter _printed;
        private readonly ArrayBufferWriter<byte> _bytes = new();
        private readonly Stream _standardOutput = Console.OpenStandardOutput();
        private OutputFile? _file;

        public Printing(OutputBlock block, FrameLines lines) => (_block, _lines, _printed) = (block, lines, AddCounter("frames printed"));

        private Stream Destination => _file?.Stream ?? _standardOutput;

        public override void Start() => _file = _block.Path is null ? null : new(_block.Path);

        public override void Process(ReadOnlySpan<Frame> input)
        {
            foreach (Frame frame in input)
            {
                if (!frame.Ok && !_block.Failed)
                {
                    continue;
                }

                _bytes.ResetWrittenCount();
                if (_block.Json)
                {
                    _lines.WriteJson(frame, _bytes);
                }
                else
                {
                    _lines.WriteText(frame, _bytes);
                }

                lock (Writing)
                {
                    Destination.Write(_bytes.WrittenSpan);
                }

                _printed.Add();
            }
        }

        public override void Finish() => Destination.Flush();

        public void Dispose()
        {
            _lines.Dispose();
            _standardOutput.Dispose();
            _file?.Dispose();
        }
    }

    private sealed class Piping<T>(bool json) : SinkStage<T>, IDisposable
        where T : unmanaged
    {
        private readonly Stream _destination = json || !Console.IsOutputRedirected ? Stream.Null : Console.OpenStandardOutput();

        public override void Start()
        {
            if (_destination == Stream.Null)
            {
                Warn(
                    $"The {Port.NounFor(typeof(T))} are dropped, "
                    + "since binary data is neither JSON nor for a terminal. Give 'output' a path, or redirect it.");
            }
        }

        public override void Process(ReadOnlySpan<T> input) => _destination.Write(MemoryMarshal.AsBytes(input));

        public void Dispose() => _destination.Dispose();
    }
}
