using SdrBlocks.Blocks;
using SdrBlocks.IO;
using SdrBlocks.Plots;

namespace SdrBlocks.Cli.Reports;

/// <summary>The picture of info --plot.</summary>
internal static class SpectrogramFile
{
    private const int FewestBins = 64, MostBins = 512, MostRows = 1024;

    /// <exception cref="BadInputException">The recording is too short, or the file cannot be written.</exception>
    public static async Task WriteAsync(InputBlock input, RecordingInfo info, string path)
    {
        OwnFiles.Check("--plot", path, [0x89, .. "PNG"u8]);

        // A short recording gets about as many rows as bins. Real samples fill only half of their bins.
        int bins = Math.Clamp(1 << int.Log2((int)Math.Sqrt(info.SampleCount ?? int.MaxValue)), FewestBins, MostBins);
        using var graph = new Graph();
        Spectrogram spectrogram = Spectrogram.Of(graph.From(input), info.IsComplex.Value ? bins : 2 * bins, MostRows);
        await graph.RunAsync();
        spectrogram.Finish();
        byte[] picture = spectrogram.Rows.Count > 0
            ? Drawing.Draw(spectrogram, Path.GetFileName(info.Name))
            : throw new BadInputException($"{info.Name}: It has too few samples for a spectrogram.");
        try
        {
            await File.WriteAllBytesAsync(path, picture);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException($"--plot {path}: It cannot be written. {failure.Message}", failure);
        }
    }
}
