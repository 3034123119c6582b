using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Bursts;

/// <summary>List decoding of a frame: its likeliest codewords in turn, until one passes the check.</summary>
internal sealed class FrameList
{
    private readonly FrameCode _code;
    private readonly ListDecoder _decoder;
    private readonly bool _measuresMargin;
    private readonly float[] _coded;
    private readonly byte[] _bits;

    public FrameList(FrameCode code, BurstReceiverOptions options)
    {
        (ConvolutionalCode convolutional, Termination termination) = code.Code.AsConvolutional
            ?? throw Require.Refusal("List decoding needs a convolutional code.", nameof(options.List));
        (_code, _measuresMargin) = (code, options.MeasuresMargin);
        _decoder = new(convolutional, code.Code.DataBits, options.List, termination);
        (_coded, _bits) = (new float[code.CodedBits], new byte[code.Code.DataBits]);
    }

    /// <summary>Searches, given an LLR for each bit in the order sent.</summary>
    /// <returns>The payload or null, the words tried up to it, and its <see cref="BurstResult.Margin"/>.</returns>
    public (byte[]? Payload, int Checks, float Margin) Search(ReadOnlySpan<float> sent)
    {
        // Silence makes all words alike, and some checks pass the one of all zeros.
        if (!(FloatSpan.SumOfMagnitudes(sent) > 0))
        {
            return default;
        }

        _code.Interleaver.Deinterleave(sent, _coded.AsSpan());
        _decoder.Start(_coded.AsSpan(0, _decoder.CodedBits));
        int checks = 0;
        while (_decoder.Next(_bits))
        {
            checks++;
            if (_code.Check!.Holds(_bits))
            {
                return (Bits.Pack(_bits.AsSpan(0, _code.PayloadBits), _code.BitOrder), checks, _measuresMargin ? MeasureMargin() : 0);
            }
        }

        return (null, checks, 0);
    }

    private float MeasureMargin()
    {
        float own = _decoder.Cost;
        bool isAlone = true;
        while (isAlone && _decoder.Next(_bits))
        {
            isAlone = !_code.Check!.Holds(_bits);
        }

        return _decoder.Cost - own;
    }
}
