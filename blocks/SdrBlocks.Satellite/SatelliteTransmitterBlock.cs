using SdrBlocks.Blocks;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Core.Waveforms;

namespace SdrBlocks.Satellite;

/// <summary>Sends each frame as a burst of a satellite's transmitter: as I and Q of unit power, or as a radio's audio.</summary>
/// <remarks>FSK has a Gaussian filter of BT 0.5, and by default an index of ⅔. AFSK swings its FM carrier by 3 kHz.</remarks>
[Block("satellite-transmitter")]
public sealed record SatelliteTransmitterBlock : Block<Frame, Complex32>
{
    private const int Tail = 64, MostSamples = 1 << 26;

    /// <summary>Its keys, as in a SatYAML file.</summary>
    public required Transmitter Transmitter { get; init; }

    /// <summary>The output's rate.</summary>
    [Unit("Hz")]
    [Limits(1, 1e8)]
    public double SampleRate { get; init; } = 48_000;

    /// <summary>Whether to give real audio, as an FM or sideband receiver would.</summary>
    public bool Audio { get; init; }

    /// <summary>The symbols before each frame.</summary>
    [Unit("symbols")]
    [Limits(0, 100_000)]
    public int Preamble { get; init; } = 256;

    /// <summary>The silence around each burst.</summary>
    [Unit("s")]
    [Limits(0, 3600)]
    public double Gap { get; init; } = 0.1;

    /// <inheritdoc/>
    public override Stage<Frame, Complex32> Bind(StreamFormat input)
    {
        try
        {
            var downlink = Downlink.Of(Transmitter);
            downlink.SignalIn(Audio, null, null).Check(SampleRate, Audio);
            return ((downlink.Codings[0].Chain.Sizes[^1] * 40.0) + Preamble) / downlink.SymbolRate + Gap < MostSamples / SampleRate
                ? new Sending(input.Derive(SampleRate).With(new Signal(Transmitter.Baudrate)) with { IsReal = Audio }, this, downlink)
                : throw new ArgumentException($"A burst with its gap can have {MostSamples} samples.");
        }
        catch (Exception refusal) when (refusal is ArgumentException or NotSupportedException)
        {
            throw ParameterException.Inside(nameof(Transmitter), refusal as ArgumentException ?? new(refusal.Message));
        }
    }

    private sealed class Sending(StreamFormat format, SatelliteTransmitterBlock block, Downlink downlink) : Stage<Frame, Complex32>(format)
    {
        private readonly RandomSource _random = new(1);

        private readonly SymbolModulation _modulation = downlink.Modem == Modem.Bpsk
            ? new LinearModulation(Constellation.Bpsk, Pulse.RootRaisedCosine(0.35))
            : new FskModulation(
                2 * block.Transmitter.Deviation / downlink.SymbolRate ?? 2.0 / 3, downlink.Modem == Modem.Afsk ? null : 0.5);

        public override bool KeepsOwnTime => true;

        public override bool KeepsReal => block.Audio;

        public override void Process(ReadOnlySpan<Frame> input, Output<Complex32> output)
        {
            foreach (Frame frame in input)
            {
                (Framing framing, Core.Framing.CodingChain chain) = downlink.Codings[0];
                byte[] bits = [.. Idle(block.Preamble), .. chain.Encode(framing.Pack(frame.Content.ToArray())), .. Idle(Tail)];
                double step = downlink.SymbolRate / block.SampleRate;
                Complex32[] burst = new Complex32[(int)((bits.Length - 1) / step)], silence =
                    new Complex32[(int)(block.Gap * block.SampleRate / 2)];
                _modulation.Synthesize(_modulation.Constellation.Map(bits), 0, step, burst);
                Convert(burst);
                output.Write(silence);
                output.Write(burst);
                output.Write(silence);
            }
        }

        /// <summary>FSK's preamble alternates. On BPSK that would be two tones, which leave a receiver's loops nothing to hold.</summary>
        private IEnumerable<byte> Idle(int count) =>
            Enumerable.Range(0, count).Select(place => (byte)(downlink.Modem == Modem.Bpsk ? _random.Below(2) : place % 2));

        private void Convert(Span<Complex32> burst)
        {
            (double rate, double phase, Complex32 last) = (block.SampleRate, 0, burst[0]);
            double swing = 2 * Math.PI * (block.Transmitter.Deviation ?? downlink.SymbolRate / 3) / rate;
            bool isInFm = downlink.Modem is Modem.Afsk or Modem.Subaudio;
            for (int n = 0; n < burst.Length && (block.Audio || isInFm); n++)
            {
                double audio = downlink.Modem is Modem.Fsk or Modem.Subaudio
                    ? (burst[n] * last.Conjugate()).Phase / Math.Abs(swing)
                    : (burst[n] * Mixer.Phasor(downlink.AudioCarrier * n / rate)).Real;
                (last, phase) = (burst[n], phase + (audio * Downlink.FmDeviation / rate));
                burst[n] = block.Audio ? (float)audio : Mixer.Phasor(phase);
            }
        }
    }
}
