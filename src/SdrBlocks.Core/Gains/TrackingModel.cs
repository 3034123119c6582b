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
    private readonly Complex32[] _silence;
    private readonly float[] _scores;
    private readonly float[] _priors;
    private Complex32[] _states;
    private Complex32[] _nextStates;
    private int[] _encoders;
    private int[] _nextEncoders;
    private Complex32[] _points;
    private int _symbols;
    private int _count;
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
        (_states, _nextStates) = (new Complex32[paths * _size], new Complex32[paths * _size]);
        (_encoders, _nextEncoders, _samples) = (new int[paths], new int[paths], new Complex32[code.MostSymbols]);
        (_scores, _priors, _points) = (new float[1 << SymbolBits], new float[1 << SymbolBits], code.PointsIn(0));
        _silence = new Complex32[memory > 0 ? _points.Length : 0];
    }

    public int SymbolBits => _code.SectionBits;

    public int Memory { get; }

    public bool StartIsOpen => Last is not null || _timeline.StartIsOpen;

    public bool Ranks => false;

    /// <summary>Makes it run back in time, on a reversed code: its step 0 is then this one of the timeline.</summary>
    public long? Last { get; set; }

    /// <summary>The samples that the paths have taken in.</summary>
    public long Seen { get; private set; }

    /// <summary>The trackers' states, path after path.</summary>
    public ReadOnlySpan<Complex32> States => _states;

    public ReadOnlySpan<int> Encoders => _encoders;

    /// <summary>The first form that shows all taps is that of step <see cref="Memory"/>.</summary>
    public long CatchUp() => _timeline.ReadyWith(Memory);

    public void Reset()
    {
        Array.Clear(_states);
        (_count, _encoders[0], _hasStarted, _stamp, Seen) = (1, 0, false, default, 0);
        (_points, _symbols) = (_code.PointsIn(0), _code.SymbolsIn(0));
    }

    /// <summary>Of the states that a trellis starts from, an encoder that starts at zero has only one.</summary>
    public float StartMetric(int path) => Seen == 0 && !StartIsOpen && _code.Memory > 0 && _encoders[path] != 0 ? Metric.Impossible : 0;

    /// <summary>Gives the trackers the channel of a step, and starts them if it is their first.</summary>
    public void Prepare(long step)
    {
        step = Last - step ?? step;
        BranchForm form = _timeline.FormAt(Math.Max(step, Math.Min(Memory, Math.Min(_timeline.End, _timeline.TailStart) - 1)));
        if (form.Stamp != _stamp && step < _timeline.TailStart)
        {
            _tracker.SetChannel(form.Left(0), _timeline.Gain);
            _stamp = form.Stamp;
        }

        for (int path = 0; !_hasStarted && path < _count; path++)
        {
            _tracker.Start(_states.AsSpan(path * _size, _size));
        }

        _hasStarted = true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Extend(long step, Span<float> grid)
    {
        Prepare(step);
        Load(Last - step ?? step);
        int stride = PathGrid.Stride(_count);
        ReadOnlySpan<Complex32> samples = _samples.AsSpan(0, _symbols);
        Span<float> scores = _scores;
        for (int path = 0; path < _count; path++)
        {
            (int first, float start) = (_code.Branch(_encoders[path], 0), StartMetric(path));
            for (int symbol = 0; symbol < scores.Length; symbol++)
            {
                scores[symbol] = _priors[_code.DataOf(first + symbol)] + start;
            }

            ReadOnlySpan<Complex32> state = _states.AsSpan(path * _size, _size);
            ReadOnlySpan<Complex32> points = _points.AsSpan(first * samples.Length, scores.Length * samples.Length);
            if (samples.Length == 1)
            {
                _tracker.Score(state, Seen, samples[0], points, scores);
            }
            else
            {
                _tracker.Score(state, Seen, samples, points, scores);
            }

            for (int symbol = 0; symbol < scores.Length; symbol++)
            {
                grid[(symbol * stride) + path] = scores[symbol];
            }
        }
    }

    public void Rank(long step, Span<float> grid) => throw new NotSupportedException("It has no look-ahead.");

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Select(int count, ReadOnlySpan<int> parents, ReadOnlySpan<int> symbols)
    {
        ReadOnlySpan<Complex32> samples = _samples.AsSpan(0, _symbols);
        for (int path = 0; path < count; path++)
        {
            Span<Complex32> parent = _states.AsSpan(parents[path] * _size, _size), state = _nextStates.AsSpan(path * _size, _size);
            int branch = _code.Branch(_encoders[parents[path]], symbols[path]);
            ReadOnlySpan<Complex32> points = _points.AsSpan(branch * samples.Length, samples.Length);
            _nextEncoders[path] = _hasStarted || !_code.IsDifferential ? _code.NextOf(branch) : 0;
            if (_hasStarted)
            {
                _tracker.Learn(parent, state, samples, points);
                continue;
            }

            parent.CopyTo(state);
            _tracker.Precede(state, StartIsOpen ? points[0] : 0);
        }

        Seen += _hasStarted ? samples.Length : 0;
        (_states, _nextStates, _encoders, _nextEncoders, _count) = (_nextStates, _states, _nextEncoders, _encoders, count);
    }

    private void Load(long step)
    {
        (_points, _symbols) = (step < _timeline.TailStart ? _code.PointsIn(step) : _silence, _code.SymbolsIn(step));
        _timeline.Observations(step).CopyTo(_samples);
        _samples.AsSpan(0, Last is null ? 0 : _symbols).Reverse();
        Array.Clear(_priors);
        Alphabet.AddPriors(_timeline.Priors(step), _priors);
    }
}
