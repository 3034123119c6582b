using System.Diagnostics;

namespace SdrBlocks.Benchmarks;

/// <summary>A workload's speed, and the check on what the timed calls wrote.</summary>
/// <param name="Timing">The speed.</param>
/// <param name="Unit">What it counts.</param>
/// <param name="Error">The workload's measure of a wrong output.</param>
/// <param name="Limit">The most that this may be.</param>
/// <param name="Latency">The most items that must arrive before the first of them gives output.</param>
internal sealed record Measurement(Timing Timing, string Unit, double Error, double Limit, int Latency);

/// <summary>Millions of items a second, and the processor time spent on finding that out.</summary>
internal readonly record struct Timing(double Rate, double CpuSeconds)
{
    /// <summary>Times passes over numbered frames.</summary>
    public static Timing OfFrames(int frames, int itemsInFrame, Action<int> work) => Of((long)frames * itemsInFrame, () =>
    {
        for (int frame = 0; frame < frames; frame++)
        {
            work(frame);
        }
    });

    /// <summary>
    /// Repeats a pass for a second, and takes the best slice of at least 50 ms, since a shared host only ever slows a run.
    /// A slice lasts as long as the process ran, like those of the peers, or as long as the clock did if several threads worked.
    /// </summary>
    public static Timing Of(long itemsInPass, Action pass)
    {
        TimeSpan cpuBefore = Environment.CpuUsage.TotalTime;
        double best = 0;
        for (int slices = 0; slices < 3 || (Environment.CpuUsage.TotalTime - cpuBefore).TotalSeconds < 1.2; slices++)
        {
            var slice = Stopwatch.StartNew();
            (long items, TimeSpan cpu) = (0, Environment.CpuUsage.TotalTime);
            for (; slice.ElapsedMilliseconds < 50; items += itemsInPass)
            {
                pass();
            }

            // Windows counts processor time in ticks too coarse for a slice.
            cpu = OperatingSystem.IsWindows() ? slice.Elapsed : Environment.CpuUsage.TotalTime - cpu;
            best = Math.Max(best, items / Math.Min(cpu.TotalMicroseconds, slice.Elapsed.TotalMicroseconds));
        }

        return new(best, (Environment.CpuUsage.TotalTime - cpuBefore).TotalSeconds);
    }
}
