namespace SdrBlocks.Blocks;

/// <summary>One sample out for each sample in, by a function that fills its second argument.</summary>
internal sealed class SampleMap(StreamFormat format, Action<ReadOnlySpan<Complex32>, Span<Complex32>> map)
    : Stage<Complex32, Complex32>(format)
{
    public override void Process(ReadOnlySpan<Complex32> input, Output<Complex32> output)
    {
        map(input, output.GetSpan(input.Length)[..input.Length]);
        output.Advance(input.Length);
    }
}
