using SdrBlocks.Core.Bursts;
using SdrBlocks.Core.Estimation;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;
using static SdrBlocks.Core.Synchronization.TrainingScores;

namespace SdrBlocks.Core.Synchronization;

/// <summary>A candidate burst.</summary>
/// <param name="Position">The input sample, counted over all antennas, at which its earliest sender begins.</param>
/// <param name="Signal">What the burst receiver needs.</param>
/// <param name="Senders">The plan's number for each of the signal's senders.</param>
internal sealed record FoundBurst(long Position, IBurstSignal Signal, IReadOnlyList<int> Senders);

/// <summary>
/// Finds the bursts of a plan in the output of a pulse's matched filter, at two samples a chip from each antenna. It finds their timing
/// and carrier offset, and each spread user's own delay, and cuts them at one sample a chip. One instance serves one thread.
/// </summary>
/// <remarks>The senders share one carrier, and spread users begin within one symbol of each other.</remarks>
internal sealed class BurstFinder : IFinder<FoundBurst>
{
    /// <summary>The chance, at each position, that noise is cut as a burst.</summary>
    private const double FalseAlarm = 1e-8;

    /// <summary>The chips on each side of a path in which its pulse is modelled.</summary>
    private const int Skirt = 3;

    private readonly BurstPlan _plan;
    private readonly Pulse _pulse;
    private readonly int _taps;
    private readonly int _lead;
    private readonly int _guard;
    private readonly int _margin;
    private readonly float _threshold;
    private readonly TrainingScores _scores;
    private readonly History<Complex32>[] _antennas;
    private readonly History<float> _triggers = new();
    private readonly ChannelPrior? _sharedPrior;
    private readonly BurstLayout _layout;
    private readonly FlatBurstCutter? _flat;
    private long _next;
    private long _written;
    private bool _isFinished;

    /// <summary>Prepares for one plan.</summary>
    /// <param name="plan">The burst.</param>
    /// <param name="pulse">The pulse of a chip.</param>
    /// <param name="antennas">The antennas that receive.</param>
    /// <param name="taps">A sender's paths arrive within one chip less than this of each other.</param>
    /// <param name="maxOffset">The largest carrier offset, in cycles a symbol.</param>
    public BurstFinder(BurstPlan plan, Pulse pulse, int antennas, int taps, double maxOffset)
    {
        Require.InRange(antennas, 1, 16);
        Require.InRange(taps, 1, 32);
        (_plan, _pulse, _taps, _lead) = (plan, pulse, taps, plan.IsMultiuser ? Skirt + taps : 1);
        int delays = plan.IsMultiuser ? 2 + (((2 * _lead) + plan.Chips - 1) / plan.Chips) : taps + (2 * _lead);

        // With a pulse's skirts, a user's symbol just overlaps its own last one. Echoes and short codes reach those of the others too.
        int? overlap = !plan.IsMultiuser ? null : taps == 1 && plan.Chips >= 16 ? plan.Senders : (2 * plan.Senders) - 1;
        Format = new(plan.Constellation, plan.Code, Segments: 1, plan.Symbols, delays)
        {
            Shape = new() { Senders = plan.Senders, Receivers = plan.Chips * antennas, Overlap = overlap },
            IsMultiuser = plan.IsMultiuser,
        };
        Require.InRange(Format.SegmentSamples, 1, 1 << 16, "The number of a burst's samples");
        Require.InRange(plan.Senders * antennas * (plan.IsMultiuser ? (4 * taps) - 1 : delays), 1, 256, "The number of paths");
        _scores = new(plan, antennas, plan.IsMultiuser ? 1 : taps, maxOffset);
        (_guard, _margin) = (plan.PieceSymbols * _scores.Step, (delays + 2) * _scores.Step);
        _threshold = _scores.Threshold(plan.IsMultiuser ? 1 : plan.Senders, FalseAlarm);
        _antennas = [.. Enumerable.Range(0, antennas).Select(_ => new History<Complex32>())];
        _sharedPrior = plan.IsMultiuser ? null : ChannelPrior.Flat(delays * antennas * plan.Senders);
        _layout = plan.Layout([.. Enumerable.Range(0, plan.Senders)]);
        Reset();
    }

    /// <summary>Prepares for the bursts of a <see cref="FlatBurstFormat"/>, on one antenna.</summary>
    public BurstFinder(FlatBurstPlan plan, Pulse pulse, double maxOffset)
        : this(plan.Outline, pulse, antennas: 1, taps: 1, maxOffset) => _flat = new(plan.Outline, maxOffset);

    /// <summary>What all its bursts share, unless they are flat.</summary>
    public BurstFormat Format { get; }

    /// <inheritdoc/>
    public double Delay => (_scores.Batch + _guard + (2 * _margin) + ((_plan.Symbols + _taps) * _scores.Step) + 1) * _antennas.Length;

    /// <summary>Takes samples, one from each antenna in turn.</summary>
    public void Write(ReadOnlySpan<Complex32> input)
    {
        int antennas = _antennas.Length;
        for (int first = 0; first < Math.Min(antennas, input.Length); first++)
        {
            Span<Complex32> own = _antennas[(_written + first) % antennas].Extend((input.Length - first + antennas - 1) / antennas);
            for (int i = 0; i < own.Length; i++)
            {
                own[i] = input[first + (i * antennas)];
            }

            Llr.Clip(ComplexSpan.Floats(own), ComplexSpan.Floats(own), limit: 1e12f);
        }

        _written += input.Length;
    }

