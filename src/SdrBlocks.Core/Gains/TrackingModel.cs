using System.Runtime.CompilerServices;
using SdrBlocks.Core.Models;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Gains;

/// <summary>Paths through an unknown channel. Each has the state of the inner encoder, and a tracker of its own.</summary>
internal sealed class TrackingModel : IPathModel
{
    private readonly Timeline _timeline;
    private readonly InnerCode _code;
    private readonly Tracker _tracker;
    private readonly int _size;
    private readonly Complex32[] _samples;
    private readonly Complex32[] _scratch;
    private readonly float[] _scores;
    private readonly float[] _priors;
    private Complex32[] _states;
    private Complex32[] _nextStates;
    private int[] _encoders;
    private int[] _nextEncoders;
    private int _count;
    private long _step;
    private bool _hasStarted;
    private (BranchForm? Form, int Version) _stamp;

    /// <param name="timeline">The samples, and the taps or their sizes.</param>
    /// <param name="code">The inner encoder.</param>
    /// <param name="tracker">What each path learns.</param>
    /// <param name="memory">The channel's.</param>
    /// <param name="paths">The most paths.</param>
    public TrackingModel(Timeline timeline, InnerCode code, Tracker tracker, int memory, int paths)
    {
        (_timeline, _code, _tracker, _size, Memory) = (timeline, code, tracker, tracker.Size, memory);
        Trellis.RequireWorkspace(4L * paths * _size);
        (_states, _nextStates, _scratch) = (new Complex32[paths * _size], new Complex32[paths * _size], new Complex32[_size]);
        (_encoders, _nextEncoders, _samples) = (new int[paths], new int[paths], new Complex32[code.SymbolsPerStep]);
        (_scores, _priors) = (new float[1 << SymbolBits], new float[1 << SymbolBits]);
    }

    public int SymbolBits => _code.BitsPerStep;

    public int Memory { get; }

    public bool StartIsOpen => _timeline.StartIsOpen;

    public bool Ranks => false;

    /// <summary>The first form that shows all taps is that of step <see cref="Memory"/>.</summary>
    public long CatchUp() => _timeline.ReadyWith(Memory);

    public void Reset()
    {
        Array.Clear(_states);
        (_count, _encoders[0], _hasStarted, _stamp) = (1, 0, false, default);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Extend(long step, Span<float> grid)
    {
        Prepare(step);
        int stride = PathGrid.Stride(_count);
        for (int path = 0; path < _count; path++)
        {
            int first = _code.Branch(_encoders[path], 0);
            Score(_states.AsSpan(path * _size, _size), first);

            // Of the states that a trellis starts from, an encoder that starts at zero has only one.
            float start = step == 0 && !StartIsOpen && _code.Memory > 0 && _encoders[path] != 0 ? Metric.Impossible : 0;
            for (int symbol = 0; symbol < _scores.Length; symbol++)
            {
                grid[(symbol * stride) + path] = _scores[symbol] + _priors[_code.DataOf(first + symbol)] + start;
            }
        }
    }

    public void Rank(long step, Span<float> grid) => throw new NotSupportedException("It has no look-ahead.");

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Select(int count, ReadOnlySpan<int> parents, ReadOnlySpan<int> symbols)
    {
        for (int path = 0; path < count; path++)
        {
            Span<Complex32> state = _nextStates.AsSpan(path * _size, _size);
            _states.AsSpan(parents[path] * _size, _size).CopyTo(state);
            int branch = _code.Branch(_encoders[parents[path]], symbols[path]);
            _nextEncoders[path] = _hasStarted || !_code.IsDifferential ? _code.NextOf(branch) : 0;
            ReadOnlySpan<Complex32> points = _code.PointsOf(branch, 1);
            for (int i = 0; i < points.Length; i++)
            {
                if (_hasStarted)
                {
                    _tracker.Learn(state, _samples[i], _step < _timeline.TailStart ? points[i] : 0);
                }
                else if (StartIsOpen)
                {
                    _tracker.Precede(state, points[i]);
                }
            }
        }

        (_states, _nextStates, _encoders, _nextEncoders, _count) = (_nextStates, _states, _nextEncoders, _encoders, count);
    }

    private void Prepare(long step)
    {
        BranchForm form = _timeline.FormAt(Math.Max(step, Math.Min(Memory, Math.Min(_timeline.End, _timeline.TailStart) - 1)));
        if (form.Stamp != _stamp && step < _timeline.TailStart)
        {
            _tracker.SetTaps(form.Left(0));
            _stamp = form.Stamp;
        }

        for (int path = 0; !_hasStarted && path < _count; path++)
        {
            _tracker.Start(_states.AsSpan(path * _size, _size));
        }

        _timeline.Observations(step).CopyTo(_samples);
        Array.Clear(_priors);
        Alphabet.AddPriors(_timeline.Priors(step), _priors);
        (_step, _hasStarted) = (step, true);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Score(ReadOnlySpan<Complex32> state, int firstBranch)
    {
        Span<float> scores = _scores;
        scores.Clear();
        if (_step >= _timeline.TailStart)
        {
            _tracker.Score(state, _step, _samples[0], [Complex32.Zero], scores);
            scores.Fill(scores[0]);
        }
        else if (_samples.Length == 1)
        {
            _tracker.Score(state, _step, _samples[0], _code.PointsOf(firstBranch, scores.Length), scores);
        }
        else
        {
            ScoreInTurn(state, firstBranch);
        }
    }

    /// <summary>A branch of several symbols learns from each before it judges the next.</summary>
    private void ScoreInTurn(ReadOnlySpan<Complex32> state, int firstBranch)
    {
        for (int symbol = 0; symbol < _scores.Length; symbol++)
        {
            state.CopyTo(_scratch);
            ReadOnlySpan<Complex32> points = _code.PointsOf(firstBranch + symbol, 1);
            for (int i = 0; i < points.Length; i++)
            {
                _tracker.Score(_scratch, (_step * points.Length) + i, _samples[i], points.Slice(i, 1), _scores.AsSpan(symbol, 1));
                _tracker.Learn(_scratch, _samples[i], points[i]);
            }
        }
    }
}
