using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Beams;

/// <summary>
/// The states that a beam has kept over a window of steps and a lag beyond it. It reads the window out from the far end.
/// Windows are counted from the first step, so the output does not depend on how the input is cut.
/// </summary>
internal abstract class Lattice
{
    private readonly int _window;
    private readonly int _capacity;
    private readonly History<Node> _nodes = new();
    private readonly History<int> _widths = new();

    protected Lattice(int symbolBits, int survivors, int window, int lag)
    {
        // A history is three times what it holds, and a node with its branch is six floats.
        Trellis.RequireWorkspace(18L * survivors * ((long)window + lag));
        (SymbolBits, _window, _capacity) = (symbolBits, window, window + lag);
    }

    public int Delay => _capacity - 1;

    public abstract bool IsSoft { get; }

    protected int SymbolBits { get; }

    public virtual void Reset()
    {
        _nodes.Reset();
        _widths.Reset();
    }

    /// <summary>Room for what the scores say of the next step's bits, if the readout uses that.</summary>
    public virtual Span<float> NextLlrs() => [];

    /// <summary>Notes a branch into the next step.</summary>
    public virtual void AddBranch(int parent, int child, float metric)
    {
    }

    /// <summary>Ends a step, and returns the number of steps read out.</summary>
    /// <param name="parents">Each state's best parent.</param>
    /// <param name="symbols">Each state's newest symbol.</param>
    /// <param name="alphas">Each state's metric.</param>
    /// <param name="offset">What was taken from those to keep them small.</param>
    /// <param name="margin">How far at least every dropped state's score lay below the best.</param>
    /// <param name="output">Room for a window.</param>
    public virtual int Advance(
        ReadOnlySpan<int> parents, ReadOnlySpan<int> symbols, ReadOnlySpan<float> alphas, float offset, float margin, Span<float> output)
    {
        Span<Node> nodes = _nodes.Extend(alphas.Length);
        for (int i = 0; i < nodes.Length; i++)
        {
            nodes[i] = new(parents[i], symbols[i], alphas[i]);
        }

        _widths.Append([alphas.Length]);
        return _widths.Count < _capacity ? 0 : Release(_window, output);
    }

    public int Finish(Span<float> output) => _widths.Count > 0 ? Release(_widths.Count, output) : 0;

    /// <summary>Writes the bits of the first <paramref name="count"/> steps, which are then forgotten.</summary>
    protected abstract void ReadOut(ReadOnlySpan<Node> nodes, ReadOnlySpan<int> widths, int count, Span<float> output);

    private int Release(int count, Span<float> output)
    {
        ReadOnlySpan<int> widths = _widths.Held;
        ReadOut(_nodes.Held, widths, count, output);
        foreach (int width in widths[..count])
        {
            _nodes.DiscardBefore(_nodes.Start + width);
        }

        _widths.DiscardBefore(_widths.Start + count);
        return count;
    }

    protected readonly record struct Node(int Parent, int Symbol, float Alpha);
}

/// <summary>The decisions of the best path: the M-algorithm.</summary>
internal sealed class LatticeTraceback(int symbolBits, int survivors, int window, int lag) : Lattice(symbolBits, survivors, window, lag)
{
    public override bool IsSoft => false;

    protected override void ReadOut(ReadOnlySpan<Node> nodes, ReadOnlySpan<int> widths, int count, Span<float> output)
    {
        int path = 0;
        while (nodes[^widths[^1]..][path].Alpha < 0)
        {
            path++;
        }

        for (int step = widths.Length - 1; step >= 0; nodes = nodes[..^widths[step--]])
        {
            Node node = nodes[^widths[step]..][path];
            for (int bit = 0; step < count && bit < SymbolBits; bit++)
            {
                output[(step * SymbolBits) + bit] = 1 - (2 * ((node.Symbol >> (SymbolBits - 1 - bit)) & 1));
            }

            path = node.Parent;
        }
    }
}

/// <summary>The backward recursion over the states that were kept, and the posteriors: the M-BCJR (Franz and Anderson 1998).</summary>
/// <remarks>
/// Often all the paths that reach the far end agree on a bit. Its rivals were dropped at its own step, where the scores say by how much
/// they lost, or within the model's memory, by at least the beam's margin. With <paramref name="estimates"/>, the larger of
/// the two is then its LLR; without, the rival counts as impossible.
/// </remarks>
internal sealed class LatticeSmoother(IPathModel model, BeamRule rule, int window, int lag, bool estimates)
    : Lattice(model.SymbolBits, rule.Survivors, window, lag)
{
    /// <summary>Keeps the decision's sign where the beam was cut at a tie.</summary>
    private const float LeastLoneLlr = 0.01f;

    private readonly History<Branch> _branches = new();
    private readonly History<Step> _steps = new();
    private readonly History<float> _llrs = new();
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
    }

    public override Span<float> NextLlrs() => estimates ? _llrs.Extend(SymbolBits) : [];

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
        Array.Clear(_betas);
        for (int step = widths.Length - 1; ; step--)
        {
            if (step < count)
            {
                Complete(nodes[^widths[step]..], step, output.Slice(step * SymbolBits, SymbolBits));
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
    private void Complete(ReadOnlySpan<Node> nodes, int step, Span<float> llrs)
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

        float margin = float.MaxValue;
        foreach (Step later in _steps.Held[step..Math.Min(_steps.Count, step + model.Memory + 1)])
        {
            margin = float.MinNative(margin, later.Margin);
        }

        for (int bit = 0; bit < llrs.Length; bit++)
        {
            llrs[bit] = totals[2 * bit] - totals[(2 * bit) + 1];
            if (estimates && !Metric.IsPossible(-Math.Abs(llrs[bit])))
            {
                float sign = MathF.CopySign(1, llrs[bit]);
                float size = Math.Max(margin, sign * _llrs.Held[(step * llrs.Length) + bit]);
                llrs[bit] = sign * Math.Clamp(size, LeastLoneLlr, 2 * Llr.Certain);
            }
        }
    }

    private readonly record struct Branch(ushort Parent, ushort Child, float Metric);

    private readonly record struct Step(int Branches, float Offset, float Margin);
}
