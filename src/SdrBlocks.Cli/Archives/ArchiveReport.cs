using System.Text;
using SdrBlocks.Cli.Reports;
using SdrBlocks.Cluster;
using SdrBlocks.IO;
using SdrBlocks.Lab.Sweeps;

namespace SdrBlocks.Cli.Archives;

/// <summary>Prints the frames of one recording after another, as a plain run does, and keeps them in the folder of --out.</summary>
internal sealed class ArchiveReport : IDisposable
{
    private readonly Archive _archive;
    private readonly bool _json;
    private readonly OutputFolder? _folder;
    private readonly FileStream? _allFrames;
    private readonly List<(Entry Entry, Decoded Decoded)> _unsaved = [];
    private int _taken, _refused;
    private bool _hasHeading;

    /// <exception cref="BadInputException">The folder cannot be written, or holds other frames under that name.</exception>
    public ArchiveReport(Archive archive, bool json, string? folder)
    {
        (_archive, _json) = (archive, json);
        _folder = folder is null ? null : new(folder, archive.Flowgraph, Shard.Parse(archive.Shard));
        try
        {
            // Other shards' headings count too, since they share the parts.
            foreach (string heading in _folder?.Headings() ?? [])
            {
                const string Advice = "They are kept; choose another --out, or remove them.";
                Archive stored = Archive.Load(heading);
                RequireAlike(stored, archive, heading, Advice);
                if (stored.Recordings.ExceptBy(archive.Recordings.Select(entry => entry.Path), entry => entry.Path).FirstOrDefault()
                    is Entry dropped)
                {
                    throw new BadInputException($"{heading}: These frames include {dropped.Path}, which this run lacks. {Advice}");
                }
            }

            _allFrames = _folder is null ? null : File.Create(_folder.PathOf("jsonl.part"));
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public static void RequireAlike(Archive stored, Archive wanted, string path, string advice)
    {
        if (stored.Fingerprint != wanted.Fingerprint)
        {
            throw new BadInputException($"{path}: These frames came from another flowgraph, other options or another version. {advice}");
        }
    }

    /// <summary>What an earlier run made of a recording. One that it could not use is tried again.</summary>
    public Decoded? Stored(Entry entry) =>
        _folder is not null && _archive.LoadPart(PartPath(entry), entry) is { Refusal: null } decoded ? decoded : null;

    public void Add(Entry entry, Decoded decoded, bool isStored = false)
    {
        // Until one recording has been usable, the options may be at fault, and nothing is left to stand in the way of better ones.
        _unsaved.AddRange(isStored ? [] : [(entry, decoded)]);
        if (_hasHeading || decoded.Refusal is null)
        {
            Save();
        }

        decoded.Warnings.ToList().ForEach(Terminal.Warn);
        foreach (string frame in decoded.Frames)
        {
            _allFrames?.Write(Encoding.UTF8.GetBytes(frame + "\n"));
            Terminal.Print(_json ? frame : FrameLines.TextOf(frame));
        }

        (_taken, _refused) = (_taken + 1, _refused + (decoded.Refusal is null ? 0 : 1));
        Terminal.Report(decoded.Refusal ?? $"{entry.Path}: {decoded.Frames.Count} frames{(isStored ? ", from an earlier run" : "")}");
    }

    /// <summary>Is called after the last recording.</summary>
    /// <exception cref="BadInputException">Some could not be used.</exception>
    public void Finish()
    {
        if (_allFrames is not null && (_hasHeading || _taken == 0))
        {
            Save();
            _allFrames.Dispose();
            File.Move(_allFrames.Name, _folder!.PathOf("jsonl"), overwrite: true);
        }

        if (_refused > 0)
        {
            throw new BadInputException($"{_refused} of {_taken} recordings could not be used.");
        }
    }

    public void Dispose()
    {
        if (_allFrames is not null)
        {
            _allFrames.Dispose();
            File.Delete(_allFrames.Name);
        }

        _folder?.Dispose();
    }

    private void Save()
    {
        if (!_hasHeading)
        {
            _folder?.Save("json", _archive.ToJson());
            _hasHeading = true;
        }

        foreach ((Entry entry, Decoded decoded) in _folder is null ? [] : _unsaved)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(PartPath(entry))!);
            OutputFolder.Replace(PartPath(entry), Encoding.UTF8.GetBytes(_archive.PartToJson(entry, decoded)));
        }

        _unsaved.Clear();
    }

    private string PartPath(Entry entry) => Archive.PartPath(_folder!.PathOf("json"), OutputFolder.StemOf(_archive.Flowgraph), entry);
}
