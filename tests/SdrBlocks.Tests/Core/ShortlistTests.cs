using SdrBlocks.Core.Beams;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Tests.Core;

public sealed class ShortlistTests
{
    [Theory]
    [InlineData(1, float.MaxValue)]
    [InlineData(16, float.MaxValue)]
    [InlineData(37, 2)]
    [InlineData(200, float.MaxValue)]
    public void It_chooses_what_a_stable_sort_does_at_any_level_and_among_ties(int capacity, float threshold)
    {
        (var random, var shortlist) = (new RandomSource(1), new Shortlist(capacity));
        foreach (float level in (float[])[1, 1, 1e6f, 0.01f, 0, 1, 1e20f, 1])
        {
            float[] scores =
                [.. Enumerable.Range(0, 256).Select(_ => random.Below(4) == 0 ? Metric.Impossible : level * (random.Below(90) - 80))];
            shortlist.Choose(scores, threshold);
            float best = scores.Max();
            Assert.Equal(
                scores.Index().Where(score => Metric.IsPossible(score.Item) && best - score.Item <= threshold)
                    .OrderByDescending(score => score.Item).Take(capacity).Select(score => score.Index).Order(),
                shortlist.Places.ToArray().Order());
        }
    }
}
