using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Waveforms;

/// <summary>
/// Those groups of a template that differ only in place and phase, as the pieces of an FSK preamble do. One correlation serves them all.
/// </summary>
/// <param name="Taps">Those of the earliest.</param>
/// <param name="Shifts">By how many positions each comes later than that, in rising order.</param>
internal sealed record TemplateShape(TemplateTap[] Taps, List<int> Shifts)
{
    /// <summary>The share of a group's energy that the shape which stands for it may miss.</summary>
    private const float Mismatch = 1e-5f;

    /// <param name="template">The template.</param>
    /// <param name="hop">The samples from one position to the next.</param>
    /// <param name="farthest">The largest shift that saves work.</param>
    public static List<TemplateShape> Of(Template template, int hop, int farthest)
    {
        List<TemplateShape> shapes = [];
        foreach (TemplateTap[] group in template.Groups.OrderBy(group => group[0].Offset))
        {
            int Distance(TemplateShape shape) => group[0].Offset - shape.Taps[0].Offset;
            if (shapes.Find(shape => Distance(shape) % hop == 0 && Distance(shape) <= farthest * hop && shape.Matches(group)) is { } like)
            {
                like.Shifts.Add(Distance(like) / hop);
            }
            else
            {
                shapes.Add(new(group, [0]));
            }
        }

        return shapes;
    }

    private bool Matches(TemplateTap[] group)
    {
        if (!Taps.Select(tap => tap.Offset - Taps[0].Offset).SequenceEqual(group.Select(tap => tap.Offset - group[0].Offset)))
        {
            return false;
        }

        Complex32[] own = Array.ConvertAll(Taps, tap => tap.Value), other = Array.ConvertAll(group, tap => tap.Value);
        return 2 * ComplexSpan.Correlate(own, other).Magnitude >= (1 - Mismatch) * (ComplexSpan.Energy(own) + ComplexSpan.Energy(other));
    }
}
