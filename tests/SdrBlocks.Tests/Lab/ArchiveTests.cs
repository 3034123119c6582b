namespace SdrBlocks.Tests.Lab;

/// <summary>Folders of recordings, in shards and with --out.</summary>
public sealed class ArchiveTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Shards_of_a_folder_combine_to_what_one_run_prints()
    {
        string[] run = ["run", "qpsk-link", Fill(_folder)];
        (Outcome text, Outcome json) = (Tool.Run(run), Tool.Run([.. run, "--json"]));
        Assert.Equal(3, json.Json.DistinctBy(frame => frame.Text("file")).Count());

        Outcome first = Tool.Run([.. run, "--json", "--shard", "1/2", "--out", _folder["1"]]).Succeeded();
        Assert.Equal(first.Output, Tool.Run([.. run, "--json", "--shard", "1/2"]).Succeeded().Output);
        Outcome lacking = Tool.Run("combine", _folder["1"]);
        Assert.Equal((2, ""), (lacking.ExitCode, lacking.Output));
        Assert.Contains("shard 2/2 is missing", lacking.Errors);

        Assert.Equal(2, Tool.Run([.. run, "--shard", "2/2", "--out", _folder["2"]]).ExitCode);
        Outcome whole = Tool.Run("combine", _folder["2"], _folder["1"], "--out", _folder["all"]);
        Assert.Equal((2, text.Output), (whole.ExitCode, whole.Output));
        Assert.Contains("1 of 4 recordings could not be used", whole.Errors);
        Assert.Equal(json.Output, File.ReadAllText(_folder["all/qpsk-link.jsonl"]));
    }

    [Fact]
    public void Another_run_decodes_only_what_is_new_and_refuses_other_options()
    {
        string recordings = Fill(_folder);
        File.Delete(Path.Combine(recordings, "broken.wav"));
        string[] run = ["run", "qpsk-link", recordings, "--json", "--out", _folder["out"]];
        string before = Tool.Run(run).Succeeded().Output;
        File.SetLastWriteTimeUtc(Path.Combine(recordings, "b.sigmf-data"), DateTime.UnixEpoch);
        Outcome again = Tool.Run(run).Succeeded();
        Assert.Equal(before, again.Output);
        Assert.Equal([true, false, true], again.Errors.Trim().Split('\n').Select(line => line.Contains("from an earlier run")));

        Outcome[] changed = [Tool.Run([.. run, "--duration", "0.1"]), Tool.Run("run", "qpsk-link", Fixtures.Qpsk, "--out", _folder["out"])];
        Assert.All(changed, outcome => Assert.Equal((2, ""), (outcome.ExitCode, outcome.Output)));
        Assert.Equal(before, File.ReadAllText(_folder["out/qpsk-link.jsonl"]));
    }

    [Theory]
    [InlineData("- --shard 1/2", "takes recordings")]
    [InlineData("a.cf32 b.cf32 --shard 3/2", "I from 1 to N")]
    [InlineData("a.cf32 b.cf32 --out out --kiss frames.kiss", "does not go with --out")]
    [InlineData("a.cf32 b.cf32 --out out", "2 of 2 recordings could not be used")]
    public void What_cannot_be_shared_out_is_refused_and_leaves_no_file(string arguments, string cause)
    {
        Outcome outcome = Tool.Execute(Tool.Executable, ["run", "qpsk-link", .. arguments.Split(' ')], folder: _folder.Root);
        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Output));
        Assert.Contains(cause, outcome.Errors);
        Assert.Empty(Directory.GetFiles(_folder.Root, "*", SearchOption.AllDirectories));
    }

    /// <summary>Makes a folder of three recordings and a broken one, and returns its path.</summary>
    internal static string Fill(TemporaryFolder folder)
    {
        Directory.CreateDirectory(folder["recordings"]);
        foreach (string file in new[] { "a", "b", "bb" }.SelectMany(name => new[] { $"{name}.sigmf-meta", $"{name}.sigmf-data" }))
        {
            File.Copy(Path.ChangeExtension(Fixtures.Qpsk, Path.GetExtension(file)), folder[$"recordings/{file}"]);
        }

        folder.Write("recordings/broken.wav", "RIFF");
        return folder["recordings"];
    }
}
