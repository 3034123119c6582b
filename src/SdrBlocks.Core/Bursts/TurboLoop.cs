using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Bursts;

/// <summary>A detector, a decoder, and how they iterate.</summary>
public record IterationOptions
{
    /// <summary>The detector: its name, or its settings.</summary>
    public DetectorOptions Detector { get; init; } = new();

    /// <summary>The decoder's settings.</summary>
    public DecoderOptions Decoder { get; init; } = new();

    /// <summary>The most passes of detector and decoder. Each gives noise one more chance to pass the check.</summary>
    public int Iterations { get; init; } = 4;

    /// <summary>Scales the decoder's extrinsics, which max-log overstates, on their way back to the detector.</summary>
    public float Weight { get; init; } = 0.8f;

    /// <summary>Scales the detector's extrinsics on their way to the decoder.</summary>
    public float DetectorWeight { get; init; } = 1;

    /// <summary>Whether to stop after a pass that changed no decision. A frame that passes its check always stops.</summary>
    public bool StopWhenSettled { get; init; }
}

/// <summary>
/// The decoder's half of turbo equalisation (Douillard and others 1995). A detector takes the <see cref="Priors"/> and fills the
/// <see cref="Extrinsics"/>; then <see cref="Decode"/> makes new priors of those. Both are in the order sent.
/// One instance serves one thread.
/// </summary>
public sealed class TurboLoop
{
    private readonly FrameCode _code;
    private readonly IterationOptions _options;
    private readonly FrameTurns _turns;
    private readonly (IBlockDecoder Decoder, byte[] Bits, bool Ok)[] _frames;
    private readonly float[] _priors;
    private readonly float[] _extrinsics;
    private readonly float[] _sent;
    private readonly float[] _coded;
    private readonly float[] _told;
    private readonly float[] _data;
    private readonly byte[] _decided;

    /// <summary>Prepares for one frame at a time, or for several that take turns.</summary>
    public TurboLoop(FrameCode code, IterationOptions options, FrameTurns? turns = null)
    {
        Require.InRange(options.Iterations, 1, 200);
        Require.InRange(options.Weight, 0, 1);
        Require.InRange(options.DetectorWeight, 0.01, 1);
        (_code, _options, _turns) = (code, options, turns ?? new(1, 1));
        DecoderOptions decoding = options.Decoder with { Semiring = options.Decoder.Semiring ?? options.Detector.Semiring };
        _frames = [.. Enumerable.Range(0, _turns.Frames)
            .Select(_ => (code.Code.CreateDecoder(decoding), new byte[code.Code.DataBits], false))];
        (_priors, _extrinsics) = (new float[_turns.Frames * code.CodedBits], new float[_turns.Frames * code.CodedBits]);
        (_sent, _coded, _told) = (new float[code.CodedBits], new float[code.CodedBits], new float[code.CodedBits]);
        (_data, _decided) = (new float[code.Code.DataBits], new byte[code.Code.DataBits]);
        _told.AsSpan(code.Code.CodedBits).Fill(Llr.Of(0));
    }

    /// <summary>What the decoder has said of each bit sent; at first zeros.</summary>
    public ReadOnlySpan<float> Priors => _priors;

    /// <summary>What the detector says of them. It stays until the detector changes it.</summary>
    public Span<float> Extrinsics => _extrinsics;

    /// <summary>The passes so far.</summary>
    public int Passes { get; private set; }

    /// <summary>The first frame's.</summary>
    internal IBlockDecoder Decoder => _frames[0].Decoder;

    /// <summary>Starts on new frames.</summary>
    public void Reset()
    {
        Array.Clear(_priors);
        Array.Clear(_extrinsics);
        Passes = 0;
        foreach (ref (IBlockDecoder Decoder, byte[] Bits, bool Ok) frame in _frames.AsSpan())
        {
            frame.Decoder.Reset();
            frame.Ok = false;
        }
    }

    /// <summary>Decodes and checks each frame that has not passed yet. Returns whether another pass should follow.</summary>
    public bool Decode()
    {
        (bool allDone, bool isSettled, bool isLast) = (true, Passes > 0, ++Passes == _options.Iterations);
        for (int index = 0; index < _frames.Length; index++)
        {
            ref (IBlockDecoder Decoder, byte[] Bits, bool Ok) frame = ref _frames[index];
            if (frame.Ok)
            {
                continue;
            }

            _turns.Take<float>(index, _extrinsics, _sent);
            _code.Interleaver.Deinterleave<float>(_sent, _coded);
            FloatSpan.Multiply(_coded, _options.DetectorWeight, _coded);
            frame.Decoder.Decode(_coded.AsSpan(0, _code.Code.CodedBits), _data, _told.AsSpan(0, _code.Code.CodedBits));
            frame.Ok = Decide();
            (allDone, isSettled) =
                (allDone && (frame.Ok || frame.Decoder.IsCodeword), isSettled && _decided.AsSpan().SequenceEqual(frame.Bits));
            _decided.CopyTo(frame.Bits, 0);
            if (!isLast)
            {
                _code.Interleaver.Interleave<float>(_told, _sent);
                FloatSpan.Multiply(_sent, _options.Weight, _sent);
                _turns.Put<float>(index, _sent, _priors);
            }
        }

        return !(allDone || isLast || (isSettled && _options.StopWhenSettled));
    }

    /// <summary>Whether a frame has passed its check.</summary>
    public bool IsOk(int frame = 0) => _frames[frame].Ok;

    /// <summary>A frame's payload, or its last guess.</summary>
    public byte[] Payload(int frame = 0) => Bits.Pack(_frames[frame].Bits.AsSpan(0, _code.PayloadBits), _code.BitOrder);

    private bool Decide()
    {
        if (_code.Check is null)
        {
            Llr.Decide(_data, _decided);
        }

        return _code.Check?.Decide(_data, _decided) ?? false;
    }
}
