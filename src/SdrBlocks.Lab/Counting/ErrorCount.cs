namespace SdrBlocks.Lab;

/// <summary>The errors of a receiver after one of its iterations.</summary>
public readonly record struct ErrorCount(Tally OfBits, Tally OfFrames)
{
    /// <summary>The trials.</summary>
    public long Trials => OfBits.Trials;

    /// <summary>The data bits counted.</summary>
    public long Bits => OfBits.Items;

    /// <summary>The wrong ones.</summary>
    public long Errors => OfBits.Errors;

    /// <summary>The frames with a wrong bit.</summary>
    public long FrameErrors => OfFrames.Errors;

    /// <summary>One trial of several frames.</summary>
    public static ErrorCount OfTrial(long bits, long errors, long frames, long frameErrors) =>
        new(new(1, bits, errors, errors * errors), new(1, frames, frameErrors, frameErrors * frameErrors));

    /// <summary>One trial of one frame.</summary>
    public static ErrorCount OfFrame(long bits, long errors) => OfTrial(bits, errors, 1, Math.Sign(errors));

    /// <summary>Both together.</summary>
    public static ErrorCount operator +(ErrorCount left, ErrorCount right) =>
        new(left.OfBits + right.OfBits, left.OfFrames + right.OfFrames);

    /// <summary>The one without a part of it.</summary>
    public static ErrorCount operator -(ErrorCount all, ErrorCount part) => new(all.OfBits - part.OfBits, all.OfFrames - part.OfFrames);
}
