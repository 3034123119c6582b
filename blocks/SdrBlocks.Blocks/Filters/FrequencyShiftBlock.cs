using SdrBlocks.Core.Filters;

namespace SdrBlocks.Blocks;

/// <summary>Moves a signal to the centre of the band.</summary>
[Block("frequency-shift")]
public sealed record FrequencyShiftBlock : Block<Complex32, Complex32>
{
    /// <summary>How far above the centre the signal lies.</summary>
    [Unit("Hz")]
    public required double Offset { get; init; }

    /// <inheritdoc/>
    public override Stage<Complex32, Complex32> Bind(StreamFormat input)
    {
        if (!(Math.Abs(Offset) <= input.Rate / 2))
        {
            throw new ParameterException(
                $"An offset of {Numbers.Format(Offset)} Hz lies outside the input, whose sample rate is {Numbers.Format(input.Rate)}.",
                nameof(Offset));
        }

        var mixer = new Mixer(-Offset / input.Rate);
        return new SampleMap(
            input with { CenterFrequency = input.CenterFrequency + Offset }, Offset == 0 ? (from, to) => from.CopyTo(to) : mixer.Process);
    }
}
