using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Estimation;
using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Core.Bursts;

/// <summary>What all bursts of a protocol share.</summary>
/// <param name="Constellation">How bits become symbols.</param>
/// <param name="Code">How the payload is coded. Its bits fill the segments one after the other.</param>
/// <param name="Segments">The separate transmissions of one burst.</param>
/// <param name="Symbols">The symbols of a segment, from each sender.</param>
/// <param name="Taps">The delays, one symbol apart, within which the finder has placed the channel.</param>
public sealed record BurstFormat(Constellation Constellation, FrameCode Code, int Segments, int Symbols, int Taps) : IBurstFormat
{
    /// <summary>The senders and the receivers; by default one of each.</summary>
    public ChannelShape Shape { get; init; } = ChannelShape.Scalar;

    /// <summary>Whether each sender has a frame of its own. If not, one frame's symbols go to the senders in turn.</summary>
    public bool IsMultiuser { get; init; }

    /// <summary>
    /// The layouts of all transmitters that share the channel and the code. Trainings are never quite orthogonal, so a burst can decode
    /// to a stronger rival's frame. A frame therefore counts only if no other layout fits it better than the burst's own.
    /// </summary>
    public IReadOnlyList<BurstLayout> Rivals { get; init; } = [];

    /// <summary>How the frames share the data bits.</summary>
    public FrameTurns Turns => new(IsMultiuser ? Shape.Senders : 1, Constellation.BitsPerSymbol);

    /// <summary>The samples of a segment: all that its symbols reach.</summary>
    public int SegmentSamples => (Symbols + Taps - 1) * Shape.Receivers;

    IBurstModel IBurstFormat.CreateModel(BurstReceiverOptions options) => new SegmentModel(this, options);
}

/// <summary>One candidate transmission, as a finder cuts it: one sample a symbol, with timing and carrier offset taken out.</summary>
/// <param name="Samples">The segments, end to end. A segment's first sample is the first that its first symbol reaches.</param>
/// <param name="Layout">The known bits of each segment, step by step and then sender by sender.</param>
/// <param name="Prior">What is expected of each segment's channel.</param>
/// <param name="NoiseVariance">A first estimate of the noise, if the finder has one.</param>
public readonly record struct BurstSignal(
    ReadOnlyMemory<Complex32> Samples, BurstLayout Layout, ChannelPrior Prior, float? NoiseVariance = null) : IBurstSignal;

/// <summary>What the burst receiver made of a burst.</summary>
/// <param name="Ok">Whether the check holds.</param>
/// <param name="Payload">The payload, or its last guess.</param>
/// <param name="SnrDb">Es/N₀ over the whole burst, and all its receivers together.</param>
/// <param name="Passes">The passes of detector and decoder that were run.</param>
public readonly record struct BurstResult(bool Ok, byte[] Payload, double SnrDb, int Passes)
{
    /// <summary>The different words whose check was tried. Each gives noise a chance.</summary>
    public int Checks { get; init; } = Passes;

    /// <summary>If the likeliest word failed its check and another passed: how many were tried before that one.</summary>
    public int? Guessed { get; init; }

    /// <summary>
    /// Any other frame that passes the check is less likely by at least so many nats, on the last pass's soft bits.
    /// It is 0 without <see cref="BurstReceiverOptions.MeasuresMargin"/>.
    /// </summary>
    public float Margin { get; init; }

    /// <summary>False if the receiver found nothing that it could take for a frame.</summary>
    public bool IsConfirmed { get; init; } = true;

    /// <summary>Where the receiver has measured them: the seconds from the finder's time to the frame's start, and its length.</summary>
    public (double Delay, double Duration)? Seconds { get; init; }
}
