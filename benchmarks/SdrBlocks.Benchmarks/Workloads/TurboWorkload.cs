using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Benchmarks;

/// <summary>16 frames of 6144 bits in LTE's turbo code, at 1.25 dB.</summary>
internal sealed class TurboWorkload
{
    private const int Frames = 16, DataBits = 6144, Iterations = 6;

    private readonly TurboCode _code = new(
        new(ConvolutionalCode.Octal(13, 15), feedback: ConvolutionalCode.Octal(13)[0]), Interleaver.Quadratic(DataBits, 263, 480));

    public TurboWorkload()
    {
        var random = new RandomSource(1);
        double sigma = Reference.Sigma(1.25, 1 / 3.0);
        byte[] coded = new byte[_code.CodedBits];
        for (int frame = 0; frame < Frames; frame++)
        {
            Sent[frame] = [.. Enumerable.Range(0, DataBits).Select(_ => random.Bit())];
            _code.Encode(Sent[frame], coded);
            Llrs[frame] = Reference.Received(coded, sigma, random);
        }
    }

    public byte[][] Sent { get; } = new byte[Frames][];

    public float[][] Llrs { get; } = new float[Frames][];

    public Measurement Run()
    {
        IBlockDecoder decoder = _code.CreateDecoder(new() { Iterations = Iterations });
        float[][] decoded = [.. Sent.Select(_ => new float[DataBits])];
        var timing = Timing.OfFrames(Frames, DataBits, frame =>
        {
            decoder.Reset();
            decoder.Decode(Llrs[frame], decoded[frame], []);
        });
        return new(
            timing, "Mbit/s", Reference.ErrorRate(decoded.SelectMany(llrs => llrs), Sent.SelectMany(bits => bits)), 2e-4, DataBits);
    }
}
