using System.Text.Json;
using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Tests.Core;

public sealed class ConvolutionalCodeTests
{
    private static readonly Dictionary<string, ConvolutionalCode> Codes = new()
    {
        ["rate 1/2"] = new(ConvolutionalCode.Octal(133, 171)),
        ["rate 1/5"] = new(ConvolutionalCode.Octal(37, 27, 33, 25, 35)),
        ["punctured"] = new(ConvolutionalCode.Octal(23, 35), puncture: [true, true, false, true, true, false]),
        ["recursive"] = new(ConvolutionalCode.Octal(13, 15), feedback: 0b1011),
        ["rate 2/3"] = new([ConvolutionalCode.Octal(23, 35, 0), ConvolutionalCode.Octal(0, 5, 13)], null),
        ["recursive rate 2/3"] =
            new([ConvolutionalCode.Octal(13, 0, 15), ConvolutionalCode.Octal(0, 13, 17)], ConvolutionalCode.Octal(13, 13)),
    };

    public static TheoryData<string> Cases => Vectors.Names("convolutional");

    public static TheoryData<string> CodeNames => [.. Codes.Keys];

    public static MatrixTheoryData<string, Termination> Frames => new(Codes.Keys, Enum.GetValues<Termination>());

    [Theory]
    [MemberData(nameof(Cases))]
    public void Encoder_and_decoders_meet_the_vectors(string name)
    {
        JsonElement vector = Vectors.Case("convolutional", name);
        var code = new ConvolutionalCode(
            [.. vector.List("generators").Select(octal => Convert.ToInt32(octal.GetString(), 8))],
            vector.Text("feedback") is string feedback ? Convert.ToInt32(feedback, 8) : null,
            [.. vector.Bytes("puncture").Select(kept => kept == 1)]);
        Termination termination = vector.Text("end") switch
        {
            "terminated" => Termination.ZeroTail,
            "open" => Termination.Truncated,
            _ => Termination.TailBiting,
        };
        (float[] llrs, float[] priors) = (vector.Floats("channel_llrs"), vector.Floats("prior_llrs"));
        Assert.Equal(vector.Bytes("coded"), code.Encode(vector.Bytes("sent"), termination));

        foreach ((string key, Semiring semiring) in new[] { ("exact", Semiring.LogSum), ("max_log", Semiring.MaxLog) })
        {
            foreach (int lanes in new[] { 1, 4, 8 })
            {
                (float[] data, float[] coded) = (new float[priors.Length], new float[llrs.Length]);
                new SisoDecoder(code, priors.Length, termination, semiring, Precision.Float, lanes).Decode(llrs, priors, data, coded);
                Signals.AssertClose(vector.Numbers($"{key}.information_extrinsics"), data);
                Signals.AssertClose(vector.Numbers($"{key}.coded_extrinsics"), coded);
            }
        }

        var viterbi = new ViterbiDecoder(code, priors.Length, termination);
        byte[] decided = new byte[priors.Length];
        viterbi.Decode(llrs, priors, decided);
        Assert.Equal(vector.Bytes("map.sequence"), decided);
        viterbi.Decode(llrs, [], decided);
        Assert.Equal(vector.Bytes("ml.sequence"), decided);
    }

    [Theory]
    [MemberData(nameof(Frames))]
    public void Decoders_match_brute_force(string name, Termination termination)
    {
        const int DataBits = 10;
        ConvolutionalCode code = Codes[name];
        var random = new RandomSource(7);
        (float[] llrs, float[] priors) = (random.Llrs(code.CodedLength(DataBits, termination)), random.Llrs(DataBits));
        (byte[] Bits, double Score)[] words =
            BruteForce.Enumerate(DataBits, bits => BruteForce.Prior(bits, priors) + BruteForce.Prior(code.Encode(bits, termination), llrs));
        foreach (Semiring semiring in new[] { Semiring.MaxLog, Semiring.LogSum })
        {
            (float[] data, float[] coded) = (new float[DataBits], new float[llrs.Length]);
            new SisoDecoder(code, DataBits, termination, semiring).Decode(llrs, priors, data, coded);
            Signals.AssertClose(BruteForce.Extrinsics(words, priors, semiring), data);

            // A tail can fix a coded bit, whose LLR is then infinite in theory and huge here.
            double[] expected =
                BruteForce.Extrinsics([.. words.Select(word => (code.Encode(word.Bits, termination), word.Score))], llrs, semiring);
            Signals.AssertClose(expected.Select(llr => Math.Min(llr, 1e6)), coded.Select(llr => Math.Min(llr, 1e6f)));
        }

        byte[] decided = new byte[DataBits];
        new ViterbiDecoder(code, DataBits, termination).Decode(llrs, priors, decided);
        Assert.Equal(words.MaxBy(word => word.Score).Bits, decided);
    }

