using System.Numerics.Tensors;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Codes;

/// <summary>Finds the likeliest data of a convolutionally coded frame of one length. One instance serves one thread.</summary>
public sealed class ViterbiDecoder
{
    private readonly CodedFrame _frame;
    private readonly float[] _decisions;
    private readonly double[] _bounds;

    /// <summary>Prepares for frames of <paramref name="dataBits"/> bits, without the tail.</summary>
    public ViterbiDecoder(
        ConvolutionalCode code, int dataBits, Termination termination = Termination.ZeroTail, Precision precision = Precision.Auto)
    {
        _frame = new(code, dataBits, termination, semiring: null, precision, int.MaxValue);
        _decisions = new float[dataBits];
        _bounds = new double[termination == Termination.TailBiting ? _frame.Floats.States : 0];
    }

    /// <summary>The data bits of a frame.</summary>
    public int DataBits => _frame.DataBits;

    /// <summary>The bits sent for a frame.</summary>
    public int CodedBits => _frame.CodedBits;

    /// <summary>Decodes one frame.</summary>
    /// <param name="coded">An LLR for each bit sent.</param>
    /// <param name="priors">An LLR for each data bit, or empty for none.</param>
    /// <param name="data">Gets one byte for each data bit.</param>
    public void Decode(ReadOnlySpan<float> coded, ReadOnlySpan<float> priors, Span<byte> data)
    {
        Require.Length(data.Length, DataBits, nameof(data));
        CodedBlock block = _frame.Check(coded, priors);
        if (_frame.Windows?.TryTrace(block, data) == true)
        {
            return;
        }

        FloatFrame frame = _frame.Floats;
        frame.Load(coded, priors);
        if (frame.Termination == Termination.TailBiting)
        {
            FindBestCircle(frame);
        }
        else
        {
            frame.Run();
            frame.CopyData(_decisions);
        }

        Llr.Decide(_decisions, data);
    }

    /// <summary>
    /// A pass with a free start bounds the circle through each state, so the exact answer rarely needs more than one more.
    /// </summary>
    private void FindBestCircle(FloatFrame frame)
    {
        frame.Run(null, null);
        for (int state = 0; state < _bounds.Length; state++)
        {
            _bounds[state] = frame.MetricEndingIn(state);
        }

        double best = double.NegativeInfinity;
        while (TensorPrimitives.IndexOfMax<double>(_bounds) is int state && _bounds[state] > best)
        {
            _bounds[state] = double.NegativeInfinity;
            double metric = frame.Run(state, state);
            if (metric > best)
            {
                best = metric;
                frame.CopyData(_decisions);
            }
        }
    }
}
