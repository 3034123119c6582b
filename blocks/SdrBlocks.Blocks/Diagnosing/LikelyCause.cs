namespace SdrBlocks.Blocks;

/// <summary>Why a receiver may have given no frame.</summary>
public enum Cause
{
    /// <summary>The samples lie against their limit.</summary>
    Clipping,

    /// <summary>Frames pass once I and Q are exchanged.</summary>
    SwappedIq,

    /// <summary>Frames pass at another sample rate than the stated one.</summary>
    WrongSampleRate,

    /// <summary>Frames pass once the signal is moved to where the receiver listens.</summary>
    OffCenter,

    /// <summary>Frames are found far more often than chance would have it, but each fails its check.</summary>
    ChecksFail,

    /// <summary>There is a signal, but little above the noise.</summary>
    TooWeak,

    /// <summary>There is a strong signal, but the receiver finds no frame in it.</summary>
    OtherSignal,

    /// <summary>There is only noise, silence, or nothing.</summary>
    NoSignal,
}

/// <summary>A likely reason why no frame passed.</summary>
/// <param name="Cause">Its kind.</param>
/// <param name="Evidence">What was seen, for the user.</param>
/// <param name="Advice">What to try.</param>
public sealed record LikelyCause(Cause Cause, string Evidence, string Advice)
{
    /// <summary>The sample rate or the offset, in hertz, at which frames pass.</summary>
    public double? Hertz { get; init; }

    /// <summary>The evidence and the advice.</summary>
    public override string ToString() => $"{Evidence} {Advice}";
}