    [Fact]
    public void A_code_with_two_inputs_is_the_sum_of_its_rows()
    {
        byte[] data = new RandomSource(8).Bits(40);
        int Bit(int step, int input) => step >= 0 ? data[(2 * step) + input] : 0;
        int Filter(int step, int input, string taps) => taps.Select((tap, age) => (tap - '0') * Bit(step - age, input)).Sum();
        IEnumerable<int> expected = Enumerable.Range(0, 20).SelectMany(step =>
            new[] { Filter(step, 0, "10011"), Filter(step, 0, "11101") + Filter(step, 1, "0101"), Filter(step, 1, "1011") });
        Assert.Equal(expected.Select(sum => (byte)(sum % 2)), Codes["rate 2/3"].Encode(data, Termination.Truncated));
    }

    [Fact]
    public void A_recursive_code_refuses_to_bite_its_tail_at_a_multiple_of_its_period() =>
        Assert.Contains(
            "period", Assert.Throws<ArgumentException>(() => Codes["recursive"].Encode(new byte[14], Termination.TailBiting)).Message);

    [Theory]
    [MemberData(nameof(CodeNames))]
    public void An_endless_stream_decodes_as_one_long_frame_does_however_it_is_cut(string name)
    {
        const int DataBits = 3000, Settled = 150;
        ConvolutionalCode code = Codes[name];
        var random = new RandomSource(9);
        float[] llrs = [.. code.Encode(random.Bits(DataBits), Termination.Truncated).Zip(
            random.Llrs(5 * DataBits, 2.8), (bit, noise) => 4 - (8 * bit) + noise)];
        (float[] priors, float[] frame) = (random.Llrs(DataBits, 0.5), new float[DataBits]);
        new SisoDecoder(code, DataBits, Termination.Truncated, precision: Precision.Float).Decode(llrs, priors, frame);

        float[] Decode(StreamDecoder decoder, int cutting)
        {
            List<float> output = [];
            foreach (Range piece in Signals.Pieces(llrs.Length, cutting))
            {
                float[] room = new float[decoder.MaxOutput(llrs[piece].Length)];
                output.AddRange(room.AsSpan(0, decoder.Process(llrs.AsSpan(piece), piece.Start.Value == 0 ? priors : [], room)));
            }

            float[] rest = new float[decoder.MaxOutput(0)];
            return [.. output, .. rest.AsSpan(0, decoder.Finish(rest))];
        }

        var siso = StreamDecoder.Siso(code, lag: 150, precision: Precision.Float);
        float[] whole = Decode(siso, 0);
        Signals.AssertClose(frame[Settled..].Select(llr => (double)llr), whole[Settled..]);
        Assert.Equal(whole, Decode(siso, 1));
        Assert.Equal(whole, Decode(siso, 2));
        Assert.Equal(
            frame.Zip(priors, (extrinsic, prior) => (float)Math.Sign(extrinsic + prior)).Skip(Settled),
            Decode(StreamDecoder.Viterbi(code, precision: Precision.Float), 2).Skip(Settled));
    }

    [Fact]
    public void A_frame_too_long_to_store_is_decoded_on_windows()
    {
        byte[] data = new RandomSource(10).Bits(60_000), decided = new byte[data.Length];
        float[] llrs =
            [.. Codes["rate 1/2"].Encode(data, Termination.ZeroTail).Select((bit, i) => i % 23 == 0 ? bit - 0.5f : 1f - (2 * bit))];
        new ViterbiDecoder(Codes["rate 1/2"], data.Length).Decode(llrs, [], decided);
        Assert.Equal(data, decided);
    }

    [Fact]
    public void A_frame_allocates_nothing()
    {
        var decoder = new SisoDecoder(Codes["rate 1/2"], 500);
        (float[] llrs, float[] data, float[] coded) =
            (new RandomSource(11).Llrs(decoder.CodedBits), new float[500], new float[decoder.CodedBits]);
        Assert.Equal(0, Signals.SteadyAllocation(() => decoder.Decode(llrs, [], data, coded)));
    }
}
