using System.Diagnostics;
using System.Text.Json;

namespace SdrBlocks.Tests.Support;

internal sealed record Outcome(int ExitCode, string Output, string Errors)
{
    public JsonElement[] Json => [.. Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonElement.Parse(line))];

    public Outcome Succeeded()
    {
        Assert.True(ExitCode == 0, $"Exit {ExitCode}: {Errors}{Output}");
        return this;
    }
}

/// <summary>Runs programs as a user does.</summary>
internal static class Tool
{
    /// <summary>Only ends a run that hangs; no test measures time.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private static readonly Lazy<bool> HasNumpy =
        new(() => File.Exists(Python) && Execute(Python, ["-c", "import numpy, scipy, yaml"]).ExitCode == 0);

    public static string Python => "/usr/bin/python3";

    /// <summary>The tool that was built with the tests, unless SDRBLOCKS_TOOL names another, such as an installed one.</summary>
    public static string Executable => Environment.GetEnvironmentVariable("SDRBLOCKS_TOOL") ?? Beside("sdrblocks");

    public static string Beside(string name) => Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? name + ".exe" : name);

    public static Outcome Run(params string[] arguments) => Execute(Executable, arguments);

    public static Outcome RunScript(string script, params string[] arguments)
    {
        Assert.SkipUnless(HasNumpy.Value, $"Needs {Python} with NumPy, SciPy and PyYAML.");
        return Execute(Python, ["-B", Paths.InRepository(script), .. arguments]);
    }

    public static Outcome Execute(string program, string[] arguments, byte[] input = null, string folder = null)
    {
        using Process process = Start(program, arguments, folder);
        Task<string> output = process.StandardOutput.ReadToEndAsync(), errors = process.StandardError.ReadToEndAsync();
        process.StandardInput.BaseStream.Write(input);
        process.StandardInput.Close();
        return new(Wait(process), output.Result, errors.Result);
    }

    /// <summary>Skips the test unless a program is installed, and returns its name.</summary>
    public static string Require(string program)
    {
        Assert.SkipUnless(
            Environment.GetEnvironmentVariable("PATH").Split(Path.PathSeparator).Any(folder => File.Exists(Path.Join(folder, program))),
            $"Needs the program {program}.");
        return program;
    }

    public static Process Start(string program, string[] arguments, string folder = null, params (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = folder ?? Path.GetTempPath(),
            Environment = { ["LC_ALL"] = "de_DE.UTF-8" },
        };
        Array.ForEach(environment, variable => start.Environment[variable.Name] = variable.Value);
        return Process.Start(start);
    }

    public static string ReadLine(Process process) => process.StandardOutput.ReadLineAsync().WaitAsync(Patience).Result;

    public static int Wait(Process process)
    {
        if (!process.WaitForExit(Patience))
        {
            process.Kill(entireProcessTree: true);
            Assert.Fail("The program did not end.");
        }

        return process.ExitCode;
    }
}
