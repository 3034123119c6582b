using System.Runtime.CompilerServices;
using SdrBlocks.Core.Beams;
using SdrBlocks.Core.Models;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Gains;

/// <summary>A reduced-state recursion in one direction, whose survivors can be looked at between its steps.</summary>
/// <param name="Trellis">Its trellis, which has a memory of at least 1.</param>
/// <param name="Model">Its paths.</param>
/// <param name="States">Its search.</param>
internal sealed record Survivors(Trellis Trellis, TrackingModel Model, ReducedStates States)
{
    public int Count => States.Metrics.Length;
}

/// <summary>
/// Forward-backward detection whose completion goes over every path across some steps on each side of its own: (13) and (18) of
/// Ferrari, Colavolpe and Raheli 2005. The backward recursion either takes the forward one's metrics, or has survivors of its own
/// and then takes nothing from it. Windows are counted from the first step.
/// </summary>
internal sealed class BridgedSearch : Engine
{
    private readonly Timeline _timeline;
    private readonly InnerCode _code;
    private readonly Survivors _forward;
    private readonly Survivors? _backward;
    private readonly Bridge _bridge;
    private readonly Recursions _recursions;
    private readonly Grids _grids;
    private readonly Semiring _semiring;
    private readonly int _window;
    private readonly int _reach;
    private readonly int _size;
    private readonly int[] _mirrored;

    // The forward survivors before each step that is held, and that step's row, on a ring.
    private readonly float[] _alphas;
    private readonly Complex32[] _states;
    private readonly int[] _encoders;
    private readonly long[] _seen;
    private readonly AlignedBuffer _rows;

    private readonly AlignedBuffer _backwardRow;
    private readonly AlignedBuffer _beta;
    private readonly Complex32[] _futures;
    private readonly Complex32[] _samples;
    private readonly Complex32[] _points;
    private readonly (Complex32[] Points, int Symbols)[] _sections;
    private readonly float[] _priors;
    private readonly float[] _totals;
    private readonly float[] _shares;
    private (BranchForm? Form, int Version) _stamp;
    private long _recursed;
    private long _step;

    /// <param name="timeline">The signal.</param>
    /// <param name="code">The inner encoder.</param>
    /// <param name="recursions">The forward one; and the backward one on the reversed code, or null for coupled recursions.</param>
    /// <param name="bridge">Judges the samples between them.</param>
    /// <param name="semiring">How paths are combined.</param>
    /// <param name="steps">The window, the lag, and the completion's reach on each side.</param>
    public BridgedSearch(
        Timeline timeline,
        InnerCode code,
        (Survivors Forward, Survivors? Backward) recursions,
        Bridge bridge,
        Semiring semiring,
        (int Window, int Lag, int Reach) steps)
    {
        (_timeline, _code, (_forward, _backward), _bridge) = (timeline, code, recursions, bridge);
        (_window, _reach, Delay, _semiring) = (steps.Window, steps.Reach, steps.Window + steps.Lag - 1, semiring.OfCompletion());
        (Trellis trellis, int held, int span) = (_forward.Trellis, Delay + _reach + 1, (2 * _reach) + 1);
        _size = _forward.Model.Size;
        Trellis.RequireWorkspace(held * (trellis.Branches + (trellis.States * ((2L * _size) + 2))));
        (_alphas, _encoders, _seen) = (new float[held * _forward.Count], new int[held * _forward.Count], new long[held]);
        (_states, _rows) = (new Complex32[_alphas.Length * _size], new(held * trellis.Branches));
        (_backwardRow, _beta) = (new(Math.Max(_backward?.Trellis.Branches ?? 0, 2 * trellis.States)), new(trellis.States));
        (_recursions, _grids) = (Recursions.Create(trellis, semiring), Grids.Create(_semiring, trellis.WidestLanes));
        (_samples, _points) = (new Complex32[span * code.MostSymbols], new Complex32[span * code.MostSymbols]);
        (_sections, _priors, _totals) = (new (Complex32[], int)[span], new float[span * trellis.Radix], new float[trellis.Radix]);
        (_shares, _futures) = (new float[trellis.Radix], new Complex32[(_backward?.Count ?? 0) * _size]);
        _mirrored = [.. Enumerable.Range(0, 1 << (code.SectionBits * code.Memory)).Select(state => code.Mirror(state, code.Memory))];
    }

    public override int Delay { get; }

    public override int LookBack => _reach;

    public override bool IsSoft => true;

    public override void Reset()
    {
        _forward.States.Reset();
        (_recursed, _step, _stamp) = (0, 0, default);
    }

    public override int Run(Span<float> output)
    {
        long first = _step;
        while (_recursed < _timeline.End)
        {
            Advance();
            if (_recursed - _step > Delay)
            {
                ReadOut(_window, output[((int)(_step - first) * _code.SectionBits)..]);
            }
        }

        return (int)(_step - first);
    }

    public override int Finish(Span<float> output)
    {
        int count = (int)(_recursed - _step);
        if (count > 0)
        {
            ReadOut(count, output);
        }

        return count;
    }

    private int Slot(long step) => (int)(step % _seen.Length);

