using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Models;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Gains;

/// <summary>Paths through an unknown channel. Each has the state of the inner encoder, and a tracker of its own.</summary>
internal abstract class TrackingModel : IPathModel
{
    private readonly Timeline _timeline;
    private readonly Tracker _tracker;
    private readonly Complex32[] _samples;
    private readonly float[] _priors;
    private readonly int[] _branches;
    private readonly int[] _firsts;
    private int _symbols;
    private bool _hasStarted;
    private (BranchForm? Form, int Version) _stamp;

    protected TrackingModel(Timeline timeline, InnerCode code, Tracker tracker, int memory, int paths)
    {
        Trellis.RequireWorkspace(4L * paths * tracker.Size);
        (_timeline, Code, _tracker, Memory, _samples) = (timeline, code, tracker, memory, new Complex32[code.MostSymbols]);
        (_firsts, _branches) = (new int[PathGrid.Stride(paths)], new int[PathGrid.Stride(paths)]);
        _priors = new float[PathGrid.Stride(1 << SymbolBits)];
    }

    public int SymbolBits => Code.SectionBits;

    public int Memory { get; }

    public bool StartIsOpen => Last is not null || _timeline.StartIsOpen;

    public bool Ranks => false;

    /// <summary>Makes it run back in time, on a reversed code: its step 0 is then this one of the timeline.</summary>
    public long? Last { get; set; }

    /// <summary>The samples that the paths have taken in.</summary>
    public long Seen { get; private set; }

    /// <summary>The values of a tracker's state.</summary>
    public int Size => _tracker.Size;

    protected InnerCode Code { get; }

    protected int Count { get; private set; }

    /// <summary>The timeline's step at hand.</summary>
    protected long Section { get; private set; }

    protected ReadOnlySpan<Complex32> Samples => _samples.AsSpan(0, _symbols);

    /// <summary>The log-probability of each value of its data.</summary>
    protected ReadOnlySpan<float> Priors => _priors;

    /// <summary>The first of the encoder's branches from each path.</summary>
    protected ReadOnlySpan<int> Firsts => _firsts;

    /// <param name="timeline">The samples, and the taps or their sizes.</param>
    /// <param name="code">The inner encoder.</param>
    /// <param name="tracker">What each path learns.</param>
    /// <param name="memory">The channel's.</param>
    /// <param name="paths">The paths.</param>
    /// <param name="lanes">The widest vector to use.</param>
    public static TrackingModel Create(Timeline timeline, InnerCode code, Tracker tracker, int memory, int paths, int lanes) =>
        tracker is not FiniteMemory metric || !code.HasConstantEnergy || lanes == 1 || PathGrid.Stride(paths) < Vector<float>.Count
            ? new PathByPath(timeline, code, tracker, memory, paths)
            : lanes == Lanes256.Count ? new PskRegisters<Lanes256>(timeline, code, metric, paths)
            : new PskRegisters<Lanes128>(timeline, code, metric, paths);

    /// <summary>The first form that shows all taps is that of step <see cref="Memory"/>.</summary>
    public long CatchUp() => _timeline.ReadyWith(Memory);

    public virtual void Reset() => (Count, _firsts[0], _hasStarted, _stamp, Seen) = (1, 0, false, default, 0);

    public int EncoderOf(int path) => _firsts[path] >> SymbolBits;

    /// <summary>Writes the trackers' states, path after path.</summary>
    public abstract void CopyStates(Span<Complex32> states);

    /// <summary>Of the states that a trellis starts from, an encoder that starts at zero has only one.</summary>
    public float StartMetric(int path) => Seen == 0 && !StartIsOpen && Code.Memory > 0 && _firsts[path] != 0 ? Metric.Impossible : 0;

