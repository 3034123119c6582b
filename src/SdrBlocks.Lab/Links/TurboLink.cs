using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Lab;

/// <summary>A turbo code with an unknown gain and nothing else to tell it by, so that detectors take the place of its decoders.</summary>
internal sealed class TurboLink : ILink
{
    private readonly ReceiverSettings _receiver;
    private readonly TurboCode _code;
    private readonly Channel _channel;
    private readonly TurboDetector _detector;
    private readonly double _noiseVariance;
    private readonly byte[] _bits;
    private readonly byte[] _coded;
    private readonly Complex32[] _samples;
    private readonly float[] _llrs;
    private byte[] _decided;
    private byte[] _earlier;

    public TurboLink(Setup setup)
    {
        TransmitterSettings sending = setup.Transmitter;
        if (!sending.Constellation.Points.SequenceEqual(Constellation.Bpsk.Points) || sending.Interleaver is not null)
        {
            throw new ArgumentException("Detectors follow a turbo code only on bpsk, with no 'interleaver' behind it.");
        }

        if (setup.Channel is { Fading: > 0 } or { PhaseNoise: > 0 } || setup.Receiver is { Genie: true } or { DetectorWeight: not 1 })
        {
            throw new ArgumentException(
                "Detectors follow a turbo code only at a constant gain, a 'fading' or 'phase-noise' of 0, and take no 'genie' "
                + "or 'detector-weight'. For a gain that moves, give 'pilots' or 'differential'.");
        }

        if (setup.Receiver.Iterations is < 1 or > 200)
        {
            throw new ArgumentException("The iterations must lie between 1 and 200.");
        }

        (_receiver, _code, _channel) = (setup.Receiver, (TurboCode)sending.Code!.Create(sending.Bits), Channel.Create(setup.Channel));
        _noiseVariance = setup.Channel.NoiseVariance((double)_code.DataBits / _code.CodedBits);
        _detector = new(
            _code, new(_channel.TapsAt(0), (float)_noiseVariance) { Shape = _channel.Shape }, _receiver.Detector, _receiver.Weight);
        (_bits, _decided, _earlier) = (new byte[sending.Bits], new byte[sending.Bits], new byte[sending.Bits]);
        (_coded, _samples, _llrs) = (new byte[_code.CodedBits], new Complex32[_code.CodedBits], new float[sending.Bits]);
    }

    public int BitsPerTrial => _bits.Length;

    public static bool Suits(Setup setup) => setup is
    {
        Transmitter: { Code: { Turbo: not null, Ldpc: null }, Pilots: null, Differential: false, Inner: null },
        Receiver.Detector.Algorithm: { KnowsChannel: false, NeedsPilots: false },
    };

    public void Run(ulong seed, long trial, Span<ErrorCount> counts)
    {
        RandomSource random = ILink.Draws(seed, trial);
        foreach (ref byte bit in _bits.AsSpan())
        {
            bit = random.Bit();
        }

        _code.Encode(_bits, _coded);
        _channel.Send(Constellation.Bpsk.Map(_coded), _samples, _noiseVariance, random);
        _detector.Load(_samples);
        (bool isSettled, long errors) = (false, 0);
        for (int iteration = 0; iteration < counts.Length; iteration++)
        {
            if (!isSettled)
            {
                (_decided, _earlier) = (_earlier, _decided);
                _detector.Iterate(_llrs);
                Llr.Decide(_llrs, _decided);
                isSettled = _receiver.StopWhenSettled && iteration > 0 && _decided.AsSpan().SequenceEqual(_earlier);
                errors = _bits.Zip(_decided).Count(pair => pair.First != pair.Second);
            }

            counts[iteration] += ErrorCount.OfFrame(BitsPerTrial, errors);
        }
    }
}
