using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Trellises;

/// <summary>
/// Keeps every state's forward metric for a window of steps and a lag beyond it, then reads the window out from the far end.
/// Windows are counted from the first step, so the output does not depend on how the input is cut.
/// A frame shorter than window and lag together is read out exactly.
/// </summary>
internal abstract class WindowedSearch : TrellisSearch
{
    private const int CacheBytes = 4 << 20;

    private readonly int _window;
    private readonly int _capacity;
    private readonly Semiring _semiring;
    private readonly AlignedBuffer _rows;
    private readonly AlignedBuffer _alphas;
    private int _held;
    private int _recursed;
    private double _removed;

    protected WindowedSearch(Trellis trellis, int[] labels, Semiring semiring, int window, int lag)
        : base(trellis, labels)
    {
        Trellis.RequireWorkspace(((long)window + lag + 1) * (trellis.Branches + trellis.States));
        (_window, _capacity, _semiring) = (window, window + lag, semiring);
        _rows = new(_capacity * trellis.Branches);
        _alphas = new((_capacity + 1) * trellis.States);
        Recursions = Recursions.Create(trellis, semiring);
    }

    public override int Delay => _capacity - 1;

    /// <summary>After <see cref="Finish"/>: the metric of all paths together, without what the model leaves out of every branch.</summary>
    public double TotalMetric { get; private set; }

    protected Recursions Recursions { get; }

    /// <summary>Eight lags, which makes the overlap cheap; fewer where the stored metrics would outgrow the cache.</summary>
    public static int DefaultWindow(Trellis trellis, int lag) =>
        Math.Max(1, Math.Clamp(CacheBytes / sizeof(float) / (trellis.Branches + trellis.States), lag, 8 * lag));

    public override void Reset(int? startState)
    {
        (_held, _recursed, _removed) = (0, 0, 0);
        Metric.Pin(_alphas.Span[..Trellis.States], startState);
    }

    public override Span<float> NextRows(int steps) =>
        _rows.Span.Slice(_held * Trellis.Branches, Math.Min(steps, _capacity - _held) * Trellis.Branches);

    public override int Advance(int steps, Span<float> output)
    {
        _held += steps;
        if (_held < _capacity)
        {
            return 0;
        }

        Recurse();
        ReadOut(_rows.Span, _alphas.Span, _held, null, _window, output);
        _rows.Span[(_window * Trellis.Branches)..].CopyTo(_rows.Span);
        _alphas.Span[(_window * Trellis.States)..].CopyTo(_alphas.Span);
        _recursed = _held -= _window;
        return _window;
    }

    public override int Finish(int? endState, Span<float> output)
    {
        Recurse();
        ReadOnlySpan<float> last = _alphas.Span.Slice(_held * Trellis.States, Trellis.States);
        float total = last[endState ?? 0];
        for (int state = 1; endState is null && state < last.Length; state++)
        {
            total = _semiring.Combine(total, last[state]);
        }

        TotalMetric = _removed + total;
        ReadOut(_rows.Span, _alphas.Span, _held, endState, _held, output);
        return _held;
    }

    /// <summary>
    /// After <see cref="Finish"/>: the metric of the paths that end in a state, on the scale of <see cref="TotalMetric"/>.
    /// </summary>
    public double MetricEndingIn(int state) => _removed + _alphas.Span[(_held * Trellis.States) + state];

    /// <summary>Writes the labels of the first <paramref name="count"/> of the <paramref name="steps"/> held.</summary>
    protected abstract void ReadOut(
        ReadOnlySpan<float> rows, ReadOnlySpan<float> alphas, int steps, int? endState, int count, Span<float> output);

    private void Recurse()
    {
        _removed += Recursions.Forward(
            _rows.Span[(_recursed * Trellis.Branches)..], _alphas.Span[(_recursed * Trellis.States)..], _held - _recursed);
        _recursed = _held;
    }
}
