using System.Numerics.Tensors;
using SdrBlocks.Blocks;
using SdrBlocks.Core.Bursts;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Lab;

/// <summary>
/// A transmitter, a channel and a receiver, of the parts that run live. A trial depends only on the seed and its own number,
/// so all receivers meet the same bits, taps and noise, on any number of threads. One instance serves one thread.
/// </summary>
internal sealed partial class Link : ILink
{
    private const int UncodedGuard = 64;
    private const long MaxSamples = 1 << 25;

    private readonly InnerCode _mapper;
    private readonly ReceiverSettings _receiver;
    private readonly Channel _channel;
    private readonly FrameCode _code;
    private readonly FrameTurns _turns;
    private readonly Detector _detector;
    private readonly TurboLoop _loop;
    private readonly Batch? _batch;
    private readonly bool _hasLongCodes;
    private readonly float _noiseVariance;
    private readonly Range _frame;

    /// <summary>The runs of coded bits between pilots: where each lies among the coded bits, and among all.</summary>
    private readonly (int Coded, int Sent, int Length)[] _runs;
    private readonly byte[] _coded;
    private readonly byte[][] _payloads;
    private readonly byte[] _bits;
    private readonly Complex32[] _symbols;
    private readonly Complex32[] _samples;
    private readonly float[] _priors;
    private readonly float[] _extrinsics;

    /// <exception cref="ArgumentException">The settings do not go together.</exception>
    public Link(Setup setup)
    {
        (TransmitterSettings sending, _receiver, Constellation constellation) =
            (setup.Transmitter, setup.Receiver, setup.Transmitter.Constellation);
        if (_receiver.Detector.Algorithm is { NeedsPilots: true } algorithm
            && sending is { Pilots: null, Differential: false, Inner: null })
        {
            throw new ArgumentException($"{algorithm} needs 'pilots', such as one in 20.");
        }

        _channel = Channel.Create(setup.Channel, _receiver.Genie);
        _hasLongCodes = setup.Channel.Spreading is { Chips: int chips } spreading && chips != spreading.Gold;
        InnerCode? inner = CodeSettings.CreateInner(sending.Differential, sending.Inner, constellation);
        _mapper = inner ?? InnerCode.None(constellation);
        (int senders, int? pilots) = (_channel.Shape.Senders, sending.Pilots);
        _turns = new(_channel.IsMultiuser ? senders : 1, _mapper.BitsPerStep);
        _code = CodeSettings.Frame(sending.Code, sending.Interleaver, sending.Bits, null, _mapper.BitsPerStep * senders / _turns.Frames);
        int guard = sending.Code is null ? UncodedGuard : 0;
        if (sending.Inner is not null && pilots is int spacing)
        {
            // No known bits would make this encoder send known symbols, so they go between its own.
            int symbols = _code.CodedBits / _mapper.BitsPerStep * _mapper.SymbolsPerStep;
            _mapper = inner = _mapper.WithPilots(InnerCode.PilotFrame(symbols, spacing, constellation.Points[0]));
            (pilots, guard) = (null, 0);
        }

        if (_receiver.User > _turns.Frames)
        {
            throw new ArgumentException($"There is no user {_receiver.User}; the channel has {_turns.Frames}.");
        }

        int stepBits = _mapper.BitsPerStep * senders, dataSteps = _turns.Frames * _code.CodedBits / stepBits, run = pilots ?? dataSteps;
        int frameSteps = dataSteps + (pilots is null ? 0 : 1 + ((dataSteps + run - 1) / run));
        _noiseVariance = (float)setup.Channel.NoiseVariance((double)_mapper.BitsPerStep / _mapper.SymbolsPerStep * dataSteps / frameSteps
            * (sending.Code is null ? 1 : (double)_code.PayloadBits / _code.CodedBits));
        ChannelShape shape = _channel.Shape with { Code = inner };
        _detector = new(constellation, new(_channel.TapsAt(0), _noiseVariance) { Shape = shape }, _receiver.Detector);
        _loop = new(_code, _receiver, _turns);
        _batch = Iterations == 1 && _turns.Frames == 1 && _loop.Decoder.BlocksAtOnce > 1 ? new(this) : null;

        // A differential frame's first symbol needs one before it.
        int first = sending.Before ?? Math.Max(guard, sending.Differential ? 1 : 0);
        (int steps, int pilot) = (first + frameSteps + (sending.After ?? guard), pilots is null ? 0 : 1);
        _frame = (first * stepBits)..((first + frameSteps) * stepBits);
        _runs = [.. Enumerable.Range(0, (dataSteps + run - 1) / run).Select(index => (
            index * run * stepBits,
            (first + pilot + (index * (run + pilot))) * stepBits,
            Math.Min(run, dataSteps - (index * run)) * stepBits))];
        long samples = ((long)steps + _detector.Memory) * _detector.SamplesPerStep;
        _samples = samples <= MaxSamples
            ? new Complex32[samples]
            : throw new ArgumentException($"A frame would have {samples} samples; the limit is {MaxSamples}.");
        (_bits, _symbols) = (new byte[steps * _detector.BitsPerStep], new Complex32[steps * senders * _mapper.SymbolsPerStep]);
        (_priors, _extrinsics) = (new float[_bits.Length], new float[_bits.Length]);
        _coded = new byte[dataSteps * stepBits];
        _priors.AsSpan(_frame).Fill(Llr.Of(0));
        _payloads = [.. Enumerable.Range(0, _turns.Frames).Select(_ => new byte[(_code.PayloadBits + 7) / 8])];
    }

