using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Codes;

/// <summary>The soft-in soft-out decoder of a convolutional code, for frames of one length. One instance serves one thread.</summary>
/// <remarks>A tail-biting frame is decoded exactly, which takes a pass for each state.</remarks>
public sealed class SisoDecoder
{
    private readonly CodedFrame _frame;
    private readonly Semiring _semiring;
    private readonly float[] _zeros;
    private readonly float[] _ones;

    /// <summary>Prepares for frames of <paramref name="dataBits"/> bits, without the tail.</summary>
    public SisoDecoder(
        ConvolutionalCode code,
        int dataBits,
        Termination termination = Termination.ZeroTail,
        Semiring semiring = Semiring.MaxLog,
        Precision precision = Precision.Auto)
        : this(code, dataBits, termination, semiring, precision, int.MaxValue)
    {
    }

    internal SisoDecoder(
        ConvolutionalCode code, int dataBits, Termination termination, Semiring semiring, Precision precision, int maxLanes)
    {
        (_frame, _semiring) = (new(code, dataBits, termination, semiring, precision, maxLanes), semiring);
        _zeros = new float[termination == Termination.TailBiting ? _frame.Floats.Outputs.Length : 0];
        _ones = new float[_zeros.Length];
    }

    /// <summary>The data bits of a frame.</summary>
    public int DataBits => _frame.DataBits;

    /// <summary>The bits sent for a frame.</summary>
    public int CodedBits => _frame.CodedBits;

    /// <summary>Decodes one frame. An extrinsic is a bit's posterior LLR minus its own input.</summary>
    /// <param name="coded">An LLR for each bit sent.</param>
    /// <param name="priors">An LLR for each data bit, or empty for none.</param>
    /// <param name="dataExtrinsics">Gets one for each data bit. It includes a systematic bit's channel LLR.</param>
    /// <param name="codedExtrinsics">Gets one for each bit sent, unless it is empty.</param>
    public void Decode(
        ReadOnlySpan<float> coded, ReadOnlySpan<float> priors, Span<float> dataExtrinsics, Span<float> codedExtrinsics = default)
    {
        Require.Length(dataExtrinsics.Length, DataBits, nameof(dataExtrinsics));
        Require.Length(codedExtrinsics.Length, codedExtrinsics.IsEmpty ? 0 : CodedBits, nameof(codedExtrinsics));
        CodedBlock block = _frame.Check(coded, priors);
        if (_frame.Windows?.TrySmooth(block, dataExtrinsics, codedExtrinsics) == true)
        {
            return;
        }

        FloatFrame frame = _frame.Floats;
        frame.Load(coded, priors);
        if (frame.Termination == Termination.TailBiting)
        {
            RunFromEveryState(frame);
        }
        else
        {
            frame.Run();
        }

        frame.CopyData(dataExtrinsics);
        if (!codedExtrinsics.IsEmpty)
        {
            frame.CopyCoded(codedExtrinsics);
        }
    }

    /// <summary>Each pass's total metric and LLRs give the metrics of both values of every bit, and those add up over the passes.</summary>
    private void RunFromEveryState(FloatFrame frame)
    {
        Array.Fill(_zeros, Metric.Impossible);
        Array.Fill(_ones, Metric.Impossible);
        ReadOnlySpan<float> inputs = frame.ClipInputs();
        float[] outputs = frame.Outputs;
        double reference = frame.Run(null, null);
        for (int state = 0; state < frame.States; state++)
        {
            float total = (float)(frame.Run(state, state) - reference);
            for (int i = 0; i < outputs.Length; i++)
            {
                float posterior = outputs[i] + inputs[i];
                _zeros[i] = _semiring.Combine(_zeros[i], total - _semiring.Combine(0, -posterior));
                _ones[i] = _semiring.Combine(_ones[i], total - _semiring.Combine(0, posterior));
            }
        }

        for (int i = 0; i < outputs.Length; i++)
        {
            outputs[i] = _zeros[i] - _ones[i] - inputs[i];
        }
    }
}
