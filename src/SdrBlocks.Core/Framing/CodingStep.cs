using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Framing;

/// <summary>
/// One step between a payload and the bits on the air. It turns one bit string into another, and starts afresh in each frame.
/// Bits are one byte each.
/// </summary>
public abstract class CodingStep
{
    private protected CodingStep()
    {
    }

    /// <summary>Whether its decoder corrects errors, and so has something to tell a detector.</summary>
    internal virtual bool Corrects => false;

    /// <summary>If each input bit is the sum of some outputs: how far back those lie, and a bit that is added to them.</summary>
    internal virtual (int[] Delays, int Added)? Inverse => null;

    /// <summary>The bits that so many become; where that depends on their values, the most.</summary>
    public virtual int OutputLength(int inputBits) => inputBits;

    /// <summary>Codes a bit string.</summary>
    /// <param name="bits">The input.</param>
    /// <param name="start">The state before the first bit, for a step that may start in any.</param>
    public abstract byte[] Encode(ReadOnlySpan<byte> bits, int start = 0);

    /// <summary>What it does, with every polynomial written out.</summary>
    public abstract override string ToString();

    /// <summary>Why it cannot take so many bits, or null if it can.</summary>
    internal virtual string? Objection(int inputBits) => null;

    /// <summary>If it checks: the most likely that random bits pass.</summary>
    internal virtual double? Chance(int inputBits) => null;

    internal abstract StepDecoder CreateDecoder();
}

/// <summary>The LLRs on both sides of a step, for one frame. A positive one is a 0.</summary>
internal readonly ref struct StepFrame
{
    /// <summary>What the channel's side says of the step's output.</summary>
    public Span<float> Coded { get; init; }

    /// <summary>What the payload's side says of its input.</summary>
    public Span<float> Priors { get; init; }

    /// <summary>The start that is assumed, for a step that needs one.</summary>
    public int Start { get; init; }

    /// <summary>Whether the LLRs are true to scale, and worth sums of probabilities in place of their largest terms.</summary>
    public bool IsExact { get; init; }
}

/// <summary>The soft inverse of a step. Each direction gives extrinsics. One instance serves one thread.</summary>
internal abstract class StepDecoder
{
    /// <summary>Writes what the output says of the input, and returns whether its check holds, if it has one.</summary>
    public abstract bool Decode(StepFrame frame, Span<float> data);

    /// <summary>
    /// Writes what the input says of the output. Before a frame's first <see cref="Decode"/>, that is only its known bits.
    /// </summary>
    public virtual void Feed(StepFrame frame, Span<float> extrinsics) => extrinsics.Clear();

    /// <summary>Starts a new frame.</summary>
    public virtual void Reset()
    {
    }

    /// <summary>Reads the start of a frame of unknown length, and returns the input bits that it has reached.</summary>
    /// <param name="frame">Its priors are zeros, as many as its coded bits.</param>
    /// <param name="data">Room for as many.</param>
    /// <param name="isAll">No more will come, so nothing is to be held back.</param>
    public virtual int Peek(StepFrame frame, Span<float> data, bool isAll)
    {
        Decode(frame, data);
        return data.Length;
    }

    /// <summary>The <see cref="Peek"/> of a step that puts so many bits in front.</summary>
    protected static int PeekPast(int bits, StepFrame frame, Span<float> data)
    {
        Span<float> rest = frame.Coded[Math.Min(bits, frame.Coded.Length)..];
        rest.CopyTo(data);
        return rest.Length;
    }

    /// <summary>The LLR of the sum of two bits, in the max-log form.</summary>
    protected static float Sum(float one, float other) => MathF.CopySign(float.MinNative(Math.Abs(one), Math.Abs(other)), one * other);

    /// <summary>The same, with a line for the correction ln(1 + e^−x) if it is to be exact.</summary>
    protected static float Sum(float one, float other, bool isExact) => Sum(one, other) + (!isExact ? 0
        : float.MaxNative(0, 0.625f - (Math.Abs(one + other) / 4)) - float.MaxNative(0, 0.625f - (Math.Abs(one - other) / 4)));

    protected static float Clip(float llr) => Math.Clamp(llr, -Llr.Certain, Llr.Certain);
}
