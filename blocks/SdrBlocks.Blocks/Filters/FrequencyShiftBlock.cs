using SdrBlocks.Core.Filters;

namespace SdrBlocks.Blocks;

/// <summary>Moves a signal to the centre of the band, and keeps it there when the radio is retuned.</summary>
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

        return new Shifting(input with { CenterFrequency = input.CenterFrequency + Offset }, Offset);
    }

    private sealed class Shifting(StreamFormat format, double offset) : Stage<Complex32, Complex32>(format)
    {
        private Mixer? _mixer = MixerFor(offset / format.Rate);

        public override void Process(ReadOnlySpan<Complex32> input, Output<Complex32> output)
        {
            if (_mixer is null)
            {
                output.Write(input);
                return;
            }

            _mixer.Process(input, output.GetSpan(input.Length)[..input.Length]);
            output.Advance(input.Length);
        }

        /// <summary>A signal that the radio has been tuned away from cannot be followed, and then the mark goes on.</summary>
        public override void OnMark(Mark mark, Output<Complex32> output)
        {
            bool follows = mark is Retuned { Shift: double shift } && Math.Abs(offset - shift) <= Format.Rate / 2;
            if (mark is Retuned retuned)
            {
                _mixer = MixerFor((offset - (follows ? retuned.Shift : 0)) / Format.Rate);
            }

            output.Forward(follows ? new Retuned(0) : mark);
        }

        private static Mixer? MixerFor(double cyclesPerSample) => cyclesPerSample == 0 ? null : new(-cyclesPerSample);
    }
}
