using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Core.Bursts;

/// <summary>
/// A burst from one or more senders, each with a training of its own, in pieces that open it, close it and lie between its data.
/// Antennas share one frame; spread users each have their own. One plan serves the transmitter and the finder.
/// </summary>
/// <remarks>
/// Every second piece inside the burst comes a quarter of a run of data late. Evenly spaced ones would look alike at carrier offsets
/// that differ by one cycle from piece to piece.
/// </remarks>
internal sealed class BurstPlan : IBurstPlan
{
    private readonly byte[][] _trainings;
    private readonly float[][] _codes;

    /// <summary>Checks that the parts fit each other.</summary>
    /// <param name="constellation">How bits become symbols.</param>
    /// <param name="code">How a frame is coded. Its bits fill whole symbols of all its senders.</param>
    /// <param name="trainings">Each sender's known bits, one byte each.</param>
    /// <param name="pieces">The equal pieces into which they are cut.</param>
    /// <param name="spreading">Each user's chips for one symbol, if the senders are spread users.</param>
    public BurstPlan(
        Constellation constellation, FrameCode code, IReadOnlyList<byte[]> trainings, int pieces, IReadOnlyList<float[]>? spreading = null)
    {
        Require.InRange(trainings.Count, 1, 16, "The number of senders");
        Require.InRange(pieces, 2, 64);
        int bits = constellation.BitsPerSymbol;
        Require.That(
            trainings.All(training => training.Length == trainings[0].Length && training.Length % (pieces * bits) == 0)
            && trainings[0].Length >= 8 * pieces * bits,
            $"The trainings must be of one length, and fill {pieces} equal pieces of at least 8 symbols.",
            "Training");
        Require.That(
            trainings.DistinctBy(Convert.ToHexString).Count() == trainings.Count, "Each sender needs a training of its own.", "Training");
        Require.That(
            spreading is null
                || (spreading.Count == trainings.Count && spreading.All(chips => chips.Length == spreading[0].Length && chips.Length > 0)),
            "Each user needs a spreading code, and all are of one length.",
            nameof(spreading));
        (Constellation, Code, IsMultiuser, _trainings) = (constellation, code, spreading is not null, [.. trainings]);
        _codes = [.. spreading ?? [.. trainings.Select(_ => new float[] { 1 })]];
        (int data, int left) = Math.DivRem(code.CodedBits * Turns.Frames, bits * Senders);
        Require.That(left == 0, "The coded bits must fill whole symbols of every sender.", nameof(code));
        PieceSymbols = trainings[0].Length / bits / pieces;
        PieceStarts = [.. Enumerable.Range(0, pieces).Select(piece =>
            (piece * PieceSymbols) + (int)((long)data * ((4 * piece) + (piece < pieces - 1 ? piece % 2 : 0)) / (4 * (pieces - 1))))];
    }

    /// <summary>How bits become symbols.</summary>
    public Constellation Constellation { get; }

    /// <summary>How a frame is coded.</summary>
    public FrameCode Code { get; }

    /// <summary>Whether the senders are spread users.</summary>
    public bool IsMultiuser { get; }

    /// <summary>The antennas or users that send.</summary>
    public int Senders => _trainings.Length;

    /// <summary>The frames of a burst.</summary>
    public int Frames => IsMultiuser ? Senders : 1;

    /// <summary>The chips of a symbol; 1 without spreading.</summary>
    public int Chips => _codes[0].Length;

    /// <summary>The symbols that each sender sends.</summary>
    public int Symbols => PieceStarts[^1] + PieceSymbols;

    BurstPlan IBurstPlan.Outline => this;

    internal int PieceSymbols { get; }

    internal int[] PieceStarts { get; }

    private FrameTurns Turns => new(Frames, Constellation.BitsPerSymbol);

    /// <inheritdoc/>
    public Complex32[] Modulate(IReadOnlyList<ReadOnlyMemory<byte>> payloads)
    {
        Require.Length(payloads.Count, Frames, nameof(payloads));
        byte[] coded = new byte[Frames * Code.CodedBits], bits = new byte[Symbols * Senders * Constellation.BitsPerSymbol];
        for (int frame = 0; frame < Frames; frame++)
        {
            Turns.Put<byte>(frame, Code.Encode(payloads[frame].Span), coded);
        }

        Layout([.. Enumerable.Range(0, Senders)]).Assemble(coded, bits);
        Complex32[] symbols = Constellation.Map(bits);
        return [.. Enumerable.Range(0, symbols.Length * Chips).Select(
            i => symbols[(i / Senders / Chips * Senders) + (i % Senders)] * _codes[i % Senders][i / Senders % Chips])];
    }

    internal ReadOnlySpan<float> SpreadingOf(int sender) => _codes[sender];

    /// <summary>A sender's known symbols, piece after piece.</summary>
    internal Complex32[] TrainingOf(int sender) => Constellation.Map(_trainings[sender]);

    /// <summary>The layout with the senders in some order.</summary>
    internal BurstLayout Layout(int[] order)
    {
        (var layout, int bits) = (new BurstLayout(Constellation), Constellation.BitsPerSymbol);
        for (int piece = 0; piece < PieceStarts.Length; piece++)
        {
            IEnumerable<byte> known = Enumerable.Range(piece * PieceSymbols, PieceSymbols)
                .SelectMany(symbol => order.SelectMany(sender => _trainings[sender].Skip(symbol * bits).Take(bits)));
            layout = layout.Data((PieceStarts[piece] * Senders) - layout.Symbols).Known([.. known]);
        }

        return layout;
    }
}
