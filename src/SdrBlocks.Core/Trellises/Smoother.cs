using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Trellises;

/// <summary>The forward-backward readout (Bahl, Cocke, Jelinek and Raviv 1974), on sliding windows.</summary>
internal sealed class Smoother : WindowedSearch
{
    private readonly Posteriors _kind;
    private readonly Completion _completion;
    private readonly AlignedBuffer _beta;
    private readonly AlignedBuffer _posteriors;

    public Smoother(Trellis trellis, int[] labels, Semiring semiring, int window, int lag, bool completesStates = false)
        : base(trellis, labels, semiring, window, lag)
    {
        // Labels that ignore the oldest symbol can be read from the states, which are fewer than the branches.
        // That changes only a hybrid completion, which then adds up fewer paths.
        _kind = labels.All(mask => mask < trellis.States) && (completesStates || semiring != Semiring.Hybrid)
            ? Posteriors.OfStates
            : Posteriors.OfBranches;
        int[] order = _kind == Posteriors.OfStates ? [.. Enumerable.Range(0, trellis.States)] : trellis.BranchAt;
        _completion = Completion.Create(trellis, semiring.OfCompletion(), order, labels);
        _beta = new(trellis.States);
        _posteriors = new(Completion.BatchSteps * order.Length);
    }

    public override bool IsSoft => true;

    protected override void ReadOut(
        ReadOnlySpan<float> rows, ReadOnlySpan<float> alphas, int steps, int? endState, int count, Span<float> output)
    {
        Span<float> beta = _beta.Span, posteriors = _posteriors.Span;
        Metric.Pin(beta, endState);
        Recursions.Backward(
            Posteriors.None, rows[(count * Trellis.Branches)..], alphas[(count * Trellis.States)..], beta, steps - count, []);
        for (int end = count; end > 0; end -= Completion.BatchSteps)
        {
            int start = Math.Max(0, end - Completion.BatchSteps);
            Recursions.Backward(
                _kind, rows[(start * Trellis.Branches)..], alphas[(start * Trellis.States)..], beta, end - start, posteriors);
            _completion.Complete(posteriors, end - start, output[(start * Labels.Length)..]);
        }
    }
}
