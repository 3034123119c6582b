using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Cli;

/// <summary>
/// Most of a short run is the loading and compiling of code, on one core. Another does ahead of it what nearly every receiver will do,
/// and drops the results.
/// </summary>
internal static class WarmUp
{
    private const int Symbols = 64;

    public static void Start()
    {
        if (Environment.ProcessorCount > 1)
        {
            Task.Run(() =>
            {
                Library.Load("qpsk-link");
                var detector = new Detector(Constellation.Bpsk, new([1, 0, 0, 0, 0], 1));
                detector.Detect(new Complex32[Symbols], new float[Symbols], new float[Symbols]);
            });
        }
    }
}
