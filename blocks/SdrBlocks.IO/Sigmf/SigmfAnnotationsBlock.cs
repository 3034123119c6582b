using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using SdrBlocks.IO.Sigmf;

namespace SdrBlocks.IO;

/// <summary>Adds frames to a SigMF recording's metadata, as annotations on their samples.</summary>
/// <remarks>It does so after the last frame. Whatever else the metadata holds is kept, and no frame is added twice.</remarks>
[Block("sigmf-annotations")]
public sealed record SigmfAnnotationsBlock : FrameOutputBlock
{
    /// <summary>The recording that the frames were decoded from.</summary>
    public required string Path { get; init; }

    /// <summary>The input time of the recording's first sample, if it holds only a later part of the input.</summary>
    [Unit("s")]
    public double Start { get; init; }

    /// <summary>The sample rate by which the frames' times were counted, if it is not the recording's own.</summary>
    [Unit("Hz")]
    [Limits(SignalInputBlock.LeastRate, StreamFormat.MaxRate)]
    public double? SampleRate { get; init; }

    /// <inheritdoc/>
    protected override FrameWriter CreateWriter() => new Annotating(this);

    private sealed class Annotating(SigmfAnnotationsBlock block) : FrameWriter
    {
        private const string Generator = "SdrBlocks";

        /// <summary>More than an annotation takes without its comment.</summary>
        private const int EntryBytes = 200;

        private static readonly JsonSerializerOptions Layout =
            new() { WriteIndented = true, NewLine = "\n", MaxDepth = 128, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

        private readonly string _path = SigmfPaths.Of(Decompression.InnerName(block.Path)).Meta;
        private readonly List<(double Time, double? Duration, string Label, string Comment)> _frames = [];
        private long _room = (SigmfReader.MaxMebibytes - 1) << 20;

        public override void Start()
        {
        }

        public override bool Write(Frame frame, FrameOrigin origin)
        {
            (string Name, object Value)[] fields = [.. origin.FieldsOf(frame).Where(field => field.Name is not ("utc" or "file"))];
            string comment = FrameLines.Words(fields, frame);
            if ((_room -= EntryBytes + comment.Length) > 0)
            {
                _frames.Add(
                    (frame.Time, frame.Duration, Array.Find(fields, field => field.Name == "type").Value as string ?? "frame", comment));
            }

            return _room > 0;
        }

        public override void Finish()
        {
            if (_frames.Count == 0)
            {
                return;
            }

            try
            {
                Annotate();
            }
            catch (ArgumentException failure)
            {
                throw new IOException($"{_path}: It has a key twice, so it cannot be rewritten, and is unchanged.", failure);
            }
        }

        public override void Close()
        {
        }

        private void Annotate()
        {
            JsonNode root = JsonNode.Parse(TextFile.Read(_path, "SigMF metadata", SigmfReader.MaxMebibytes), null, SigmfReader.Options)!;
            JsonNode?[] old = root["annotations"] is JsonArray list ? [.. list] : [];
            (root["annotations"] as JsonArray)?.Clear();
            HashSet<(double, string?)> known = [.. old.Select(KeyOf)];
            root["annotations"] = new JsonArray([.. old.Concat(Locate().Where(added => known.Add(KeyOf(added)))).OrderBy(StartOf)]);
            byte[] text = JsonSerializer.SerializeToUtf8Bytes(root, Layout);
            if (text.Length >= SigmfReader.MaxMebibytes << 20)
            {
                throw new IOException($"{_path}: With these annotations it would pass {SigmfReader.MaxMebibytes} MiB, so it is unchanged.");
            }

            OutputFile.Replace(_path, file => file.Write([.. text, (byte)'\n']));
            if (_room <= 0)
            {
                Warn($"{_path}: Only the first {_frames.Count} frames are annotated, to keep it within {SigmfReader.MaxMebibytes} MiB.");
            }
        }

        private static double StartOf(JsonNode? annotation) =>
            double.TryParse((annotation as JsonObject)?["core:sample_start"]?.ToString(), Invariant, out double start) ? start : 0;

        private static IFormatProvider Invariant => System.Globalization.CultureInfo.InvariantCulture;

        /// <summary>A frame that is decoded again has the same place and bytes.</summary>
        private static (double, string?) KeyOf(JsonNode? annotation) =>
            (StartOf(annotation), (annotation as JsonObject)?["core:comment"]?.ToString().Split("hex=")[^1]);

        /// <summary>A frame's time counts the samples that are missing in gaps; an index does not.</summary>
        private IEnumerable<JsonNode> Locate()
        {
            using Recording recording = RecordingOpener.Open(new() { SampleRate = block.SampleRate }, _path);
            recording.Unwanted = long.MaxValue;
            List<(double Position, long Index)> captures = [(0, 0)];
            (double position, long index, double rate) = (0, 0, recording.Rate!.Value);
            foreach (Piece piece in recording.Pieces)
            {
                long count = piece.Skipped + (piece.Values.Length / recording.Width);
                (position, index) = (position + count + (piece.Break?.MissingSamples ?? 0), index + count);
                if (piece.Break is not null)
                {
                    captures.Add((position, index));
                }
            }

            foreach ((double time, double? duration, string label, string comment) in _frames)
            {
                double place = Math.Max(0, (time - block.Start) * rate);
                (double from, long first) = captures.FindLast(capture => capture.Position <= place + 0.5);
                long start = Math.Min(index, first + (long)Math.Round(place - from));
                yield return new JsonObject
                {
                    ["core:sample_start"] = recording.FirstIndex + start,
                    ["core:sample_count"] = Math.Min(index - start, Math.Max(1, (long)Math.Round((duration ?? 0) * rate))),
                    ["core:label"] = label,
                    ["core:comment"] = comment,
                    ["core:generator"] = Generator,
                };
            }
        }
    }
}
