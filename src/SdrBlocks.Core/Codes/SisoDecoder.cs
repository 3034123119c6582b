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
        ConvolutionalCode code, int dataBits, Termination termination = Termination.ZeroTail, Semiring semiring = Semiring.MaxLog)
        : this(code, dataBits, termination, semiring, int.MaxValue)
    {
    }

    internal SisoDecoder(ConvolutionalCode code, int dataBits, Termination termination, Semiring semiring, int maxLanes)
    {
        (_frame, _semiring) = (new(code, dataBits, termination, semiring, maxLanes), semiring);
        _zeros = new float[termination == Termination.TailBiting ? _frame.Outputs.Length : 0];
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
        _frame.Load(coded, priors);
        if (_frame.Termination == Termination.TailBiting)
        {
            RunFromEveryState();
        }
        else
        {
            _frame.Run();
        }

        _frame.CopyData(dataExtrinsics);
        if (!codedExtrinsics.IsEmpty)
        {
            _frame.CopyCoded(codedExtrinsics);
        }
    }

    /// <summary>Each pass's total metric and LLRs give the metrics of both values of every bit, and those add up over the passes.</summary>
    private void RunFromEveryState()
    {
        Array.Fill(_zeros, Metric.Impossible);
        Array.Fill(_ones, Metric.Impossible);
        ReadOnlySpan<float> inputs = _frame.ClipInputs();
        float[] outputs = _frame.Outputs;
        double reference = _frame.Run(null, null);
        for (int state = 0; state < _frame.States; state++)
        {
            float total = (float)(_frame.Run(state, state) - reference);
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
