using System.Diagnostics;

namespace SdrBlocks.Tests.Cli;

/// <summary>Bursts near the threshold take many passes, and unequal times, so threads finish them out of order.</summary>
public sealed class CoreCountTests
{
    [Theory]
    [InlineData("gsm-bcch", "gsm-bcch-transmitter", 1020, "-2")]
    [InlineData("us01", "satellite-pass", 30, "7.5")]
    public void Hard_bursts_give_the_same_lines_on_one_core_and_on_many(string receiver, string transmitter, int frames, string snr)
    {
        using var folder = new TemporaryFolder();
        Tool.Run("run", transmitter, "--set", $"out={folder["air"]}", "--set", $"frames={frames}", "--set", $"snr={snr}").Succeeded();
        string[] Receive(int cores)
        {
            string[] arguments = ["run", receiver, folder["air.sigmf-meta"], "--json", "--failed"];
            using Process process = Tool.Start(Tool.Executable, arguments, null, ("DOTNET_PROCESSOR_COUNT", $"{cores}"));
            string lines = process.StandardOutput.ReadToEnd();
            Assert.Equal(0, Tool.Wait(process));
            return lines.Split('\n', StringSplitOptions.RemoveEmptyEntries);
        }

        string[] alone = Receive(1);
        Assert.InRange(alone.Count(line => line.Contains("\"ok\":false", StringComparison.Ordinal)), 3, alone.Length - 3);
        Assert.Equal(alone, Receive(4));
    }
}
