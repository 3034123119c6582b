using SdrBlocks.Core.Filters;

namespace SdrBlocks.Blocks;

/// <summary>Runs any <see cref="StreamFilter"/>.</summary>
internal class FilterStage(StreamFormat format, StreamFilter filter) : Stage<Complex32, Complex32>(format)
{
    public override double Delay => filter.Delay + filter.Step;

    public override void Process(ReadOnlySpan<Complex32> input, Output<Complex32> output) =>
        output.Advance(filter.Process(input, output.GetSpan(filter.MaxOutput(input.Length))));

    public override void Flush(Output<Complex32> output) => output.Advance(filter.Finish(output.GetSpan(filter.MaxOutput(0))));
}
