using SdrBlocks.Core.Beams;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Models;

/// <summary>
/// The likelihood of the next samples given a branch's new state, with all later symbols Gaussian: (7) of Vithanage et al.
/// </summary>
internal sealed class StateLookahead(Timeline timeline, PathRegisters registers, int lag) : Lookahead
{
    private readonly GaussianWindow _window = new(timeline, new(First: 1, Last: lag, FirstSoft: 1, timeline.Size.Memory - 1));
    private readonly AlignedBuffer _terms = registers.CreateTerms();

    public override int Delay => lag;

    public override long CatchUp() => timeline.ReadyWith(lag);

    public override void Reset() => _window.Reset();

    public override void Rank(long step, Span<float> grid)
    {
        _window.MoveTo(step);
        registers.Condition(_window.Form, _window.Observations, _terms.Span);
        registers.Expand(_terms.Span, _window.Form.OwnTerms(timeline.Alphabet), grid);
    }
}

/// <summary>
/// Their likelihood given only the old state, and from them each sender's point, with all other symbols Gaussian: (10) of the same.
/// With the step's own sample it is (11).
/// </summary>
internal sealed class SenderLookahead(Timeline timeline, PathRegisters registers, int lag, bool withOwnSample, Grids grids)
    : Lookahead, IFactoredLookahead
{
    private readonly Alphabet _alphabet = timeline.Alphabet;
    private readonly GaussianWindow _window = new(timeline, new(withOwnSample ? 0 : 1, Last: lag, FirstSoft: 0, timeline.Size.Memory));
    private readonly AlignedBuffer _terms = registers.CreateTerms();
    private readonly AlignedBuffer _total = registers.CreateTerms();
    private readonly float[] _ownTerms = new float[timeline.Alphabet.Points.Length];
    private float[] _factors = [];

    public override int Delay => lag;

    public override long CatchUp() => timeline.ReadyWith(lag);

    public override void Reset() => _window.Reset();

    public void Factor(long step, Span<float> factors, Span<float> line)
    {
        _window.MoveTo(step);
        registers.Condition(_window.Form, _window.Observations, _terms.Span);
        _terms.Span[..line.Length].CopyTo(line);
        Span<float> total = _total.Span[..line.Length];
        for (int sender = 0, size = _ownTerms.Length * line.Length; sender < _alphabet.Senders; sender++)
        {
            Span<float> grid = factors.Slice(sender * size, size);
            float scale = _window.Extrinsic(sender, _ownTerms);
            Alphabet.AddPriors(timeline.Priors(step).Slice(sender * _alphabet.PointBits, _alphabet.PointBits), _ownTerms);
            registers.ExpandSender(_terms.Span, sender, scale, _ownTerms, grid);
            grids.Total(grid, total);
            FloatSpan.Multiply(total, -1, total);
            grids.AddLine(grid, total, grid);
        }
    }

    public override void Rank(long step, Span<float> grid)
    {
        (int stride, int points) = (registers.Stride, _ownTerms.Length);
        _factors = _factors.Length >= _alphabet.Senders * points * stride ? _factors : new float[_alphabet.Senders * points * stride];
        Factor(step, _factors, grid[..stride]);
        for (int sender = 0, count = 1; sender < _alphabet.Senders; sender++, count *= points)
        {
            // The branch metric has the priors already.
            Span<float> factor = _factors.AsSpan(sender * points * stride, points * stride), line = _total.Span[..stride];
            ReadOnlySpan<float> priors = timeline.Priors(step).Slice(sender * _alphabet.PointBits, _alphabet.PointBits);
            for (int point = priors.ContainsAnyExcept(0) ? 0 : points; point < points; point++)
            {
                Span<float> own = factor.Slice(point * stride, stride);
                FloatSpan.Subtract(own, Alphabet.Prior(priors, point), own);
            }

            for (int start = count - 1; start >= 0; start--)
            {
                grid.Slice(start * stride, stride).CopyTo(line);
                grids.AddLine(factor, line, grid[(start * factor.Length)..]);
            }
        }
    }
}

