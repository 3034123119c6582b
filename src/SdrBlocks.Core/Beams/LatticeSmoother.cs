using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Beams;

/// <summary>A model's view of the paths that differ from a given one in a single bit.</summary>
internal interface IRivals
{
    void Reset();

    /// <summary>For each bit of the next steps, writes what the samples' metric would lose if it were flipped, and its prior.</summary>
    /// <param name="symbols">The path over those steps, and as far beyond as it is known.</param>
    /// <param name="losses">Room for whole steps.</param>
    /// <param name="priors">The same.</param>
    void Judge(ReadOnlySpan<int> symbols, Span<float> losses, Span<float> priors);
}

/// <summary>The backward recursion over the states that were kept, and the posteriors: the M-BCJR (Franz and Anderson 1998).</summary>
/// <remarks>
/// Often all the paths that reach the far end agree on a bit. Its rivals were dropped at its own step, where the scores say by how much
/// they lost, or within the model's memory, by at least the beam's margin. The larger of the two estimates its LLR. But the best path
/// with that one bit flipped is a rival too, and limits it; in a turbo loop, where the priors decide the other bits, that limit is exact.
/// Without <paramref name="rivals"/> nothing is estimated, and such a bit counts as certain.
/// </remarks>
internal sealed class LatticeSmoother(IPathModel model, BeamRule rule, int window, int lag, IRivals? rivals)
    : Lattice(model.SymbolBits, rule.Survivors, window, lag)
{
    /// <summary>Keeps the decision's sign where the beam was cut at a tie.</summary>
    private const float LeastLoneLlr = 0.01f;

    private readonly History<Branch> _branches = new();
    private readonly History<Step> _steps = new();
    private readonly History<float> _llrs = new();
    private readonly History<int> _symbols = new();
    private readonly History<float> _room = new();
    private readonly (int Symbol, float Posterior)[] _alive = new (int, float)[rule.Survivors];
    private float[] _betas = new float[rule.Survivors];
    private float[] _earlierBetas = new float[rule.Survivors];

    public override bool IsSoft => true;

    public override void Reset()
    {
        base.Reset();
        _branches.Reset();
        _steps.Reset();
        _llrs.Reset();
        rivals?.Reset();
    }

    public override Span<float> NextLlrs() => rivals is not null ? _llrs.Extend(SymbolBits) : [];

    public override void AddBranches(ReadOnlySpan<Branch> branches, float offset, float margin)
    {
        _branches.Append(branches);
        _steps.Extend(1)[0] = new(branches.Length, offset, margin);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void ReadOut(ReadOnlySpan<Node> nodes, ReadOnlySpan<int> widths, int count, Span<float> output)
    {
        ReadOnlySpan<Branch> branches = _branches.Held;
        ReadOnlySpan<Step> steps = _steps.Held;
        _symbols.Reset();
        Span<int> symbols = _symbols.Extend(rivals is null ? 0 : Math.Min(widths.Length, count + model.Memory));
        Array.Clear(_betas);
        for (int step = widths.Length - 1; ; step--)
        {
            ReadOnlySpan<(int, float)> alive = Alive(nodes[^widths[step]..]);
            if (step < count)
            {
                Complete(alive, output.Slice(step * SymbolBits, SymbolBits));
            }

            if (step < symbols.Length)
            {
                symbols[step] = BestSymbol(alive);
            }

            if (step == 0)
            {
                break;
            }

            Span<float> earlier = _earlierBetas.AsSpan(0, widths[step - 1]);
            earlier.Fill(Metric.Impossible);
            (float[] betas, float offset, Semiring semiring) = (_betas, steps[step].Offset, rule.Semiring);
            foreach ((ushort parent, ushort child, float metric) in branches[^steps[step].Branches..])
            {
                earlier[parent] = semiring.CombineSparse(earlier[parent], metric - offset + betas[child]);
            }

            (_betas, _earlierBetas) = (_earlierBetas, _betas);
            nodes = nodes[..^widths[step]];
            branches = branches[..^steps[step].Branches];
        }

        if (rivals is not null)
        {
            EstimateLoneBits(rivals, symbols, output[..(count * SymbolBits)]);
        }

        foreach (Step step in steps[..count])
        {
            _branches.DiscardBefore(_branches.Start + step.Branches);
        }

        _steps.DiscardBefore(_steps.Start + count);
        _llrs.DiscardBefore(_llrs.Start + (count * SymbolBits));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int BestSymbol(ReadOnlySpan<(int Symbol, float Posterior)> alive)
    {
        (int best, float most) = (0, float.NegativeInfinity);
        foreach ((int symbol, float posterior) in alive)
        {
            best ^= (best ^ symbol) & -(posterior > most ? 1 : 0);
            most = float.MaxNative(most, posterior);
        }

        return best;
    }

    /// <summary>The states that lead to the far end, which are mostly one or two.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<(int Symbol, float Posterior)> Alive(ReadOnlySpan<Node> nodes)
    {
        ((int, float)[] alive, float[] betas, int count) = (_alive, _betas, 0);
        for (int i = 0; i < nodes.Length; i++)
        {
            float posterior = nodes[i].Alpha + betas[i];
            alive[count] = (nodes[i].Symbol, posterior);
            count += Metric.IsPossible(posterior) ? 1 : 0;
        }

        return alive.AsSpan(0, count);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Complete(ReadOnlySpan<(int Symbol, float Posterior)> alive, Span<float> llrs)
    {
        if (alive is [(int only, _)])
        {
            for (int bit = llrs.Length - 1; bit >= 0; bit--, only >>= 1)
            {
                llrs[bit] = ((2 * (only & 1)) - 1) * Metric.Impossible;
            }

            return;
        }

        Semiring semiring = rule.Semiring.OfCompletion();
        Span<float> totals = stackalloc float[2];
        for (int bit = 0; bit < llrs.Length; bit++)
        {
            totals[0] = totals[1] = Metric.Impossible;
            foreach ((int symbol, float posterior) in alive)
            {
                ref float total = ref totals[(symbol >> (llrs.Length - 1 - bit)) & 1];
                total = semiring.CombineSparse(total, posterior);
            }

            llrs[bit] = totals[0] - totals[1];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void EstimateLoneBits(IRivals flipped, ReadOnlySpan<int> symbols, Span<float> llrs)
    {
        _room.Reset();
        Span<float> room = _room.Extend(2 * llrs.Length), losses = room[..llrs.Length], priors = room[llrs.Length..];
        flipped.Judge(symbols, losses, priors);
        ReadOnlySpan<Step> steps = _steps.Held;
        ReadOnlySpan<float> scored = _llrs.Held;
        for (int step = 0, i = 0, memory = model.Memory; i < llrs.Length; step++)
        {
            float margin = float.MaxValue;
            foreach (Step later in steps[step..Math.Min(steps.Length, step + memory + 1)])
            {
                margin = float.MinNative(margin, later.Margin);
            }

            for (int end = i + SymbolBits; i < end; i++)
            {
                float sign = MathF.CopySign(1, llrs[i]), prior = sign * priors[i];
                float size = float.MinNative(losses[i] + prior, float.MaxNative(sign * scored[i], margin + float.MaxNative(0, prior)));
                llrs[i] = Metric.IsPossible(-sign * llrs[i]) ? llrs[i] : sign * float.MaxNative(size, LeastLoneLlr);
            }
        }
    }

    private readonly record struct Step(int Branches, float Offset, float Margin);
}
