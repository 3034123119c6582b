using SdrBlocks.Blocks;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Satellite;

namespace SdrBlocks.Tests.Satellites;

/// <summary>Our transmitter, through all that a receiver has to find by itself.</summary>
public sealed class PassTests
{
    private static readonly Dictionary<string, (Transmitter Keys, int Bytes, double Snr)> Modes = new()
    {
        ["GMSK AX.25"] = (Keys("FSK", 9600, "AX.25 G3RUH") with { Deviation = 2400 }, 80, 13),
        ["wide FSK AX.25"] = (Keys("FSK", 1200, "AX.25") with { Deviation = 3000 }, 30, 17),
        ["AFSK AX.25"] = (Keys("AFSK", 1200, "AX.25") with { AfCarrier = 1700, Deviation = 500 }, 30, 19),
        ["BPSK AX.25"] = (Keys("BPSK", 1200, "AX.25 G3RUH"), 30, 10),
        ["AX100 Golay"] = (Keys("FSK", 4800, "AX100 ASM+Golay") with { Scrambler = "none" }, 60, 9),
        ["AX100 length byte"] = (Keys("FSK", 9600, "AX100 Reed Solomon"), 60, 10),
        ["U482C"] = (Keys("AFSK", 4800, "U482C") with { AfCarrier = 3600, Deviation = -1200 }, 60, 15),
        ["AO-40 DBPSK"] = (Keys("DBPSK", 1200, "AO-40 FEC short"), 128, 1.5),
        ["AO-40 Manchester"] = (Keys("DBPSK Manchester", 400, "AO-40 FEC short"), 128, 5),
        ["AO-40 FSK"] = (Keys("FSK", 12500, "AO-40 FEC"), 256, 5),
        ["CCSDS differential"] = (Keys("BPSK", 9600, "CCSDS Reed-Solomon") with { Precoding = "differential" }, 223, 8),
        ["CCSDS concatenated"] = (Keys("BPSK", 9600, "CCSDS Concatenated") with { Convolutional = "NASA-DSN" }, 223, 2),
        ["USP"] = (Keys("FSK", 9600, "USP"), 30, 6),
    };

