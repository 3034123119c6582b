using SdrBlocks.Core.Bursts;
using SdrBlocks.Core.Framing;

namespace SdrBlocks.Core.Blind;

/// <summary>One kind of frame in one signal.</summary>
/// <param name="Signal">The signal.</param>
/// <param name="Chain">The frames' coding, which has HDLC flags or a sync word, and a check.</param>
public sealed record BlindMode(BlindSignal Signal, CodingChain Chain);

/// <summary>
/// Frames in a binary signal that is demodulated first and searched for frames afterwards. That needs no known symbols on the air,
/// and bears a baud rate and a carrier that are far off. It is immutable.
/// </summary>
public sealed class BlindFormat : IBurstFormat
{
    /// <summary>The symbols that a candidate has on each side of its frame.</summary>
    internal const int Margin = 24;

    /// <param name="modes">What the input may hold.</param>
    /// <param name="sampleRate">The input's, in hertz.</param>
    /// <param name="isReal">Whether the input's samples are real.</param>
    /// <exception cref="ArgumentException">The input cannot hold a signal, or a kind of frame could not be found.</exception>
    public BlindFormat(IReadOnlyList<BlindMode> modes, double sampleRate, bool isReal)
    {
        Require.That(modes.Count > 0 && modes.All(mode => mode.Chain.Chance < 1), "It needs frames with a check.", nameof(modes));
        var bands =
            modes.Select(mode => mode.Signal).Distinct().ToDictionary(signal => signal, signal => new Band(signal, sampleRate, isReal));
        var marks = modes.Select(mode => mode.Chain).Distinct().ToDictionary(chain => chain, chain => new FrameMark(chain));
        (Modes, SampleRate, IsReal) = ([.. modes], sampleRate, isReal);
        (Bands, Marks) = ([.. modes.Select(mode => bands[mode.Signal])], [.. modes.Select(mode => marks[mode.Chain])]);
    }

    /// <summary>What the input may hold.</summary>
    public IReadOnlyList<BlindMode> Modes { get; }

    /// <summary>The input's, in hertz.</summary>
    public double SampleRate { get; }

    /// <summary>Whether the input's samples are real.</summary>
    public bool IsReal { get; }

    /// <summary>The most words that are tried against a CRC after the likeliest has failed.</summary>
    public int Guesses { get; init; } = 15;

    /// <summary>Each mode's; equal signals have the same.</summary>
    internal Band[] Bands { get; }

    internal FrameMark[] Marks { get; }

    IBurstModel IBurstFormat.CreateModel(BurstReceiverOptions options) => new BlindModel(this, options);
}

/// <summary>A stretch of signal in which a <see cref="BlindFinder"/> has seen a frame begin, with its first soft symbols.</summary>
public sealed class BlindCandidate : IBurstSignal
{
    internal BlindCandidate(Complex32[] samples, TrackPoint[] track) => (Samples, Track) = (samples, track);

    /// <inheritdoc/>
    public ReadOnlyMemory<Complex32> Samples { get; }

    /// <summary>Where its sync word or its last opening flag begins, in samples of the finder's input.</summary>
    public double Position { get; internal init; }

    /// <summary>Which of the format's modes it may be.</summary>
    public int Mode { get; internal init; }

    /// <summary>From <see cref="BlindFormat.Margin"/> symbols before the frame on.</summary>
    internal TrackPoint[] Track { get; }

    internal bool IsInverted { get; init; }
}
