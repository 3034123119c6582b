using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Codes;

/// <summary>
/// Decodes an endless convolutionally coded stream on sliding windows. The stream may start in any state,
/// but at the start of a step and of the puncturing pattern. One instance serves one thread.
/// </summary>
public sealed class StreamDecoder
{
    private const int BatchSteps = 256;

    private readonly ConvolutionalCode _code;
    private readonly TrellisEngine _engine;
    private readonly int _labels;
    private readonly float[] _inputs;
    private readonly float[] _outputs;
    private readonly History<float> _priors = new();
    private int _steps;
    private int _output;
    private int _punctured;

    private StreamDecoder(ConvolutionalCode code, Semiring? semiring, int? lag)
    {
        int lookAhead = lag ?? code.DefaultLag;
        Require.InRange(lookAhead, 0, DetectorOptions.MaxLag, nameof(lag));
        var trellis = new Trellis(code.Inputs, code.Memory);
        _engine = new(code.CreateSearch(trellis, semiring, WindowedSearch.DefaultWindow(trellis, lookAhead), lookAhead), observations: 0);
        (_code, _labels) = (code, code.Labels.Length);
        _inputs = new float[(BatchSteps + 1) * _labels];
        _outputs = new float[(BatchSteps + _engine.Delay) * _labels];
        Reset();
    }

    /// <summary>The most data bits that are held back.</summary>
    public int Delay => (_engine.Delay + 1) * _code.Inputs;

    /// <summary>A decoder whose outputs are the data bits' extrinsic LLRs.</summary>
    /// <param name="code">The code.</param>
    /// <param name="semiring">How paths are combined.</param>
    /// <param name="lag">The least number of later steps seen before an output; by default enough for the code's rate.</param>
    public static StreamDecoder Siso(ConvolutionalCode code, Semiring semiring = Semiring.MaxLog, int? lag = null) =>
        new(code, semiring, lag);

    /// <summary>A decoder whose outputs are decisions: +1 for a 0 and −1 for a 1.</summary>
    public static StreamDecoder Viterbi(ConvolutionalCode code, int? lag = null) => new(code, null, lag);

    /// <summary>The most outputs that one call with so many coded bits can give.</summary>
    public int MaxOutput(int codedBits) => Delay + (int)Math.Ceiling((codedBits + _code.PuncturePeriod) * _code.Rate) + _code.Inputs;

    /// <summary>Starts a new stream.</summary>
    public void Reset()
    {
        (_steps, _output, _punctured) = (0, 0, 0);
        _priors.Reset();
        _engine.Reset(null);
    }

    /// <summary>Takes more of the stream, and returns the number of outputs written.</summary>
    /// <param name="coded">An LLR for each bit sent.</param>
    /// <param name="priors">LLRs of the next data bits. A bit whose prior has not come with or before its coded bits has none.</param>
    /// <param name="data">Room for <see cref="MaxOutput"/> values.</param>
    public int Process(ReadOnlySpan<float> coded, ReadOnlySpan<float> priors, Span<float> data)
    {
        _priors.Append(priors);
        int written = 0;
        foreach (float llr in coded)
        {
            while (!_code.IsSent(ref _punctured))
            {
                written += Add(0, data[written..]);
            }

            written += Add(llr, data[written..]);
        }

        return written + RunBatch(data[written..]);
    }

    /// <summary>Ends the stream: writes the outputs held back, returns their number, and resets.</summary>
    public int Finish(Span<float> data)
    {
        int written = 0;
        while (_output > 0)
        {
            written += Add(0, data[written..]);
        }

        written += RunBatch(data[written..]);
        written += CopyData(_engine.Finish(null, _outputs), data[written..]);
        Reset();
        return written;
    }

    private int Add(float llr, Span<float> data)
    {
        Span<float> step = _inputs.AsSpan(_steps * _labels, _labels);
        step[_code.Inputs + _output] = llr;
        if (++_output < _code.Outputs)
        {
            return 0;
        }

        _priors.AppendZeros(Math.Max(0, _code.Inputs - _priors.Count));
        _priors.Slice(_priors.Start, _code.Inputs).CopyTo(step);
        _priors.DiscardBefore(_priors.Start + _code.Inputs);
        _output = 0;
        return ++_steps == BatchSteps ? RunBatch(data) : 0;
    }

    private int RunBatch(Span<float> data)
    {
        int done = _engine.Process(_steps, [], _inputs, _outputs);

        // The step that is still incomplete moves to the front.
        _inputs.AsSpan(_steps * _labels, _labels).CopyTo(_inputs);
        _steps = 0;
        return CopyData(done, data);
    }

    private int CopyData(int steps, Span<float> data)
    {
        for (int step = 0; step < steps; step++)
        {
            _outputs.AsSpan(step * _labels, _code.Inputs).CopyTo(data[(step * _code.Inputs)..]);
        }

        return steps * _code.Inputs;
    }
}
