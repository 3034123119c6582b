namespace SdrBlocks.Blocks;

/// <summary>Cuts a stream into whole steps of several samples, wherever its chunks end.</summary>
/// <param name="length">The samples of a step.</param>
/// <param name="lead">Zeros to put in front of the stream.</param>
internal sealed class StepBuffer(int length, int lead = 0)
{
    /// <summary>The most steps that are given at once.</summary>
    public const int MostSteps = 1024;

    private readonly Complex32[] _held = new Complex32[lead + length - (lead % length)];
    private readonly int _length = length;
    private readonly int _lead = lead;
    private int _count = lead;

    /// <summary>Takes the next steps off the input, if there is a whole one. They are valid until the next call.</summary>
    public bool TryTake(ref ReadOnlySpan<Complex32> input, out ReadOnlySpan<Complex32> steps)
    {
        if (_count == 0 && input.Length >= _length)
        {
            steps = input[..(Math.Min(input.Length / _length, MostSteps) * _length)];
            input = input[steps.Length..];
            return true;
        }

        int more = Math.Min(input.Length, _length - (_count % _length));
        input[..more].CopyTo(_held.AsSpan(_count));
        input = input[more..];
        _count += more;
        steps = more > 0 && _count % _length == 0 ? _held.AsSpan(0, _count) : [];
        _count -= steps.Length;
        return !steps.IsEmpty;
    }

    public void Reset()
    {
        Array.Clear(_held);
        _count = _lead;
    }
}
