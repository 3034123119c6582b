using System.Numerics;
using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Benchmarks;

/// <summary>32 zero-tailed frames of 2048 bits in the (133, 171) code, at 3 dB.</summary>
internal sealed class CodeWorkload
{
    private const int Frames = 32, DataBits = 2048, Steps = DataBits + 6;

    private static readonly ConvolutionalCode Code = new(ConvolutionalCode.Octal(133, 171));

    /// <summary>For each register content: the data bit, then the two coded bits.</summary>
    private static readonly int[] Labels =
        [.. Enumerable.Range(0, 128).Select(register => (register & 1) | (Parity(register & 0x6d) << 1) | (Parity(register & 0x4f) << 2))];

    private readonly float[] _priors = new float[DataBits];

    public CodeWorkload()
    {
        var random = new RandomSource(1);
        double sigma = Reference.Sigma(3, 0.5);
        for (int frame = 0; frame < Frames; frame++)
        {
            Sent[frame] = [.. Enumerable.Range(0, DataBits).Select(_ => random.Bit())];
            Llrs[frame] = Reference.Received(Code.Encode(Sent[frame], Termination.ZeroTail), sigma, random);
        }
    }

    public byte[][] Sent { get; } = new byte[Frames][];

    public float[][] Llrs { get; } = new float[Frames][];

    public Measurement Viterbi()
    {
        var decoder = new ViterbiDecoder(Code, DataBits);
        byte[][] decoded = [.. Sent.Select(_ => new byte[DataBits])];
        var timing = Timing.OfFrames(Frames, DataBits, frame => decoder.Decode(Llrs[frame], [], decoded[frame]));
        return new(
            timing,
            "Mbit/s",
            decoded.SelectMany(bits => bits).Zip(Sent.SelectMany(bits => bits), (ours, sent) => ours ^ sent).Average(),
            5e-4,
            DataBits);
    }

    public Measurement Siso()
    {
        var decoder = new SisoDecoder(Code, DataBits);
        float[][] data = [.. Sent.Select(_ => new float[DataBits])], coded = [.. Sent.Select(_ => new float[2 * Steps])];
        var timing = Timing.OfFrames(Frames, DataBits, frame => decoder.Decode(Llrs[frame], _priors, data[frame], coded[frame]));

        List<double> trueData = [], trueCoded = [];
        foreach (float[] llrs in Llrs)
        {
            double[] exact = Reference.MaxLogLlrs(2, Labels, 3, Steps, terminated: true, (step, gains) =>
            {
                for (int register = 0; register < gains.Length; register++)
                {
                    gains[register] = -(((Labels[register] >> 1) & 1) * (double)llrs[2 * step])
                        - ((Labels[register] >> 2) * (double)llrs[(2 * step) + 1]);
                }
            });
            trueData.AddRange(Enumerable.Range(0, DataBits).Select(step => exact[3 * step]));
            trueCoded.AddRange(Enumerable.Range(0, 2 * DataBits).Select(bit => exact[(3 * (bit / 2)) + 1 + (bit % 2)] - llrs[bit]));
        }

        double error = Reference.RelativeError(data.SelectMany(frame => frame), trueData)
            + Reference.RelativeError(coded.SelectMany(frame => frame.Take(2 * DataBits)), trueCoded);
        return new(timing, "Mbit/s", error, 0.02, DataBits);
    }

    private static int Parity(int value) => BitOperations.PopCount((uint)value) & 1;
}
