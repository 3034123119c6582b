using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Trellises;

/// <summary>A search and a model as one soft-in soft-out module: a prior for each label goes in, and its extrinsic comes out.</summary>
internal sealed class TrellisEngine
{
    private readonly TrellisSearch _search;
    private readonly int _observations;
    private readonly int _labels;
    private readonly History<float> _priors = new();

    public TrellisEngine(TrellisSearch search, int observations)
    {
        (_search, _observations, _labels) = (search, observations, search.Labels.Length);
        Model = LinearModel.Create(search.Trellis, observations, search.Labels);
    }

    public LinearModel Model { get; }

    /// <inheritdoc cref="TrellisSearch.Delay"/>
    public int Delay => _search.Delay;

    public void Reset(int? startState)
    {
        _search.Reset(startState);
        _priors.Reset();
    }

    /// <summary>Takes some steps, with empty <paramref name="priors"/> for none, and returns the number of steps read out.</summary>
    public int Process(int steps, ReadOnlySpan<float> observations, ReadOnlySpan<float> priors, Span<float> output)
    {
        int written = 0;
        for (int done = 0; done < steps;)
        {
            Span<float> rows = _search.NextRows(steps - done);
            int count = rows.Length / _search.Trellis.Branches;
            Span<float> clipped = _priors.Extend(count * _labels);
            if (priors.IsEmpty)
            {
                clipped.Clear();
            }
            else
            {
                Llr.Clip(priors.Slice(done * _labels, clipped.Length), clipped);
            }

            Model.Fill(observations[(done * _observations)..], clipped, rows);
            Span<float> rest = output[(written * _labels)..];
            written += RemovePriors(_search.Advance(count, rest), rest);
            done += count;
        }

        return written;
    }

    /// <inheritdoc cref="TrellisSearch.Finish"/>
    public int Finish(int? endState, Span<float> output) => RemovePriors(_search.Finish(endState, output), output);

    private int RemovePriors(int steps, Span<float> output)
    {
        Span<float> values = output[..(steps * _labels)];
        if (_search.IsSoft)
        {
            FloatSpan.Subtract(values, _priors.Slice(_priors.Start, values.Length), values);
        }

        _priors.DiscardBefore(_priors.Start + values.Length);
        return steps;
    }
}
