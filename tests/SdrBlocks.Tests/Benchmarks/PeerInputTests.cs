using System.Runtime.InteropServices;
using SdrBlocks.Benchmarks;
using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Tests.Benchmarks;

/// <summary>A ratio of rates means something only if both sides work on the same numbers.</summary>
public sealed class PeerInputTests
{
    [Fact]
    public void Our_benchmark_makes_the_inputs_of_the_peers_harness()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "The peers' harness is for Linux.");
        Tool.Require("g++");
        using var folder = new TemporaryFolder();
        string harness = Paths.InRepository("benchmarks/peers/run");
        Assert.Equal(0, Tool.Execute("env", [$"PEERS_CACHE={folder.Root}", harness, "--dump", folder.Root]).ExitCode);
        T[] Read<T>(string name)
            where T : struct => [.. MemoryMarshal.Cast<byte, T>(File.ReadAllBytes(folder[name]))];
        void AssertDumped<T>(string name, params T[][] frames)
            where T : struct =>
            Assert.True(Read<T>(name).AsSpan().SequenceEqual([.. frames.SelectMany(frame => frame)]), $"{name} differs.");
        void AssertCoded(string name, byte[][] sent, float[][] llrs, double sigma)
        {
            AssertDumped($"{name}.truth.u8", sent);
            IEnumerable<float> dumped = Read<float>($"{name}.in.f32").Select(value => (float)(2 * value / (sigma * sigma)));
            Assert.True(dumped.SequenceEqual(llrs.SelectMany(frame => frame)), $"The LLRs of {name} differ.");
        }

        (float[] taps, Complex32[] input) = FilterWorkloads.FirInputs();
        AssertDumped("fir.taps.f32", taps);
        AssertDumped("fir.in.cf32", input);
        AssertDumped("resample.in.cf32", FilterWorkloads.ResampleInput());

        (var code, var turbo, var ldpc) = (new CodeWorkload(), new TurboWorkload(), new LdpcWorkload());
        AssertCoded("viterbi-k7", code.Sent, code.Llrs, Reference.Sigma(3, 0.5));
        AssertCoded("siso-k7", code.Sent, code.Llrs, Reference.Sigma(3, 0.5));
        AssertCoded("turbo", turbo.Sent, turbo.Llrs, Reference.Sigma(1.25, 1 / 3.0));
        AssertCoded("ldpc", ldpc.Sent, ldpc.Llrs, Reference.Sigma(2.5, 0.5));
        AssertDumped("ldpc.checks.i32", ldpc.Checks);

        Complex32[][] binary = new IsiWorkload(Constellation.Bpsk).Received;
        AssertDumped("mlse-isi16.in.cf32", binary);
        AssertDumped("bcjr-isi16.in.cf32", binary);
        AssertDumped("bcjr-isi256.in.cf32", new IsiWorkload(Constellation.Qpsk).Received);
    }
}
