namespace SdrBlocks.IO.Sigmf;

/// <summary>Reads one recording of a tar file in place. Nothing is unpacked, and no link is followed.</summary>
internal static class SigmfArchive
{
    public const string Kind = "SigMF archive";

    /// <param name="recording">The recording to describe.</param>
    /// <param name="bytes">The archive.</param>
    /// <param name="reopen">Gives the archive again; null for a pipe, of which the first recording is read.</param>
    /// <param name="pick">The recording's name, with or without its folder.</param>
    public static void Open(Recording recording, ByteReader bytes, Func<ByteReader>? reopen, string? pick)
    {
        recording.Kind = Kind;
        List<TarMember> members = [];
        (TarMember Member, SigmfReader Reader)? chosen = null;
        foreach (TarMember member in TarMembers.Walk(recording, bytes))
        {
            members.Add(member with { Name = member.Name[^Math.Min(member.Name.Length, 1024)..] });
            if (chosen is null && IsMetadata(member) && IsPicked(member, pick))
            {
                chosen = (member, ReadMetadata(recording, bytes, member));
            }
            else if (reopen is null && chosen is var (meta, described) && member.Name == DataName(meta, described))
            {
                described.Attach(Confine(recording, bytes, member), null);
                return;
            }
        }

        TarMember[] all = [.. members.Where(IsMetadata)];
        if (chosen is not var (metadata, reader) || all.Count(member => IsPicked(member, pick)) > 1)
        {
            string names = string.Join(", ", all.Take(20).Select(Stem)) + (all.Length > 20 ? ", ..." : "");
            throw recording.Refusal(
                all.Length == 0 ? $"It is a tar archive without a {SigmfPaths.MetaExtension} file."
                : chosen is null ? $"It holds no recording '{pick}', but: {names}."
                : $"It holds several recordings. Choose one with --recording: {names}.");
        }

        TarMember data = members.FindLast(member => member.Name == DataName(metadata, reader))
            ?? throw recording.Refusal($"It lacks the samples, {DataName(metadata, reader)}. A link does not count.");
        Func<ByteReader> again = reopen ?? throw recording.Refusal("Its samples come before their metadata, so it cannot be piped.");
        reader.Attach(OpenData(), OpenData);

        ByteReader OpenData()
        {
            ByteReader archive = again();
            archive.Skip(data.Offset);
            return Confine(recording, archive, data);
        }
    }

    /// <summary>The tar of macOS adds a member that starts with ._ for each file.</summary>
    private static bool IsMetadata(TarMember member) =>
        SigmfPaths.IsMeta(member.Name) && !LastPart(member.Name).StartsWith("._", StringComparison.Ordinal);

    private static bool IsPicked(TarMember member, string? pick) =>
        pick is null || new[] { member.Name, Stem(member) }.Any(name => name == pick || LastPart(name) == pick);

    private static string Stem(TarMember metadata) => metadata.Name[..^SigmfPaths.MetaExtension.Length];

    private static string LastPart(string name) => name[(name.LastIndexOf('/') + 1)..];

    private static string DataName(TarMember metadata, SigmfReader reader) => reader.Dataset is null
        ? Stem(metadata) + SigmfPaths.DataExtension
        : metadata.Name[..^LastPart(metadata.Name).Length] + reader.Dataset;

    private static SigmfReader ReadMetadata(Recording recording, ByteReader bytes, TarMember member)
    {
        (string name, long end) = ($"{recording.Name}: {member.Name}", bytes.End);
        bytes.End = Math.Min(end, member.Offset + member.Bytes);
        string text = TextFile.Read(bytes, name, "SigMF metadata", SigmfReader.MaxMebibytes);
        bytes.End = end;
        return SigmfReader.Read(recording, name, text);
    }

    private static ByteReader Confine(Recording recording, ByteReader bytes, TarMember data)
    {
        if (data.Bytes > bytes.Remaining)
        {
            recording.Warn($"It is cut short: {data.Name} has {bytes.Remaining} of its {data.Bytes} bytes.");
        }

        bytes.End = Math.Min(bytes.End, data.Offset + data.Bytes);
        return bytes;
    }
}
