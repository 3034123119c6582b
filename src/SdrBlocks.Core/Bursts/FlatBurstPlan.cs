using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Core.Bursts;

/// <summary>
/// A burst for a channel without echoes, whose one gain fades or turns too fast for a training to tell it. The training's pieces
/// lie as in a <see cref="BurstPlan"/>, and serve to find it. One plan serves the transmitter, the finder and the receiver.
/// </summary>
internal sealed class FlatBurstPlan : IBurstPlan
{
    private readonly InnerCode _mapper;

    /// <summary>Checks that the parts fit each other.</summary>
    /// <param name="constellation">How bits become symbols.</param>
    /// <param name="code">How a frame is coded. Its bits fill whole symbols, or whole steps of the inner code.</param>
    /// <param name="inner">The encoder behind that code, if there is one.</param>
    /// <param name="training">The known bits, one byte each.</param>
    /// <param name="pieces">The equal pieces into which they are cut.</param>
    /// <param name="pilots">Puts the point of label 0 after every so many of the frame's symbols.</param>
    public FlatBurstPlan(Constellation constellation, FrameCode code, InnerCode? inner, byte[] training, int pieces, int? pilots = null)
    {
        InnerCode mapper = inner ?? InnerCode.None(constellation);
        Require.That(code.CodedBits % mapper.BitsPerStep == 0, "The coded bits must fill whole symbols.", nameof(code));
        Require.InRange(pilots ?? 1, 1, 1 << 16, nameof(pilots));
        int symbols = code.CodedBits / mapper.BitsPerStep * mapper.SymbolsPerStep;
        List<Complex32?> frame = [.. InnerCode.PilotFrame(symbols, pilots ?? symbols, constellation.Points[0])[1..^1]];
        Outline = new(constellation, new(BlockCode.None(frame.Count * constellation.BitsPerSymbol)), [training], pieces);
        foreach ((int start, Complex32[] piece) in Outline.PieceStarts.Zip(Outline.TrainingOf(0).Chunk(Outline.PieceSymbols)))
        {
            frame.InsertRange(start, piece.Cast<Complex32?>());
        }

        (Code, Known, _mapper) = (code, [.. frame], mapper.WithPilots(frame));
        Inner = inner is null ? null : _mapper;
    }

    /// <summary>How a frame is coded.</summary>
    public FrameCode Code { get; }

    /// <summary>The symbols of a burst.</summary>
    public int Symbols => Known.Length;

    /// <inheritdoc/>
    public BurstPlan Outline { get; }

    /// <summary>Each known symbol, and null for the others. Behind a differential encoder they are known only up to its phase.</summary>
    internal Complex32?[] Known { get; }

    /// <summary>The inner code with the known symbols in it, if there is one.</summary>
    internal InnerCode? Inner { get; }

    /// <inheritdoc/>
    public Complex32[] Modulate(IReadOnlyList<ReadOnlyMemory<byte>> payloads)
    {
        Require.Length(payloads.Count, 1, nameof(payloads));
        var symbols = new Complex32[Symbols];
        _mapper.Map(Code.Encode(payloads[0].Span), symbols);
        return symbols;
    }
}
