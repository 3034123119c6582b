namespace SdrBlocks.IO.Sigmf;

/// <summary>Opens a SigMF recording that is two files.</summary>
internal static class SigmfPair
{
    public static void Open(Recording recording, SigmfPaths pair)
    {
        if (!Path.Exists(pair.Meta) && File.Exists(pair.Data))
        {
            throw recording.Refusal($"Its metadata, {pair.Meta}, does not exist. Without it, give --format and --sample-rate.");
        }

        // It stays open, so that no output can replace it.
        var metadata = new ByteReader(recording.Own(TextFile.OpenRead(pair.Meta)));
        RecordingOpener.RefuseStandIns(pair.Meta, metadata);
        var reader = SigmfReader.Read(recording, pair.Meta, TextFile.Read(metadata, pair.Meta, "SigMF metadata", SigmfReader.MaxMebibytes));
        string path = reader.Dataset is null ? pair.Data : Path.Join(Path.GetDirectoryName(pair.Meta), reader.Dataset);
        ByteReader data = OpenData();
        RecordingOpener.RefuseStandIns(path, data);
        (recording.Kind, recording.MetadataPath) = ("SigMF", pair.Meta);
        reader.Attach(data, OpenData);

        // Only the name can tell: samples may start like anything.
        ByteReader OpenData() => Decompression.InnerName(path) == path
            ? RecordingOpener.OpenBytes(recording, path)
            : Decompression.Unpack(recording, RecordingOpener.OpenBytes(recording, path));
    }
}
