using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Tests.Lab;

/// <summary>Fixed point makes fewer errors than floating point does with the same noise 0.05 dB stronger.</summary>
public sealed class FixedPointLossTests
{
    private const double AllowedDb = 0.05;

    private delegate void Decode(float[] llrs, float[] data);

    [Theory]
    [InlineData("viterbi", 2.5, false)]
    [InlineData("viterbi", 5.5, true)]
    [InlineData("viterbi-punctured", 3.5, false)]
    [InlineData("viterbi-k5", 3, false)]
    [InlineData("siso", 2.5, false)]
    public void Convolutional_codes(string decoder, double ebn0Db, bool fades)
    {
        ConvolutionalCode code = decoder == "viterbi-k5" ? new(ConvolutionalCode.Octal(23, 35))
            : new(ConvolutionalCode.Octal(133, 171), puncture: decoder == "viterbi-punctured"
                ? [true, true, true, false, false, true] : null);
        byte[] bits = new byte[2048];
        AssertSmallLoss(BlockCode.Of(code, 2048), frames: 400, ebn0Db, fades, precision =>
        {
            (var siso, var viterbi) =
                (new SisoDecoder(code, 2048, precision: precision), new ViterbiDecoder(code, 2048, precision: precision));
            return (llrs, data) =>
            {
                if (decoder == "siso")
                {
                    siso.Decode(llrs, [], data);
                    return;
                }

                viterbi.Decode(llrs, [], bits);
                Llr.Signs(bits, data);
            };
        });
    }

    /// <summary>Short blocks have the most edges. With few parities the general decoder takes them.</summary>
    [Theory]
    [InlineData(512, 1, 6, 1)]
    [InlineData(512, 1, 1, 2.5)]
    [InlineData(2048, 1, 2, 1.4)]
    [InlineData(1280, 4, 4, 2.4)]
    [InlineData(1024, 8, 4, 3.2)]
    [InlineData(1024, 16, 4, 4)]
    public void Turbo_codes(int bits, int stepsForEachParity, int iterations, double ebn0Db)
    {
        var code = new TurboCode(
            new(ConvolutionalCode.Octal(13, 15), feedback: 11),
            Interleaver.Random(bits, 1, spread: 10),
            puncture: Signals.Make(3 * stepsForEachParity, place => place < 3 || place % 3 == 0));
        AssertSmallLoss(code, frames: 400_000 / bits, ebn0Db, fades: false, precision =>
        {
            IBlockDecoder decoder = code.CreateDecoder(new() { Precision = precision, Iterations = iterations });
            Assert.Equal(precision == Precision.Fixed && stepsForEachParity < 8, decoder is TurboWindows);
            return (llrs, data) =>
            {
                decoder.Reset();
                decoder.Decode(llrs, data, []);
            };
        });
    }

    [Theory]
    [InlineData("bpsk", new[] { 0.227f, 0.46f, 0.688f, 0.46f, 0.227f }, 11, 2048)]
    [InlineData("bpsk", new[] { 0.227f, 0.46f, 0.688f, 0.46f, 0.227f }, 11, 256)]
    [InlineData("qpsk", new[] { 0.407f, 0.815f, 0.407f }, 12, 2048)]
    [InlineData("16qam", new[] { 0.707f, 0.707f }, 17, 2048)]
    public void Sequence_detection(string name, float[] response, double snrDb, int symbols)
    {
        Constellation points = name == "bpsk" ? Constellation.Bpsk : name == "qpsk" ? Constellation.Qpsk : Constellation.Qam16;
        Complex32[] taps = [.. response.Select(tap => new Complex32(tap, 0))];
        AssertSmallLoss((precision, lessDb) =>
        {
            (var random, double noise, int errors) = (new RandomSource(1), Math.Pow(10, (lessDb - snrDb) / 10), 0);
            var detector =
                new Detector(points, new(taps, (float)noise), new() { Algorithm = DetectorAlgorithm.Mlse, Precision = precision });
            var samples = new Complex32[symbols + taps.Length - 1];
            for (int sent = 0; sent < 800_000; sent += symbols * points.BitsPerSymbol)
            {
                byte[] bits = random.Bits(symbols * points.BitsPerSymbol);
                Array.Clear(samples);
                MatrixChannel.Convolve(taps, ChannelShape.Scalar, points.Map(bits), samples);
                random.AddNoise(samples, noise);
                errors += Errors(detector.Detect(samples, FrameEdge.Silence, FrameEdge.Silence), bits);
            }

            return errors;
        });
    }

    private static void AssertSmallLoss(BlockCode code, int frames, double ebn0Db, bool fades, Func<Precision, Decode> create) =>
        AssertSmallLoss((precision, lessDb) =>
        {
            (var random, Decode decode, int errors) = (new RandomSource(1), create(precision), 0);
            float noise = (float)(code.CodedBits / (code.DataBits * Math.Pow(10, (ebn0Db - lessDb) / 10)));
            (byte[] coded, float[] llrs, float[] data) = (new byte[code.CodedBits], new float[code.CodedBits], new float[code.DataBits]);
            for (int frame = 0; frame < frames; frame++)
            {
                byte[] bits = random.Bits(code.DataBits);
                code.Encode(bits, coded);
                for (int i = 0; i < llrs.Length; i++)
                {
                    float gain = fades ? random.Noise(1).Magnitude : 1;
                    llrs[i] = 4 * gain * ((gain * (1 - (2 * coded[i]))) + random.Noise(noise).Real) / noise;
                }

                decode(llrs, data);
                errors += Errors(data, bits);
            }

            return errors;
        });

    private static void AssertSmallLoss(Func<Precision, double, int> errors)
    {
        (int rounded, int weaker) = (errors(Precision.Fixed, 0), errors(Precision.Float, AllowedDb));
        TestContext.Current.TestOutputHelper.WriteLine($"fixed {rounded}, float {errors(Precision.Float, 0)}, weaker {weaker}");
        Assert.InRange(rounded, 100, Math.Min(weaker, 10_000));
    }

    private static int Errors(float[] llrs, byte[] bits)
    {
        int errors = 0;
        for (int i = 0; i < bits.Length; i++)
        {
            errors += (llrs[i] < 0 ? 1 : 0) ^ bits[i];
        }

        return errors;
    }
}