/// <summary>The exact likelihood of the next samples, (14): a backward recursion on the full trellis, for every step.</summary>
internal sealed class ExactLookahead : Lookahead, IFactoredLookahead
{
    private readonly Timeline _timeline;
    private readonly Trellis _trellis;
    private readonly int _lag;
    private readonly Semiring _semiring;
    private readonly DenseRows _model;
    private readonly Recursions _recursions;
    private readonly History<float> _rows = new();
    private readonly float[] _noAlphas;
    private readonly float[] _betas;
    private int[] _states;
    private int[] _nextStates;
    private int _paths;

    public ExactLookahead(Timeline timeline, int paths, int lag, Semiring semiring, int maxLanes)
    {
        (_timeline, _lag, _semiring) = (timeline, lag, semiring);
        _trellis = new(timeline.Alphabet.Bits, timeline.Size.Memory, maxLanes);
        Trellis.RequireWorkspace(4 * (lag + 1L) * _trellis.Branches);
        (_model, _recursions) = (new(_trellis, timeline), Recursions.Create(_trellis, semiring));
        (_noAlphas, _betas) = (new float[(lag + 1) * _trellis.States], new float[_trellis.States]);
        (_states, _nextStates) = (new int[paths], new int[paths]);
    }

    public override int Delay => _lag;

    public override long CatchUp() => _timeline.ReadyWith(_lag);

    public override void Reset()
    {
        _rows.Reset();
        (_states[0], _paths) = (0, 1);
    }

    public override void Rank(long step, Span<float> grid)
    {
        Recurse(step);
        int stride = PathGrid.Stride(_paths);
        grid[..(_trellis.Radix * stride)].Clear();
        for (int symbol = 0; symbol < _trellis.Radix; symbol++)
        {
            for (int path = 0; path < _paths; path++)
            {
                grid[(symbol * stride) + path] = _betas[Branch(path, symbol) & (_trellis.States - 1)];
            }
        }
    }

    public void Factor(long step, Span<float> grids, Span<float> line)
    {
        Recurse(step);
        (int senders, int bits) = (_timeline.Alphabet.Senders, _timeline.Alphabet.PointBits);
        grids.Fill(Metric.Impossible);
        line.Fill(Metric.Impossible);
        for (int path = 0; path < _paths; path++)
        {
            for (int symbol = 0; symbol < _trellis.Radix; symbol++)
            {
                int branch = Branch(path, symbol);
                float score = _rows.Held[_trellis.PositionOf[branch]] + _betas[branch & (_trellis.States - 1)];
                line[path] = _semiring.Combine(line[path], score);
                for (int sender = 0; sender < senders; sender++)
                {
                    int point = (symbol >> ((senders - 1 - sender) * bits)) & ((1 << bits) - 1);
                    ref float total = ref grids[(((sender << bits) + point) * line.Length) + path];
                    total = _semiring.Combine(total, score);
                }
            }

            for (int place = path; place < grids.Length; place += line.Length)
            {
                grids[place] -= line[path];
            }
        }
    }

    public override void Select(ReadOnlySpan<int> parents, ReadOnlySpan<int> symbols)
    {
        for (int path = 0; path < parents.Length; path++)
        {
            _nextStates[path] = Branch(parents[path], symbols[path]) & (_trellis.States - 1);
        }

        (_states, _nextStates, _paths) = (_nextStates, _states, parents.Length);
    }

    private int Branch(int path, int symbol) => (_states[path] << _trellis.SymbolBits) | symbol;

    private void Recurse(long step)
    {
        (int later, long filled) = ((int)Math.Min(_lag, _timeline.End - 1 - step), _rows.End / _trellis.Branches);
        _rows.DiscardBefore(step * _trellis.Branches);
        _model.Fill(filled, _rows.Extend((int)(step + later + 1 - filled) * _trellis.Branches));
        Array.Clear(_betas);
        _recursions.Backward(Posteriors.None, _rows.Held[_trellis.Branches..], _noAlphas, _betas, later, []);
    }
}
