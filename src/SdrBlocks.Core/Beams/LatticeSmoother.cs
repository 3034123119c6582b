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
    private readonly float[] _totals = new float[2 * model.SymbolBits];
    private float[] _betas = new float[rule.Survivors];
    private float[] _earlierBetas = new float[rule.Survivors];
    private int _newBranches;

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

    public override void AddBranch(int parent, int child, float metric)
    {
        _branches.Extend(1)[0] = new((ushort)parent, (ushort)child, metric);
        _newBranches++;
    }

    public override int Advance(
        ReadOnlySpan<int> parents, ReadOnlySpan<int> symbols, ReadOnlySpan<float> alphas, float offset, float margin, Span<float> output)
    {
        _steps.Append([new(_newBranches, offset, margin)]);
        _newBranches = 0;
        return base.Advance(parents, symbols, alphas, offset, margin, output);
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
            if (step < count)
            {
                Complete(nodes[^widths[step]..], output.Slice(step * SymbolBits, SymbolBits));
            }

            if (step < symbols.Length)
            {
                symbols[step] = BestSymbol(nodes[^widths[step]..]);
            }

            if (step == 0)
            {
                break;
            }

            Span<float> earlier = _earlierBetas.AsSpan(0, widths[step - 1]);
            earlier.Fill(Metric.Impossible);
            foreach ((ushort parent, ushort child, float metric) in branches[^steps[step].Branches..])
            {
                earlier[parent] = Add(rule.Semiring, earlier[parent], metric - steps[step].Offset + _betas[child]);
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

    /// <summary>Most states lead nowhere, and cost no logarithm.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Add(Semiring semiring, float left, float right) =>
        semiring == Semiring.LogSum && Metric.IsPossible(float.MinNative(left, right))
            ? semiring.Combine(left, right)
            : float.MaxNative(left, right);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Complete(ReadOnlySpan<Node> nodes, Span<float> llrs)
    {
        Span<float> totals = _totals;
        totals.Fill(Metric.Impossible);
        for (int i = 0; i < nodes.Length; i++)
        {
            float posterior = nodes[i].Alpha + _betas[i];
            for (int bit = 0; Metric.IsPossible(posterior) && bit < llrs.Length; bit++)
            {
                ref float total = ref totals[(2 * bit) + ((nodes[i].Symbol >> (llrs.Length - 1 - bit)) & 1)];
                total = Add(rule.Semiring.OfCompletion(), total, posterior);
            }
        }

        for (int bit = 0; bit < llrs.Length; bit++)
        {
            llrs[bit] = totals[2 * bit] - totals[(2 * bit) + 1];
        }
    }

    private int BestSymbol(ReadOnlySpan<Node> nodes)
    {
        (int best, float most) = (0, float.NegativeInfinity);
        for (int i = 0; i < nodes.Length; i++)
        {
            best ^= (best ^ i) & -(nodes[i].Alpha + _betas[i] > most ? 1 : 0);
            most = float.MaxNative(most, nodes[i].Alpha + _betas[i]);
        }

        return nodes[best].Symbol;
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

    private readonly record struct Branch(ushort Parent, ushort Child, float Metric);

    private readonly record struct Step(int Branches, float Offset, float Margin);
}