    /// <summary>The number of counts that a trial gives.</summary>
    public int Iterations => _receiver.Iterations;

    /// <summary>The data bits that a trial counts.</summary>
    public int BitsPerTrial => _code.PayloadBits * (_receiver.User is null ? _turns.Frames : 1);

    /// <inheritdoc cref="Detector.Warning"/>
    public string? Warning => _hasLongCodes && _detector.FrontEnd is FrontEnd.Whitened or FrontEnd.ZeroForced
        ? "Long codes change the channel with every symbol, which a whitening or zero-forcing filter cannot follow. "
            + "Its errors will have a floor."
        : _detector.Warning;

    /// <summary>Sends and receives one frame from each user, and adds the errors after each iteration to its count.</summary>
    public void Run(ulong seed, long trial, Span<ErrorCount> counts)
    {
        if (_batch?.Find(seed, trial) is ErrorCount found)
        {
            counts[0] += found;
            return;
        }

        Send(ILink.Draws(seed, trial));
        _loop.Reset();
        (bool goesOn, ErrorCount count) = (true, default);
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            if (goesOn)
            {
                Detect(_loop.Priors, _loop.Extrinsics);
                (goesOn, count) = (_loop.Decode(), Count());
            }

            counts[iteration] += count;
        }
    }

    private void Send(RandomSource random)
    {
        foreach (Range guard in (ReadOnlySpan<Range>)[0.._frame.Start, _frame.End..])
        {
            foreach (ref byte bit in _bits.AsSpan(guard))
            {
                bit = random.Bit();
            }
        }

        for (int frame = 0; frame < _payloads.Length; frame++)
        {
            foreach (ref byte octet in _payloads[frame].AsSpan())
            {
                octet = (byte)random.Next();
            }

            _payloads[frame][^1] &= (byte)(0xff << (-_code.PayloadBits & 7));
            _turns.Put<byte>(frame, _code.Encode(_payloads[frame]), _coded);
        }

        foreach ((int coded, int sent, int length) in _runs)
        {
            _coded.AsSpan(coded, length).CopyTo(_bits.AsSpan(sent));
        }

        _mapper.Map(_bits, _symbols);
        _channel.Send(_symbols, _samples, _noiseVariance, random);
    }

    /// <summary>Both spans hold the coded bits in the order sent.</summary>
    private void Detect(ReadOnlySpan<float> priors, Span<float> extrinsics)
    {
        foreach ((int coded, int sent, int length) in _runs)
        {
            priors.Slice(coded, length).CopyTo(_priors.AsSpan(sent));
        }

        (int rate, int bits, int written) = (_detector.SamplesPerStep, _detector.BitsPerStep, 0);
        int steps = _bits.Length / bits, run = _channel.Varies ? 1 : steps;
        _detector.Reset(FrameEdge.Silence);
        for (int step = 0; step < steps; step += run)
        {
            _detector.SetChannel(new(_channel.TapsAt(step), _noiseVariance));
            written += _detector.Process(
                _samples.AsSpan(step * rate, run * rate), _priors.AsSpan(step * bits, run * bits), _extrinsics.AsSpan(written));
        }

        if (_channel.Varies)
        {
            _detector.SetChannel(new(_channel.TapsAt(steps), _noiseVariance));
        }

        _detector.Finish(_samples.AsSpan(steps * rate), FrameEdge.Silence, _extrinsics.AsSpan(written));
        foreach ((int coded, int sent, int length) in _runs)
        {
            _extrinsics.AsSpan(sent, length).CopyTo(extrinsics[coded..]);
        }
    }

    private ErrorCount Count()
    {
        (int first, int frames) = _receiver.User is int user ? (user - 1, 1) : (0, _payloads.Length);
        (long errors, int wrongFrames) = (0, 0);
        for (int frame = first; frame < first + frames; frame++)
        {
            int wrong = Differences(_loop.Payload(frame), _payloads[frame]);
            (errors, wrongFrames) = (errors + wrong, wrongFrames + Math.Sign(wrong));
        }

        return Count(errors, frames, wrongFrames);
    }

    private ErrorCount Count(long errors, int frames, int wrongFrames) =>
        new(new(1, BitsPerTrial, errors, errors * errors), new(1, frames, wrongFrames, wrongFrames * wrongFrames));

    private static int Differences(byte[] decided, byte[] sent) => (int)TensorPrimitives.HammingBitDistance<byte>(decided, sent);
}