    /// <summary>Gives the trackers the channel of a step, and starts them if it is their first.</summary>
    public void Prepare(long step)
    {
        Section = Last - step ?? step;
        BranchForm form = _timeline.FormAt(Math.Max(Section, Math.Min(Memory, Math.Min(_timeline.End, _timeline.TailStart) - 1)));
        if (form.Stamp != _stamp && Section < _timeline.TailStart)
        {
            _tracker.SetChannel(form.Left(0), _timeline.Gain);
            _stamp = form.Stamp;
        }

        if (!_hasStarted)
        {
            Start();
            _hasStarted = true;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Extend(long step, Span<float> grid)
    {
        Prepare(step);
        _symbols = Code.SymbolsIn(Section);
        ReadOnlySpan<Complex32> samples = _timeline.Observations(Section);
        for (int i = 0; i < _symbols; i++)
        {
            _samples[i] = samples[Last is null ? i : _symbols - 1 - i];
        }

        Array.Clear(_priors);
        Alphabet.AddPriors(_timeline.Priors(Section), _priors.AsSpan(0, 1 << SymbolBits));
        int stride = PathGrid.Stride(Count);
        Score(grid[..(stride << SymbolBits)], stride);
        for (int place = 0; Seen == 0 && place < stride << SymbolBits; place++)
        {
            grid[place] += StartMetric(place % stride);
        }
    }

    public void Rank(long step, Span<float> grid) => throw new NotSupportedException("It has no look-ahead.");

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Select(int count, ReadOnlySpan<int> parents, ReadOnlySpan<int> symbols)
    {
        (int[] firsts, int bits) = (_firsts, SymbolBits);
        Span<int> branches = _branches.AsSpan(0, count);
        for (int path = 0; path < branches.Length; path++)
        {
            branches[path] = firsts[parents[path]] | symbols[path];
        }

        // Until the first sample, a differential encoder's phase stays where it is.
        ReadOnlySpan<int> next = Code.Next;
        for (int path = 0, kept = _hasStarted || !Code.IsDifferential ? -1 : 0; path < branches.Length; path++)
        {
            firsts[path] = (next[branches[path]] << bits) & kept;
        }

        Count = count;
        if (_hasStarted)
        {
            Learn(parents, _branches);
            Seen += _symbols;
        }
        else
        {
            Precede(parents, _branches);
        }
    }

    protected virtual void Start()
    {
    }

    /// <summary>Fills the grid of <see cref="Extend"/>.</summary>
    protected abstract void Score(Span<float> grid, int stride);

    /// <summary>Makes each path's tracker that of its parent, after the samples on this branch of the encoder.</summary>
    protected abstract void Learn(ReadOnlySpan<int> parents, ReadOnlySpan<int> branches);

    /// <summary>The same for symbols from before the first sample.</summary>
    protected virtual void Precede(ReadOnlySpan<int> parents, ReadOnlySpan<int> branches)
    {
    }

    /// <summary>Any tracker, on any symbols.</summary>
    private sealed class PathByPath(Timeline timeline, InnerCode code, Tracker tracker, int memory, int paths)
        : TrackingModel(timeline, code, tracker, memory, paths)
    {
        private readonly Complex32[] _silence = new Complex32[code.Next.Length];
        private readonly float[] _scores = new float[1 << code.SectionBits];
        private Complex32[] _states = new Complex32[paths * tracker.Size];
        private Complex32[] _nextStates = new Complex32[paths * tracker.Size];

        private Complex32[] Points => Section < _timeline.TailStart ? Code.PointsIn(Section) : _silence;

        public override void Reset()
        {
            base.Reset();
            Array.Clear(_states);
        }

        public override void CopyStates(Span<Complex32> states) => _states.AsSpan(0, Count * Size).CopyTo(states);

        protected override void Start()
        {
            for (int path = 0; path < Count; path++)
            {
                _tracker.Start(_states.AsSpan(path * Size, Size));
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override void Score(Span<float> grid, int stride)
        {
            ReadOnlySpan<Complex32> samples = Samples, all = Points;
            Span<float> scores = _scores;
            for (int path = 0; path < Count; path++)
            {
                for (int symbol = 0; symbol < scores.Length; symbol++)
                {
                    scores[symbol] = _priors[Code.Data[_firsts[path] + symbol]];
                }

                ReadOnlySpan<Complex32> state = _states.AsSpan(path * Size, Size);
                ReadOnlySpan<Complex32> points = all.Slice(_firsts[path] * samples.Length, scores.Length * samples.Length);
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

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        protected override void Learn(ReadOnlySpan<int> parents, ReadOnlySpan<int> branches)
        {
            ReadOnlySpan<Complex32> samples = Samples, all = Points;
            for (int path = 0; path < Count; path++)
            {
                ReadOnlySpan<Complex32> points = all.Slice(branches[path] * samples.Length, samples.Length);
                _tracker.Learn(_states.AsSpan(parents[path] * Size, Size), _nextStates.AsSpan(path * Size, Size), samples, points);
            }

            (_states, _nextStates) = (_nextStates, _states);
        }

        protected override void Precede(ReadOnlySpan<int> parents, ReadOnlySpan<int> branches)
        {
            for (int path = 0; path < Count; path++)
            {
                Span<Complex32> state = _nextStates.AsSpan(path * Size, Size);
                _states.AsSpan(parents[path] * Size, Size).CopyTo(state);
                _tracker.Precede(state, StartIsOpen ? Code.PointsIn(0)[branches[path]] : 0);
            }

            (_states, _nextStates) = (_nextStates, _states);
        }
    }
}
