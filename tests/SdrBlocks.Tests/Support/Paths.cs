namespace SdrBlocks.Tests.Support;

internal static class Paths
{
    private static readonly string Root = FindRoot(AppContext.BaseDirectory);

    public static string InRepository(string relative) => Path.Combine(Root, relative);

    /// <summary>Other people's recordings are not part of the repository.</summary>
    public static string InTestData(string relative)
    {
        string path = Path.Combine(Environment.GetEnvironmentVariable("SDRBLOCKS_TEST_DATA") ?? Root, relative);
        Assert.SkipUnless(Path.Exists(path), $"Needs {relative} in the folder that SDRBLOCKS_TEST_DATA names.");
        return path;
    }

    private static string FindRoot(string folder) =>
        File.Exists(Path.Combine(folder, "SdrBlocks.sln")) ? folder : FindRoot(Path.GetDirectoryName(folder));
}

internal sealed class TemporaryFolder : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("sdrblocks-").FullName;

    public IEnumerable<string> Names => Directory.GetFileSystemEntries(Root).Select(Path.GetFileName).Order();

    public string this[string name] => Path.Combine(Root, name);

    public string Write(string name, string text) => Write(name, System.Text.Encoding.UTF8.GetBytes(text));

    public string Write(string name, ReadOnlySpan<byte> bytes)
    {
        File.WriteAllBytes(this[name], bytes);
        return this[name];
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
