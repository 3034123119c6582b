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
        private bool _isOutside;
        private bool _hasWarned;

        public override void Process(ReadOnlySpan<Complex32> input, Output<Complex32> output)
        {
            Span<Complex32> shifted = output.GetSpan(input.Length)[..input.Length];
            if (_isOutside)
            {
                shifted.Clear();
            }
            else if (_mixer is null)
            {
                input.CopyTo(shifted);
            }
            else
            {
                _mixer.Process(input, shifted);
            }

            output.Advance(input.Length);
        }

        public override void OnMark(Mark mark, Output<Complex32> output)
        {
            if (mark is Retuned { Shift: double shift })
            {
                (_isOutside, _mixer, mark) = (Math.Abs(offset - shift) > Format.Rate / 2, MixerFor((offset - shift) / Format.Rate % 1),
                    new Retuned(0));
                if (_isOutside && !_hasWarned)
                {
                    _hasWarned = true;
                    Warn("The radio was retuned so far that the signal lies outside its band. Such parts count as silence.");
                }
            }

            output.Forward(mark);
        }

        private static Mixer? MixerFor(double cyclesPerSample) => cyclesPerSample == 0 ? null : new(-cyclesPerSample);
    }
}
