using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Framing;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Core.Waveforms;

namespace SdrBlocks.Tests.Core;

public sealed class FramingStepTests
{
    private static readonly ReedSolomon Ccsds = new(32, 0x187, 112, 11);

    [Theory]
    [InlineData("x^8+x^7+x^5+x^3+1", 0xff, false, "ff480ec0")]
    [InlineData("1 + X^5 + x^9", 0x1ff, true, "ffe11d9a")]
    public void An_additive_scrambler_gives_the_published_sequence(string polynomial, ulong seed, bool reverses, string sequence) =>
        Assert.Equal(
        sequence,
        Convert.ToHexStringLower(
            Bits.Pack(new AdditiveScrambler(BinaryPolynomial.Parse(polynomial), seed, reverses).Encode(new byte[32]))));

    [Theory]
    [InlineData(223, "2fbd4fb4748494b9")]
    [InlineData(20, "e6033e840ed84100")]
    public void The_CCSDS_code_gives_the_parity_that_other_encoders_do(int length, string parity)
    {
        byte[] word = Signals.Make(length + 32, index => (byte)index);
        Ccsds.Encode(word);
        Assert.Equal(parity, Convert.ToHexStringLower(word.AsSpan(length, 8)));
    }

    [Fact]
    public void Errors_and_erasures_are_corrected_up_to_the_bound_and_one_more_is_noticed()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 400; trial++)
        {
            ReedSolomon code = trial % 2 == 0 ? Ccsds : new(random.Next(24, 40), 0x11d, random.Next(3));
            byte[] sent = new byte[random.Next(code.Parity + 1, 256)];
            random.NextBytes(sent);
            code.Encode(sent);
            int[] places = [.. Enumerable.Range(0, sent.Length)];
            random.Shuffle(places);
            int erasures = random.Next(8), errors = ((code.Parity - erasures) / 2) + (trial % 3 == 0 ? 1 : 0);
            byte[] word = [.. sent];
            Array.ForEach(places[..(erasures + errors)], place => word[place] ^= (byte)random.Next(1, 256));
            byte[] heard = [.. word];
            Assert.Equal(trial % 3 != 0, code.Decode(word, places.AsSpan(0, erasures)));
            Assert.Equal(trial % 3 != 0 ? sent : heard, word);
        }
    }

    [Fact]
    public void Random_words_pass_a_weak_code_as_often_as_it_says()
    {
        var (code, random, word) = (new ReedSolomon(4), new Random(1), new byte[100]);
        int passed = Enumerable.Range(0, 20_000).Count(_ =>
        {
            random.NextBytes(word);
            return code.Decode(word);
        });
        Assert.Equal(code.Chance(word.Length), passed / 20_000.0, 0.006);
    }

    [Fact]
    public void Erasing_weak_bytes_corrects_more_than_half_the_parity()
    {
        var chain = new CodingChain(new(40, 40), [new ReedSolomonStep(Ccsds)]);
        byte[] payload = chain.RandomPayload(new(1));
        float[] llrs = [.. chain.Encode(payload).Select((bit, place) => (1 - (2 * bit)) * (place % 8 == 0 && place < 8 * 22 ? -0.5f : 5))];
        Assert.Equal(payload, new FrameDecoder(chain).Decode(llrs));
        Assert.Null(new FrameDecoder(chain).Decode([.. llrs.Select(llr => (float)Math.Sign(llr)).Reverse()]));
        Assert.Null(new FrameDecoder(chain).Decode(new float[llrs.Length]));
    }

    [Fact]
    public void A_doubtful_length_bit_is_tried_both_ways_where_a_code_can_mend_it()
    {
        var chain = new CodingChain(new(2, 100, new(Plus: 1)), [new ReedSolomonStep(Ccsds)]);
        byte[] payload = chain.RandomPayload(new(3));
        float[] llrs = [.. chain.Encode(payload).Select(bit => 9f - (18 * bit)), .. new float[800]];
        llrs[6] *= -0.2f;
        Assert.Equal(payload, new FrameDecoder(chain).Decode(llrs));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_correlator_gives_the_share_that_plain_sums_do(bool isFsk)
    {
        SymbolModulation modulation = isFsk ? new FskModulation(0.7, 0.5) : new LinearModulation(
            SdrBlocks.Core.Modulation.Constellation.Qpsk, SdrBlocks.Core.Modulation.Pulse.RootRaisedCosine(0.3));
        var waveform = new Waveform(
            new(new(9, 9), [new CrcStep(new(Crc.Named("CRC-16/ARC")))]),
            new([new(KnownSymbol.Of(Bits.Parse("0x719fa315_03a10932"), modulation.Constellation)), new()]),
            modulation,
            baud: 1);
        SearchPlan plan = new WaveformFormat(waveform, new() { Taps = 2, MaxOffset = isFsk ? 0.45 : 0.02 }).Plan;
        Template template = plan.Templates[0];
        var correlator = new TemplateCorrelator(template, plan);
        Complex32[] samples = new RandomSource(1).Samples(correlator.Samples);
        float[] shares = new float[TemplateCorrelator.Positions];
        correlator.Correlate(samples, shares, new float[shares.Length]);

        TemplateTap[] taps = [.. template.Groups.SelectMany(group => group)];
        int[] delays = [.. Enumerable.Range(0, plan.Delays)];
        Assert.All(shares, (share, position) =>
        {
            Complex32 At(TemplateTap tap, int delay) =>
                samples[(position * plan.Hop) + (delay * plan.SamplesPerSymbol) + tap.Offset - template.First];
            double Amplitude(double frequency) => template.Groups.Sum(group => Math.Sqrt(delays.Sum(delay => group.Aggregate(
                Complex32.Zero,
                (sum, tap) => sum + (At(tap, delay) * tap.Value.Conjugate() * SdrBlocks.Core.Filters.Mixer.Phasor(
                    -frequency * tap.Offset / plan.SamplesPerSymbol))).MagnitudeSquared)));
            double energy = delays.Max(delay => taps.Sum(tap => At(tap, delay).MagnitudeSquared)) * taps.Sum(tap =>
                tap.Value.MagnitudeSquared);

            // Cells turn their taps alike, which is not exact.
            Assert.Equal(plan.Frequencies.Max(Amplitude) / Math.Sqrt(energy), Math.Sqrt(share), isFsk ? 1e-4 : 0.07);
        });
    }
}
