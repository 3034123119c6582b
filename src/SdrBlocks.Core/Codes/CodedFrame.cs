using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Codes;

/// <summary>The frames of one length of a convolutional code, with their searches in both precisions.</summary>
internal sealed class CodedFrame
{
    private const int MaxDataBits = 1 << 20;

    private readonly int _steps;
    private readonly bool _endsAtZero;
    private readonly Lazy<FloatFrame> _floats;

    /// <summary>A <paramref name="semiring"/> of null asks for Viterbi decisions.</summary>
    public CodedFrame(ConvolutionalCode code, int dataBits, Termination termination, Semiring? semiring, Precision precision, int maxLanes)
    {
        Require.InRange(dataBits, 1, MaxDataBits);
        (DataBits, CodedBits) = (dataBits, code.CodedLength(dataBits, termination));
        (_steps, _endsAtZero) = (code.Steps(dataBits, termination), termination == Termination.ZeroTail);
        Windows = CodeWindows.Create(code, semiring, precision, _steps, termination, code.DefaultLag);
        FloatFrame Create() => new(code, dataBits, termination, semiring, maxLanes);
        _floats = Windows is null ? new(Create()) : new(Create);
    }

    public int DataBits { get; }

    public int CodedBits { get; }

    /// <summary>Null unless fixed point serves. Even then it may turn a frame down.</summary>
    public CodeWindows? Windows { get; }

    public FloatFrame Floats => _floats.Value;

    public CodedBlock Check(ReadOnlySpan<float> coded, ReadOnlySpan<float> priors)
    {
        Require.Length(coded.Length, CodedBits, nameof(coded));
        Require.Length(priors.Length, priors.IsEmpty ? 0 : DataBits, nameof(priors));
        return new(_steps, coded, priors) { StartsAtZero = true, EndsAtZero = _endsAtZero };
    }
}
