using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Models;

/// <summary>
/// The recent steps of a signal: each one's form, observations and priors. Changes of the channel and the edges of a frame are
/// only changes of form here, so a model that looks ahead or back needs to know of neither.
/// </summary>
/// <param name="alphabet">The symbols of a step.</param>
/// <param name="size">The size of every form; its memory is at least 1.</param>
/// <param name="period">The forms that take turns, as the users of a multiuser stream do.</param>
internal sealed class Timeline(Alphabet alphabet, FormSize size, int period)
{
    private readonly History<Complex32> _observations = new();
    private readonly History<float> _priors = new();
    private readonly History<(long From, int Cycle)> _runs = new();
    private readonly List<BranchForm[]> _cycles = [];
    private readonly Stack<int> _spareCycles = new();
    private (long From, long To, BranchForm[] Forms) _found = (0, 0, []);

    public Alphabet Alphabet => alphabet;

    public FormSize Size => size;

    public int Period => period;

    /// <summary>The latest statistics of an unknown gain. They change only together with the forms.</summary>
    public Detectors.GainStatistics? Gain { get; set; }

    /// <summary>The number of steps so far.</summary>
    public long End { get; private set; }

    /// <summary>The first step that brings no symbol, but only the echo of earlier ones.</summary>
    public long TailStart { get; set; }

    /// <summary>Whether symbols of which nothing is known came before step 0.</summary>
    public bool StartIsOpen { get; private set; }

    /// <summary>Whether no more steps will come.</summary>
    public bool IsFinished { get; set; }

    /// <summary>The first step that does not yet have so many after it as it will have, up to <paramref name="later"/>.</summary>
    public long ReadyWith(int later) => IsFinished ? End : End - later;

    public void Reset(bool startIsOpen)
    {
        foreach ((_, int cycle) in _runs.Held)
        {
            _spareCycles.Push(cycle);
        }

        _observations.Reset();
        _priors.Reset();
        _runs.Reset();
        (End, TailStart, StartIsOpen, IsFinished, _found.To) = (0, long.MaxValue, startIsOpen, false, 0);
    }

    /// <summary>The forms of the steps from <see cref="End"/> on, one for each phase, for the caller to fill and seal.</summary>
    public BranchForm[] Change()
    {
        if (_runs.Count == 0 || _runs.Held[^1].From < End)
        {
            _runs.Append([(End, _spareCycles.TryPop(out int spare) ? spare : AddCycle())]);
        }

        _found.To = 0;
        return _cycles[_runs.Held[^1].Cycle];
    }

    /// <summary>Adds steps, and returns their observations for the caller to fill. Empty <paramref name="priors"/> are none.</summary>
    public Span<Complex32> Extend(int steps, ReadOnlySpan<float> priors)
    {
        if (priors.IsEmpty)
        {
            _priors.AppendZeros(steps * alphabet.Bits);
        }
        else
        {
            Llr.Clip(priors[..(steps * alphabet.Bits)], _priors.Extend(steps * alphabet.Bits));
        }

        End += steps;
        return _observations.Extend(steps * size.Observations);
    }

    public BranchForm FormAt(long step)
    {
        Find(step);
        return _found.Forms[period == 1 ? 0 : (int)(step % period)];
    }

    /// <summary>The first step after this one at which the forms change.</summary>
    public long NextChange(long step)
    {
        Find(step);
        return _found.To;
    }

    /// <summary>Names the one form that some steps share; nothing if they do not, or if they are not all there.</summary>
    public (BranchForm? Form, int Version) CommonStamp(long first, long last) =>
        period == 1 && first >= 0 && last < Math.Min(End, NextChange(first)) ? FormAt(first).Stamp : default;

    public ReadOnlySpan<Complex32> Observations(long step, int steps = 1) =>
        _observations.Slice(step * size.Observations, steps * size.Observations);

    public ReadOnlySpan<float> Priors(long step, int steps = 1) => _priors.Slice(step * alphabet.Bits, steps * alphabet.Bits);

    public void DiscardBefore(long step)
    {
        _observations.DiscardBefore(step * size.Observations);
        _priors.DiscardBefore(step * alphabet.Bits);
        while (_runs.Count > 1 && _runs.Held[1].From <= step)
        {
            _spareCycles.Push(_runs.Held[0].Cycle);
            _runs.DiscardBefore(_runs.Start + 1);
        }
    }

    private int AddCycle()
    {
        _cycles.Add([.. Enumerable.Range(0, period).Select(_ => new BranchForm(size))]);
        return _cycles.Count - 1;
    }

    private void Find(long step)
    {
        if (step >= _found.From && step < _found.To)
        {
            return;
        }

        ReadOnlySpan<(long From, int Cycle)> runs = _runs.Held;
        int low = 0;
        for (int high = runs.Length; high - low > 1;)
        {
            int middle = (low + high) / 2;
            (low, high) = runs[middle].From <= step ? (middle, high) : (low, middle);
        }

        _found = (runs[low].From, low + 1 < runs.Length ? runs[low + 1].From : long.MaxValue, _cycles[runs[low].Cycle]);
    }
}