    public static TheoryData<string> Names => [.. Modes.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_frame_comes_once_from_a_carrier_that_is_far_off_and_drifts_and_a_baud_rate_that_is_off(string name)
    {
        int sign = name.Length % 2 == 0 ? 1 : -1;
        var tuning = new FrequencyShiftBlock { Offset = sign > 0 ? -11_800 : 10_500 };
        Block[] air = [new ClockErrorBlock { Ppm = sign * 39_000 }, new OrbitBlock { Closest = 1 }, tuning];
        (Frame[] sent, Complex32[] signal) = Send(name, 3, audio: false, [.. air, new NoiseBlock { Snr = Modes[name].Snr }]);
        Assert.Equal(sent.Select(Scripts.Hex), Receive(name, signal, isReal: false).Select(Scripts.Hex));
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_frame_comes_from_audio_that_is_inverted_and_has_digital_silence_between_its_bursts(string name)
    {
        (Frame[] sent, Complex32[] signal) = Send(name, 2, audio: true, new ClockErrorBlock { Ppm = -20_000 });
        Assert.Equal(sent.Select(Scripts.Hex), Receive(name, [.. signal.Select(sample => -sample)], isReal: true).Select(Scripts.Hex));
    }

    [Theory]
    [InlineData(0.28f, 0.28f)] // Two poles near 2.5 kHz
    [InlineData(0.04f, 1)] // De-emphasis from 300 Hz on
    public void An_FM_receivers_filter_offset_and_loud_pauses_are_learnt(float first, float second)
    {
        (Frame[] sent, Complex32[] signal) = Send("GMSK AX.25", 8, audio: true);
        (var random, float low, float lower, float sag) = (new RandomSource(1), 0f, 0f, 0f);
        float[] audio = [.. signal.Select((sample, n) =>
        {
            // The filter shuts the eye, and a capacitor lets the level sag.
            low += first * (sample.Real + random.Noise(sample == 0 && signal[Math.Max(0, n - 1)] == 0 ? 60 : 0.1).Real - low);
            lower += second * (low - lower);
            sag += 0.004f * (lower - sag);
            return lower - sag + 3;
        })];
        Assert.Equal(
            sent.Select(Scripts.Hex), Receive("GMSK AX.25", [.. audio.Select(value => (Complex32)value)], true).Select(Scripts.Hex));
    }

    [Fact]
    public void Guesses_save_frames_and_are_marked_and_bounded()
    {
        (Frame[] sent, Complex32[] signal) = Send("BPSK AX.25", 30, audio: false, new OrbitBlock(), new NoiseBlock { Snr = 5.8 });
        (Frame[] plain, Frame[] guessed) =
            (Receive("BPSK AX.25", signal, false, guesses: 0), Receive("BPSK AX.25", signal, false, guesses: 3));
        Assert.All(plain, frame => Assert.Null(frame.Guessed));
        Assert.Equal(plain.Select(Scripts.Hex), guessed.Where(frame => frame.Guessed is null).Select(Scripts.Hex));
        Assert.InRange(guessed.Length, plain.Length + 4, 30);
        Assert.All(guessed, frame => Assert.InRange(frame.Guessed ?? 1, 1, 3));
        Assert.Subset(sent.Select(Scripts.Hex).ToHashSet(), guessed.Select(Scripts.Hex).ToHashSet());
    }

    [Fact]
    public void A_frames_time_is_that_of_its_sync_word()
    {
        (_, Complex32[] signal) = Send("AX100 Golay", 1, audio: true);
        Assert.Equal(0.05 + (64 / 4800.0), Assert.Single(Receive("AX100 Golay", signal, isReal: true)).Time, 0.5 / 4800);
    }

    [Theory]
    [InlineData(0f, true)]
    [InlineData(0f, false)]
    [InlineData(1e-30f, false)]
    [InlineData(3e4f, true)]
    [InlineData(3e4f, false)]
    public void Silence_offsets_tones_and_noise_at_any_level_give_nothing(float level, bool isReal)
    {
        var random = new RandomSource(1);
        Complex32[] signal = Signals.Make(120_000, n => level * (n / 30_000) switch
        {
            0 => random.Noise(1),
            1 => 1,
            2 => SdrBlocks.Core.Filters.Mixer.Phasor(n / 40.0),
            _ => n % 5000 == 0 ? 1 : 0,
        });
        var finder = new SatelliteFinderBlock { Transmitters = Modes.ToDictionary(mode => mode.Key, mode => mode.Value.Keys) };
        Assert.Empty(Receive(finder, signal, isReal));
    }

    private static Transmitter Keys(string modulation, double baud, string framing) =>
        new() { Modulation = modulation, Baudrate = baud, Framing = framing, RsBasis = "dual" };

    private static (Frame[] Sent, Complex32[] Signal) Send(string name, int count, bool audio, params Block[] air)
    {
        var payloads = new RandomPayloadsBlock { Bytes = Modes[name].Bytes, Count = count };
        var transmitter = new SatelliteTransmitterBlock { Transmitter = Modes[name].Keys, Audio = audio, Preamble = 64 };
        return ([.. Scripts.Chain<Frame>(payloads).Items], [.. Scripts.Chain<Complex32>([payloads, transmitter, .. air]).Items]);
    }

    /// <summary>The receiver is not told FSK's deviation.</summary>
    private static Frame[] Receive(string name, Complex32[] signal, bool isReal, int guesses = 15)
    {
        Transmitter told = Modes[name].Keys is { Modulation: "FSK" } keys ? keys with { Deviation = null } : Modes[name].Keys;
        return Receive(new() { Transmitters = new Dictionary<string, Transmitter> { [name] = told }, Guesses = guesses }, signal, isReal);
    }

    private static Frame[] Receive(SatelliteFinderBlock finder, Complex32[] signal, bool isReal)
    {
        var input =
            new Play<Complex32>(isReal ? [.. signal.Select(sample => (Complex32)sample.Real)] : signal, new(48_000) { IsReal = isReal });
        return [.. Scripts.Chain<Frame>([input, finder, .. Scripts.Shipped("ao73").Skip(1)]).Items.Where(frame => frame.Ok)];
    }
}
