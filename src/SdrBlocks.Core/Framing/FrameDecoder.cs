namespace SdrBlocks.Core.Framing;

/// <summary>Decodes frames from the soft bits of any demodulator. One instance serves one thread.</summary>
/// <param name="chain">The frames' coding.</param>
public sealed class FrameDecoder(CodingChain chain)
{
    private readonly ChainDecoder _decoder = new(chain, chain.MostBits);
    private readonly int[] _starts = chain.StartsToTry();
    private readonly List<FramePlan> _plans = [];

    /// <summary>Returns the payload if the frame passes its check, and otherwise null.</summary>
    /// <param name="llrs">One for each bit on the air, from the frame's first on. Anything may follow the frame.</param>
    public byte[]? Decode(ReadOnlySpan<float> llrs)
    {
        _plans.Clear();
        foreach (int starts in _starts)
        {
            _decoder.Measure(llrs[..Math.Min(llrs.Length, chain.MostBits)], isAll: true, starts, _plans);
        }

        foreach (FramePlan plan in _plans)
        {
            _decoder.Reset(plan);
            if (plan.Lengths[^1] <= llrs.Length && _decoder.Decode(llrs[..plan.Lengths[^1]]))
            {
                return _decoder.Payload;
            }
        }

        return null;
    }
}
