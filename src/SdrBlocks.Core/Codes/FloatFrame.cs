using System.Runtime.CompilerServices;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Codes;

/// <summary>
/// One frame on a code's trellis, in floating point. The engine takes an LLR for every label of every step;
/// this knows where a frame's data bits and sent bits lie among them.
/// </summary>
internal sealed class FloatFrame
{
    /// <summary>Frames whose stored metrics fit in this are decoded whole; longer ones on sliding windows.</summary>
    private const int WholeFrameBytes = 16 << 20;

    private readonly int _steps;
    private readonly int[] _dataPlaces;
    private readonly int[] _codedPlaces;
    private readonly float[] _inputs;
    private readonly float[] _noPriors;
    private readonly WindowedSearch _search;
    private readonly TrellisEngine _engine;

    /// <summary>A <paramref name="semiring"/> of null asks for Viterbi decisions.</summary>
    public FloatFrame(ConvolutionalCode code, int dataBits, Termination termination, Semiring? semiring, int maxLanes)
    {
        (Termination, _steps) = (termination, code.Steps(dataBits, termination));
        int[] labels = code.Labels;
        var trellis = new Trellis(code.Inputs, code.Memory, maxLanes);
        bool whole = (long)_steps * (trellis.Branches + trellis.States) * sizeof(float) <= WholeFrameBytes;
        (int window, int lag) = whole ? (_steps + 1, 0) : (WindowedSearch.DefaultWindow(trellis, code.DefaultLag), code.DefaultLag);
        _search = code.CreateSearch(trellis, semiring, window, lag);
        _engine = new(_search, observations: 0);

        _inputs = new float[_steps * labels.Length];
        (Outputs, _noPriors) = (new float[_inputs.Length], new float[dataBits]);
        int punctured = 0;
        _dataPlaces = [.. Enumerable.Range(0, _inputs.Length).Where(place => place % labels.Length < code.Inputs).Take(dataBits)];
        _codedPlaces =
            [.. Enumerable.Range(0, _inputs.Length).Where(place => place % labels.Length >= code.Inputs && code.IsSent(ref punctured))];
    }

    public Termination Termination { get; }

    public int States => _search.Trellis.States;

    /// <summary>What the last pass gave for every label.</summary>
    public float[] Outputs { get; }

    public void Load(ReadOnlySpan<float> coded, ReadOnlySpan<float> priors)
    {
        Scatter(coded, _codedPlaces, _inputs);
        Scatter(priors.IsEmpty ? _noPriors : priors, _dataPlaces, _inputs);
    }

    /// <summary>The input of every label, as the engine will take it.</summary>
    public ReadOnlySpan<float> ClipInputs()
    {
        Numerics.Llr.Clip(_inputs, _inputs);
        return _inputs;
    }

    /// <summary>The one pass that a frame needs unless it is tail-biting.</summary>
    public void Run() => Run(0, Termination == Termination.ZeroTail ? 0 : null);

    /// <summary>A pass over the paths between two states; returns their metric.</summary>
    public double Run(int? start, int? end)
    {
        _engine.Reset(start);
        int done = _engine.Process(_steps, [], _inputs, Outputs);
        _engine.Finish(end, Outputs.AsSpan(done * _search.Labels.Length));
        return _search.TotalMetric;
    }

    public double MetricEndingIn(int state) => _search.MetricEndingIn(state);

    public void CopyData(Span<float> data) => Gather(Outputs, _dataPlaces, data);

    public void CopyCoded(Span<float> coded) => Gather(Outputs, _codedPlaces, coded);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Scatter(ReadOnlySpan<float> values, int[] places, float[] labels)
    {
        for (int i = 0; i < places.Length; i++)
        {
            labels[places[i]] = values[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Gather(float[] labels, int[] places, Span<float> values)
    {
        for (int i = 0; i < places.Length; i++)
        {
            values[i] = labels[places[i]];
        }
    }
}
