using System.Runtime.CompilerServices;

namespace SdrBlocks.Core.FixedPoint;

/// <summary>
/// One of a turbo decoder's two halves, on windows. In every round they warm up on so many of their neighbours' rows: the metrics of
/// the round before would be cheaper, but lose over 0.05 dB in two rounds. A tail is three rows of its own, of which one lane counts.
/// </summary>
internal sealed class TurboComponent(TurboRecursions recursions, int rows, int warmUp, bool hasTail)
{
    public const int TailSteps = 3;

    private const int States = TurboRecursions.States, LastLane = Shorts.Count - 1;

    private readonly ShortRows _systematic = new(rows), _parities = new(rows), _data = new(rows), _extrinsics = new(rows);
    private readonly ShortRows _edges = new(2 * States), _tail = new(3 * TailSteps), _tailMetrics = new((TailSteps + 2) * States);

    /// <summary>The channel's LLRs of the data bits, in this half's order.</summary>
    public Span<Shorts> Systematic => _systematic.Span[..rows];

    public Span<Shorts> Parities => _parities.Span[..rows];

    /// <summary>The other half's extrinsics go here before each round.</summary>
    public Span<Shorts> Priors => _data.Span[..rows];

    /// <summary>What the last round said of the data bits, without their channel LLRs.</summary>
    public Span<Shorts> Extrinsics => _extrinsics.Span[..rows];

    private Span<Shorts> TailBeta => _tailMetrics.Span.Slice((TailSteps + 1) * States, States);

    /// <summary>Takes what has been learnt to a new unit.</summary>
    public void Rescale(float factor)
    {
        foreach (ref short value in _extrinsics.Values)
        {
            value = (short)Math.Clamp(value * factor, -short.MaxValue, short.MaxValue);
        }
    }

    /// <summary>Takes the data bit and the parity of each step of the tail.</summary>
    public void LoadTail(ReadOnlySpan<short> llrs)
    {
        for (int i = 0; hasTail && i < 2 * TailSteps; i++)
        {
            _tail.Span[(i % 2 * TailSteps) + (i / 2)] =
                Shorts.Broadcast(Math.Clamp(llrs[i], (short)-TurboRecursions.ParityLimit, TurboRecursions.ParityLimit));
        }
    }

    /// <param name="weight">That of the priors, as a fraction of 32768.</param>
    /// <param name="alphas">Work space: a set of state metrics for each row, and one more.</param>
    /// <param name="parities">Gets the parities' extrinsics, unless it is empty.</param>
    /// <param name="tail">Then gets those of the tail, in the order of <see cref="LoadTail"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(short weight, Span<Shorts> alphas, Span<Shorts> parities, Span<short> tail)
    {
        Span<Shorts> data = Priors, systematic = Systematic, start = _edges.Span[..States], end = _edges.Span[States..(2 * States)];
        Shorts fraction = Shorts.Broadcast(weight);
        for (int row = 0; row < data.Length; row++)
        {
            data[row] = Shorts.Clip(data[row].Times(fraction) + systematic[row], TurboRecursions.DataLimit);
        }

        alphas[..States].Clear();
        end.Clear();
        recursions.Forward(data[^warmUp..], Parities[^warmUp..], alphas);
        recursions.Backward(data[..warmUp], Parities, alphas, end, Extrinsics, ofParities: false);
        PassEdgesOn(alphas.Slice(warmUp * States, States));
        start.CopyTo(alphas);
        recursions.Forward(data, Parities, alphas);
        if (!parities.IsEmpty)
        {
            end.CopyTo(TailBeta);
            recursions.Backward(data, Parities, alphas, TailBeta, parities, ofParities: true);
            CompleteTail(alphas.Slice(rows * States, States), tail);
        }

        recursions.Backward(data, Parities, alphas, end, Extrinsics, ofParities: false);
    }

    /// <summary>Each set moves one lane on. The outer lanes take the frame's start and its end.</summary>
    private void PassEdgesOn(ReadOnlySpan<Shorts> lastAlpha)
    {
        lastAlpha.CopyTo(_edges.Span);
        Span<short> starts = _edges.Values[..(States * Shorts.Count)], ends = _edges.Values.Slice(starts.Length, starts.Length);
        starts[..^1].CopyTo(starts[1..]);
        ends[1..].CopyTo(ends);

        TailBeta.Clear();
        if (hasTail)
        {
            GoBackThroughTail(ofParities: false);
        }

        Span<short> edges = _edges.Values, fromTail = _tailMetrics.Values[((TailSteps + 1) * States * Shorts.Count)..];
        for (int state = 0; state < States; state++)
        {
            edges[state * Shorts.Count] = TurboRecursions.Impossible;
            edges[((States + state) * Shorts.Count) + LastLane] = fromTail[state * Shorts.Count];
        }
    }

    private void CompleteTail(ReadOnlySpan<Shorts> alpha, Span<short> extrinsics)
    {
        if (!hasTail)
        {
            return;
        }

        alpha.CopyTo(_tailMetrics.Span);
        recursions.Forward(_tail.Span[..TailSteps], _tail.Span[TailSteps..], _tailMetrics.Span);
        for (int label = 0; label < 2; label++)
        {
            ReadOnlySpan<short> told = GoBackThroughTail(ofParities: label == 1);
            for (int step = 0; step < TailSteps; step++)
            {
                extrinsics[(2 * step) + label] = told[(step * Shorts.Count) + LastLane];
            }
        }
    }

    private ReadOnlySpan<short> GoBackThroughTail(bool ofParities)
    {
        TailBeta.Fill(Shorts.Broadcast(TurboRecursions.Impossible));
        Span<Shorts> tail = _tail.Span;
        recursions.Backward(tail[..TailSteps], tail[TailSteps..], _tailMetrics.Span, TailBeta, tail[(2 * TailSteps)..], ofParities);
        return _tail.Values[(2 * TailSteps * Shorts.Count)..];
    }
}