    private Span<float> Row(long step) => _rows.Span.Slice(Slot(step) * _forward.Trellis.Branches, _forward.Trellis.Branches);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Advance()
    {
        (TrackingModel model, int paths, int slot) = (_forward.Model, _forward.Count, Slot(_recursed));
        model.Prepare(_recursed);
        model.CopyStates(_states.AsSpan(slot * paths * _size));
        ReadOnlySpan<float> alphas = _forward.States.Metrics;
        for (int path = 0, place = slot * paths; path < paths; path++, place++)
        {
            (_alphas[place], _encoders[place]) = (alphas[path] + model.StartMetric(path), model.EncoderOf(path));
        }

        _seen[slot] = model.Seen;
        _forward.States.Fill(_recursed, Row(_recursed));
        _recursed++;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadOut(int count, Span<float> output)
    {
        _beta.Span.Clear();
        _backward?.Model.Last = _recursed - 1;
        _backward?.States.Reset();
        _backward?.Model.Prepare(0);
        for (long step = _step + count - 1, reached = _recursed; step >= _step; step--)
        {
            for (; reached > step + _reach + 1; reached--)
            {
                if (_backward is null)
                {
                    _recursions.Backward(Posteriors.None, Row(reached - 1), _backwardRow.Span, _beta.Span, 1, []);
                }
                else
                {
                    _backward.States.Fill(_recursed - reached, _backwardRow.Span[.._backward.Trellis.Branches]);
                }
            }

            long first = Math.Max(0, step - _reach);
            Open(first, step, reached);
            Complete(Slot(first), (int)(reached - first), (int)(step - first));
            _grids.Marginals(_totals, _totals, output.Slice((int)(step - _step) * _code.SectionBits, _code.SectionBits));
        }

        _step += count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Open(long first, long own, long end)
    {
        if (_timeline.FormAt(own) is var form && form.Stamp != _stamp)
        {
            _bridge.SetChannel(form.Left(0), _timeline.Gain!);
            _stamp = form.Stamp;
        }

        Array.Clear(_priors);
        int length = 0;
        for (int i = 0; i < end - first; length += _sections[i++].Symbols)
        {
            _sections[i] = (_code.PointsIn(first + i), _code.SymbolsIn(first + i));
            _timeline.Observations(first + i)[.._sections[i].Symbols].CopyTo(_samples.AsSpan(length));
            Alphabet.AddPriors(_timeline.Priors(first + i), _priors.AsSpan(i * _totals.Length, _totals.Length));
        }

        _bridge.Open(_samples.AsSpan(0, length), _seen[Slot(first)], _backward?.Model.Seen ?? 0);
        if (_backward is null)
        {
            _bridge.Await(0, [], 1);
            return;
        }

        _backward.Model.CopyStates(_futures);
        for (int path = 0, paths = _backward.Count; path < paths; path++)
        {
            _bridge.Await(path, _futures.AsSpan(path * _size, _size), _code.PhasorOf(_backward.Model.EncoderOf(path)));
        }
    }

    /// <summary>Sums, for each value of the data of one of the steps, over all ways from a forward survivor to a backward one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Complete(int slot, int steps, int own)
    {
        (int bits, int paths, int radix) = (_code.SectionBits, _forward.Count, _totals.Length);
        ReadOnlySpan<float> betas = _backward is null ? _beta.Span : _backward.States.Metrics;
        Array.Fill(_totals, Metric.Impossible);
        Array.Fill(_shares, 1);
        for (int way = 0; way < paths << (bits * steps); way++)
        {
            int from = (slot * paths) + (way >> (bits * steps)), encoder = _encoders[from], data = 0;
            float metric = _alphas[from];
            for (int i = 0, length = 0; i < steps; i++)
            {
                (Complex32[] points, int symbols) = _sections[i];
                int branch = _code.Branch(encoder, (way >> (bits * (steps - 1 - i))) & (radix - 1));
                for (int symbol = 0; symbol < symbols; symbol++)
                {
                    _points[length++] = points[(branch * symbols) + symbol];
                }

                metric += _priors[(i * radix) + _code.Data[branch]];
                (encoder, data) = (_code.Next[branch], i == own ? _code.Data[branch] : data);
            }

            _bridge.Cross(_states.AsSpan(from * _size, _size), _points, _code.PhasorOf(encoder));
            if (_backward is null)
            {
                Add(data, metric + _bridge.Join(0) + betas[way & (paths - 1)]);
                continue;
            }

            // The backward states that share the encoder's register hold it in their lowest digits.
            for (int to = _mirrored[_code.Memory > 0 ? encoder : 0]; to < betas.Length; to += _mirrored.Length)
            {
                Add(data, metric + _bridge.Join(to) + betas[to]);
            }
        }

        for (int data = 0; _semiring == Semiring.LogSum && data < radix; data++)
        {
            _totals[data] += MathF.Log(_shares[data]);
        }
    }

    /// <summary>A sum is its best term and a multiple of that, since a long chain of log-sums would add up their errors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(int data, float metric)
    {
        float gain = metric - _totals[data];
        _totals[data] = float.MaxNative(_totals[data], metric);
        if (_semiring == Semiring.LogSum && gain > -20)
        {
            _shares[data] = gain > 0 ? 1 + (_shares[data] * MathF.Exp(-gain)) : _shares[data] + MathF.Exp(gain);
        }
    }
}
