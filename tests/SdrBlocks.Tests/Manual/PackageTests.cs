using System.IO.Compression;
using System.Xml.Linq;

namespace SdrBlocks.Tests.Manual;

/// <summary>A new user, outside the checkout and with a home folder of their own, follows the manual with the built packages.</summary>
public sealed class PackageTests(PackageTests.NewUser user) : IClassFixture<PackageTests.NewUser>
{
    private static readonly Page Readme = new("README.md");

    private static string Packages
    {
        get
        {
            string folder = Environment.GetEnvironmentVariable("SDRBLOCKS_PACKAGES");
            Assert.SkipWhen(folder is null, "Needs the packages of 'dotnet pack', in the folder that SDRBLOCKS_PACKAGES names.");
            return Path.GetFullPath(folder);
        }
    }

    [Fact]
    public void The_installed_tool_decodes_a_recording() =>
        Assert.Equal(Readme.Blocks("text")[0], user.Type($"sdrblocks {Readme.Commands.First().Split(" -- ")[1]}"));

    [Fact]
    public void A_program_is_built_on_the_packages()
    {
        var page = new Page("docs/library.md");
        Assert.Equal(page.Blocks("text")[0], user.Follow(page, "FeedGraph/Program.cs", "FeedGraph/SwapBlock.cs"));
    }

    [Fact]
    public void A_plugin_is_built_on_the_packages_and_runs_in_the_installed_tool()
    {
        var page = new Page("docs/writing-a-block.md");
        Assert.Equal(3, user.Follow(page, "Plugin/BlankerBlock.cs", "blanked.yaml").Split("bsic=42").Length - 1);
        Assert.Equal("", user.Type($"{page.Commands.Last()} --set blanker.level=0 --no-diagnosis"));
    }

    [Fact]
    public void Every_library_has_a_package_with_its_description_documentation_and_symbols()
    {
        IEnumerable<string> libraries =
            from folder in (string[])["src", "blocks"]
            from project in Directory.GetFiles(Paths.InRepository(folder), "*.csproj", SearchOption.AllDirectories)
            where !File.ReadAllText(project).Contains("<IsPackable>false")
            select Path.GetFileNameWithoutExtension(project);
        string version = typeof(Block).Assembly.GetName().Version.ToString(3);
        Assert.All(libraries.Except(["SdrBlocks.Cli"]), name =>
        {
            using ZipArchive package = ZipFile.OpenRead(Path.Combine(Packages, $"{name}.{version}.nupkg"));
            using ZipArchive symbols = ZipFile.OpenRead(Path.Combine(Packages, $"{name}.{version}.snupkg"));
            Assert.All(["README.md", $"lib/net10.0/{name}.dll", $"lib/net10.0/{name}.xml"], file => Assert.NotNull(package.GetEntry(file)));
            Assert.NotNull(symbols.GetEntry($"lib/net10.0/{name}.pdb"));
            XElement[] metadata = [.. XDocument.Load(package.GetEntry($"{name}.nuspec").Open()).Descendants()];
            Assert.EndsWith(".", metadata.Single(element => element.Name.LocalName == "description").Value);
            Assert.Equal("MIT", metadata.Single(element => element.Name.LocalName == "license").Value);
            Assert.All(
                metadata.Where(element => element.Attribute("id")?.Value.Split('.')[0] == "SdrBlocks"),
                dependency => Assert.Equal($"[{version}]", dependency.Attribute("version").Value));
        });
    }

    public sealed class NewUser : IDisposable
    {
        private readonly TemporaryFolder _home = new();
        private bool _hasInstalled;

        /// <summary>Types a page's commands, and saves its files under these names. Returns what the last command printed.</summary>
        internal string Follow(Page page, params string[] files)
        {
            var names = new Queue<string>(files);
            string printed = null;
            foreach (Fence fence in page.Fences.Where(fence => fence.Language != "text"))
            {
                if (fence.Language == "sh")
                {
                    printed = fence.Commands.Select(Type).ToArray()[^1];
                }
                else
                {
                    _home.Write(names.Dequeue(), fence.Text);
                }
            }

            return printed;
        }

        internal string Type(string command)
        {
            if (!_hasInstalled)
            {
                Install();
            }

            return Shell(command);
        }

        public void Dispose() => _home.Dispose();

        private void Install()
        {
            Directory.CreateDirectory(_home["artifacts/package"]);
            Directory.CreateSymbolicLink(_home["artifacts/package/release"], Packages);
            Directory.CreateSymbolicLink(_home["recordings"], Paths.InRepository("recordings"));

            string[] commands = [.. new Page("docs/install.md").Commands];
            Assert.Contains(commands[0], Readme.Commands);
            Shell(commands[0].Replace("dotnet pack && ", ""));
            Shell(commands.Single(command => command.Contains("nuget add source")));
            _hasInstalled = true;
        }

        private string Shell(string command)
        {
            using var shell = new Running(
                Tool.Require("bash"),
                ["-c", $"cd \"$DOTNET_CLI_HOME\" && {command}"],
                ("DOTNET_CLI_HOME", _home.Root),
                ("XDG_CONFIG_HOME", _home[".config"]),
                ("NUGET_PACKAGES", _home[".nuget/packages"]),
                ("DOTNET_ADD_GLOBAL_TOOLS_TO_PATH", "false"),
                ("DOTNET_GENERATE_ASPNET_CERTIFICATE", "false"),
                ("PATH", $"{_home[".dotnet/tools"]}{Path.PathSeparator}{Environment.GetEnvironmentVariable("PATH")}"));
            return shell.Wait().Succeeded().Output;
        }
    }
}
