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

    /// <summary>Notes the branches into the next step.</summary>
    /// <param name="branches">With their metrics.</param>
    /// <param name="offset">What was taken from the new states' metrics to keep them small.</param>
    /// <param name="margin">How far at least every dropped state's score lay below the best.</param>
    public virtual void AddBranches(ReadOnlySpan<Branch> branches, float offset, float margin)
    {
    }

    /// <summary>Ends a step, and returns the number of steps read out.</summary>
    /// <param name="parents">Each state's best parent.</param>
    /// <param name="symbols">Each state's newest symbol.</param>
    /// <param name="alphas">Each state's metric.</param>
    /// <param name="output">Room for a window.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Advance(ReadOnlySpan<int> parents, ReadOnlySpan<int> symbols, ReadOnlySpan<float> alphas, Span<float> output)
    {
        Span<Node> nodes = _nodes.Extend(alphas.Length);
        for (int i = 0; i < nodes.Length; i++)
        {
            nodes[i] = new(parents[i], symbols[i], alphas[i]);
        }

        _widths.Extend(1)[0] = alphas.Length;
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