    /// <inheritdoc/>
    public void Finish()
    {
        Array.ForEach(_antennas, samples => samples.AppendZeros(_scores.Batch + (2 * _guard) + (3 * _margin)));
        _isFinished = true;
    }

    /// <summary>The next candidate, if one is complete. Candidates may overlap, so a false one hides no true one.</summary>
    public FoundBurst? Read()
    {
        while (true)
        {
            for (; _next + _guard < _triggers.End; _next++)
            {
                ReadOnlySpan<float> around = _triggers.Slice(_next - _guard, (2 * _guard) + 1);
                if (around[_guard] > _threshold && FloatSpan.IndexOfMax(around) == _guard)
                {
                    long peak = _next++;
                    return _flat is null ? Cut(peak) : new(peak, _flat.Cut(_antennas[0], peak), [0]);
                }
            }

            if (_antennas[^1].End < _scores.Needed + _margin)
            {
                if (_isFinished)
                {
                    Reset();
                }

                return null;
            }

            ScoreBatch();
        }
    }

    private void Reset()
    {
        Array.ForEach(_antennas, samples => samples.Reset(_guard + _margin));
        _scores.Reset(_guard + _margin);
        _triggers.Reset(_guard + _margin);
        (_next, _written, _isFinished) = (0, 0, false);
    }

    /// <summary>Antennas send at the same moments, so their scores add up. Any one user may be the only one.</summary>
    private void ScoreBatch()
    {
        (long first, long keptFrom) = (_scores.End, _next - _guard - _margin);
        _scores.Advance(_antennas, keptFrom);
        foreach (History<Complex32> samples in _antennas)
        {
            samples.DiscardBefore(keptFrom);
        }

        _triggers.DiscardBefore(keptFrom);
        Span<float> triggers = _triggers.Extend(_scores.Batch);
        triggers.Clear();
        for (int sender = 0; sender < _plan.Senders; sender++)
        {
            if (_plan.IsMultiuser)
            {
                FloatSpan.Max(triggers, _scores.Of(sender, first, triggers.Length), triggers);
            }
            else
            {
                FloatSpan.Add(triggers, _scores.Of(sender, first, triggers.Length), triggers);
            }
        }
    }

    private FoundBurst Cut(long peak)
    {
        long[] positions = _plan.IsMultiuser ? FindUsers(peak) : [.. Enumerable.Repeat(peak, _plan.Senders)];
        int[] order = [.. Enumerable.Range(0, positions.Length).OrderBy(sender => positions[sender])];
        long start = positions[order[0]] - (_lead * SamplesPerChip);
        double cyclesPerChip = _scores.Offset(positions) / _plan.Chips;
        var samples = new Complex32[Format.SegmentSamples];
        for (int chip = 0, i = 0; i < samples.Length; chip++)
        {
            Complex32 turn = Mixer.Phasor(-cyclesPerChip * chip);
            foreach (History<Complex32> antenna in _antennas)
            {
                samples[i++] = antenna.Slice(start + (chip * SamplesPerChip), 1)[0] * turn;
            }
        }

        double[] delays = [.. order.Select(sender => (double)(positions[sender] - start) / SamplesPerChip)];
        BurstSignal signal =
            _sharedPrior is null ? new(samples, _plan.Layout(order), PriorOfUsers(order, delays)) : new(samples, _layout, _sharedPrior);
        return new(positions[order[0]] * _antennas.Length, signal, order);
    }

    /// <summary>Each user's best position, within the stretch of one symbol around the peak in which those add up to most.</summary>
    private long[] FindUsers(long peak)
    {
        int step = _scores.Step;
        IEnumerable<int> users = Enumerable.Range(0, _plan.Senders);
        long first =
            peak - Enumerable.Range(0, step).MaxBy(back => users.Sum(user => FloatSpan.Max(_scores.Of(user, peak - back, step))));
        return [.. users.Select(user => first + FloatSpan.IndexOfMax(_scores.Of(user, first, step)))];
    }

    /// <summary>A user's response is its code through paths half a chip apart around its delay, so a few gains describe it.</summary>
    private ChannelPrior PriorOfUsers(int[] order, double[] delays)
    {
        List<Complex32[]> shapes = [];
        for (int user = 0, chips = Format.Taps * _plan.Chips; user < order.Length; user++)
        {
            ReadOnlySpan<float> code = _plan.SpreadingOf(order[user]);
            for (int path = 1 - (2 * _taps); path < 2 * _taps; path++)
            {
                double delay = delays[user] + (path / 2.0);
                float[] response = new float[chips + 1];
                for (int at = Math.Max(0, (int)Math.Ceiling(delay - Skirt)); at <= delay + Skirt; at++)
                {
                    Span<float> reached = response.AsSpan(at, code.Length);
                    FloatSpan.MultiplyAdd(code, (float)_pulse.Autocorrelation(at - delay), reached, reached);
                }

                for (int antenna = 0; antenna < _antennas.Length; antenna++)
                {
                    shapes.Add(new Complex32[chips * _antennas.Length * order.Length]);
                    for (int chip = 0; chip < chips; chip++)
                    {
                        shapes[^1][(((chip * _antennas.Length) + antenna) * order.Length) + user] = response[chip];
                    }
                }
            }
        }

        return ChannelPrior.OfShapes(shapes);
    }
}
