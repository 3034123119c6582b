using SdrBlocks.Core.Inspection;

namespace SdrBlocks.Core.Bursts;

/// <summary>How much work the burst receiver spends on a burst.</summary>
public sealed record BurstReceiverOptions : IterationOptions
{
    /// <summary>The most delays that the detector covers.</summary>
    public int Taps { get; init; } = 5;

    /// <summary>Above 0, each segment's detector covers the fewest delays that leave outside less than this share of the noise.</summary>
    public float Residue { get; init; }

    /// <summary>The likeliest codewords that are checked after a pass that failed. It needs a convolutional code.</summary>
    public int List { get; init; }

    /// <summary>Whether the list goes on after a success, to measure <see cref="BurstResult.Margin"/>.</summary>
    public bool MeasuresMargin { get; init; }

    /// <summary>
    /// Above 0, a burst that fails in white noise gets as many passes again behind a widely linear whitener of up to this order,
    /// which cancels an interferer. It needs real symbols, and one sender and one receiver.
    /// </summary>
    public int Whitening { get; init; }

    /// <summary>Whether each pass estimates the channel from the last one's soft bits too, and not from the known ones alone.</summary>
    public bool Reestimate { get; init; } = true;
}

/// <summary>
/// The one receiver behind every protocol's finder: estimate, detect, decode, check. After a failed check, the decoder's soft bits
/// improve the channel estimate and the detector's priors, and it tries again. Its budget counts passes, never time,
/// and it keeps nothing from one burst to the next, so results repeat. One instance serves one thread.
/// </summary>
public sealed class BurstReceiver
{
    private const double SnrLimitDb = 60;

    private readonly IBurstModel _model;

    /// <summary>Prepares for bursts of one format.</summary>
    public BurstReceiver(IBurstFormat format, BurstReceiverOptions? options = null) => _model = format.CreateModel(options ?? new());

    /// <summary>Decodes a burst of one frame. A clean one leaves after the first pass.</summary>
    public BurstResult Decode(IBurstSignal burst) => DecodeAll(burst)[0];

    /// <summary>Decodes all the frames of a burst together. Each one's soft bits help to detect the others.</summary>
    public BurstResult[] DecodeAll(IBurstSignal burst)
    {
        _model.Load(burst);
        while (_model.NextHypothesis())
        {
            do
            {
                _model.Detect();
            }
            while (_model.Decode());
        }

        return [.. _model.Results().Select(result => result with { SnrDb = Math.Clamp(result.SnrDb, -SnrLimitDb, SnrLimitDb) })];
    }

    /// <summary>What it saw of the last burst, which must have been confirmed.</summary>
    internal SignalView View() => _model.View();
}
