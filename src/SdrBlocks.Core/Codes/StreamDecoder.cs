using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Codes;

/// <summary>
/// Decodes an endless convolutionally coded stream on sliding windows. The stream may start in any state,
/// but at the start of a step and of the puncturing pattern. One instance serves one thread.
/// </summary>
/// <remarks>Fixed point is several times as fast as floating point, but holds back <see cref="FixedBlockSteps"/> steps.</remarks>
public sealed class StreamDecoder
{
    /// <summary>The steps that are read out at once in fixed point.</summary>
    public const int FixedBlockSteps = 4096;

    private const int BatchSteps = 256;

    private readonly ConvolutionalCode _code;
    private readonly TrellisEngine _engine;
    private readonly CodeWindows? _windows;
    private readonly int _lag;
    private readonly bool _isSoft;
    private readonly float[] _inputs;
    private readonly float[] _outputs;
    private readonly float[] _block;
    private readonly byte[] _decisions;
    private readonly History<float> _coded = new();
    private readonly History<float> _priors = new();
    private long _done;
    private int _punctured;

    private StreamDecoder(ConvolutionalCode code, Semiring? semiring, int? lag, Precision precision)
    {
        (_code, _lag, _isSoft) = (code, lag ?? code.DefaultLag, semiring is not null);
        Require.InRange(_lag, 0, DetectorOptions.MaxLag, nameof(lag));
        var trellis = new Trellis(code.Inputs, code.Memory);
        _engine = new(code.CreateSearch(trellis, semiring, WindowedSearch.DefaultWindow(trellis, _lag), _lag), observations: 0);
        _inputs = new float[BatchSteps * code.Labels.Length];
        _outputs = new float[(BatchSteps + _engine.Delay) * code.Labels.Length];

        // Whoever shortens the lag wants a short delay.
        precision = precision == Precision.Auto && _lag < code.DefaultLag ? Precision.Float : precision;
        _windows = CodeWindows.Create(
            code.Punctured([true]), semiring, precision, FixedBlockSteps, Termination.Truncated, Math.Max(_lag, code.DefaultLag));
        _block = new float[_windows is null ? 0 : FixedBlockSteps + Lead + _lag];
        _decisions = new byte[_block.Length];
        Reset();
    }

    /// <summary>The most data bits that are held back.</summary>
    public int Delay => (_windows is null ? _engine.Delay + 1 : FixedBlockSteps + _lag) * _code.Inputs;

    /// <summary>
    /// The steps before a block. Erasures come before the first, since a recursive code's data bit needs the state before it.
    /// </summary>
    private int Lead => Math.Max(_lag, _code.DefaultLag);

    private long Steps => _coded.End / _code.Outputs;

    /// <summary>A decoder whose outputs are the data bits' extrinsic LLRs.</summary>
    /// <param name="code">The code.</param>
    /// <param name="semiring">How paths are combined.</param>
    /// <param name="lag">The least number of later steps seen before an output; by default enough for the code's rate.</param>
    /// <param name="precision">The arithmetic of its metrics.</param>
    public static StreamDecoder Siso(
        ConvolutionalCode code, Semiring semiring = Semiring.MaxLog, int? lag = null, Precision precision = Precision.Auto) =>
        new(code, semiring, lag, precision);

    /// <summary>A decoder whose outputs are decisions: +1 for a 0 and −1 for a 1.</summary>
    public static StreamDecoder Viterbi(ConvolutionalCode code, int? lag = null, Precision precision = Precision.Auto) =>
        new(code, null, lag, precision);

    /// <summary>The most outputs that one call with so many coded bits can give.</summary>
    public int MaxOutput(int codedBits) => Delay + (int)Math.Ceiling((codedBits + _code.PuncturePeriod) * _code.Rate) + _code.Inputs;

    /// <summary>Starts a new stream.</summary>
    public void Reset()
    {
        (_done, _punctured) = (0, 0);
        _coded.Reset(Lead * _code.Outputs);
        _priors.Reset(Lead * _code.Inputs);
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
        for (int first = 0; first < coded.Length; first += FixedBlockSteps)
        {
            ReadOnlySpan<float> piece = coded.Slice(first, Math.Min(FixedBlockSteps, coded.Length - first));
            _punctured = _code.Depuncture(piece, _coded.Extend(_code.PlacesOf(piece.Length, _punctured)), _punctured);
            written += Run(data[written..], isLast: false);
        }

        return written;
    }

    /// <summary>Ends the stream: writes the outputs held back, returns their number, and resets.</summary>
    public int Finish(Span<float> data)
    {
        _coded.AppendZeros((int)((_code.Outputs - (_coded.End % _code.Outputs)) % _code.Outputs));
        int written = Run(data, isLast: true);
        Reset();
        return written;
    }

    private int Run(Span<float> data, bool isLast)
    {
        _priors.AppendZeros((int)Math.Max(0, (Steps * _code.Inputs) - _priors.End));
        int written = 0;
        if (_windows is null)
        {
            (written, _done) = (RunInFloats(_done, Steps, data, isLast), Steps);
        }

        while (_windows is not null && (Steps - _done >= FixedBlockSteps + _lag || (isLast && _done < Steps)))
        {
            (long first, long end) = (_done - Lead, Math.Min(Steps, _done + FixedBlockSteps + _lag));
            int count = (int)Math.Min(FixedBlockSteps, Steps - _done);
            RunBlock(_windows, first, _block.AsSpan(0, (int)(end - first)));
            _block.AsSpan((int)(_done - first), count).CopyTo(data[written..]);
            (written, _done) = (written + count, _done + count);
        }

        _coded.DiscardBefore((_done - Lead) * _code.Outputs);
        _priors.DiscardBefore((_done - Lead) * _code.Inputs);
        return written;
    }

    private void RunBlock(CodeWindows windows, long first, Span<float> data)
    {
        var block = new CodedBlock(
            data.Length, _coded.Slice(first * _code.Outputs, data.Length * _code.Outputs), _priors.Slice(first, data.Length));
        if (!(_isSoft ? windows.TrySmooth(block, data, []) : windows.TryTrace(block, _decisions.AsSpan(0, data.Length))))
        {
            _engine.Reset(null);
            RunInFloats(first, first + data.Length, data, isLast: true);
        }
        else if (!_isSoft)
        {
            Llr.Signs(_decisions, data);
        }
    }

    private int RunInFloats(long first, long end, Span<float> data, bool isLast)
    {
        (int inputs, int outputs, int written) = (_code.Inputs, _code.Outputs, 0);
        for (; first < end; first += BatchSteps)
        {
            int steps = (int)Math.Min(BatchSteps, end - first);
            Copy(_priors.Slice(first * inputs, steps * inputs), inputs, _inputs, inputs + outputs, inputs, steps);
            Copy(_coded.Slice(first * outputs, steps * outputs), outputs, _inputs.AsSpan(inputs), inputs + outputs, outputs, steps);
            written += Copy(_outputs, inputs + outputs, data[written..], inputs, inputs, _engine.Process(steps, [], _inputs, _outputs));
        }

        return written + (isLast ? Copy(_outputs, inputs + outputs, data[written..], inputs, inputs, _engine.Finish(null, _outputs)) : 0);
    }

    /// <summary>Moves the first values of each step, and returns their number.</summary>
    private static int Copy(ReadOnlySpan<float> source, int sourceStride, Span<float> target, int targetStride, int values, int steps)
    {
        for (int value = 0; value < values; value++)
        {
            for (int step = 0; step < steps; step++)
            {
                target[(step * targetStride) + value] = source[(step * sourceStride) + value];
            }
        }

        return steps * values;
    }
}
