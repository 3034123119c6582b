using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Blind;

/// <summary>Where a frame may lie in the stream of symbols.</summary>
internal readonly record struct FrameSpan(long First, int Symbols, bool IsInverted);

/// <summary>Looks for one kind of frame in a stream of symbols' means.</summary>
internal abstract class FrameSearch(FrameMark mark)
{
    private float[] _bits = [], _scratch = [];

    /// <summary>No frame that begins before this symbol is still to be found.</summary>
    public long Settled { get; protected set; }

    public FrameMark Mark { get; } = mark;

    public static FrameSearch Create(FrameMark mark) => mark.HasFlags ? new FlagSearch(mark) : new SyncSearch(mark);

    public virtual void Reset(long first) => Settled = first;

    /// <summary>Adds the frames that the symbols so far hold whole, with their margins.</summary>
    public abstract void Advance(History<float> symbols, List<FrameSpan> found);

    protected Span<float> Bits(History<float> symbols, long first, int count)
    {
        Span<float> bits = Scratch.Of(ref _bits, count);
        Mark.Undo(symbols.Slice(first - Mark.Reach, count + Mark.Reach + 1), bits, Scratch.Of(ref _scratch, count + Mark.Reach + 1));
        return bits;
    }
}

/// <summary>
/// Scores each place by the log-likelihood ratio of the sync word and random bits. Its exponential has a mean of 1 on random bits,
/// however the symbols are scaled, so a threshold bounds the false alarms.
/// </summary>
internal sealed class SyncSearch(FrameMark mark) : FrameSearch(mark)
{
    private const float Threshold = 8.5f, RivalLead = 6;

    /// <summary>No bit counts as surer than this, so a few wrong ones are borne.</summary>
    private const float Surest = 0.94f;

    private readonly List<(long First, float Score, bool IsInverted)> _peaks = [];
    private float[] _ones = [], _zeros = [], _upright = [], _inverted = [];
    private long _scanned;

    public override void Reset(long first)
    {
        base.Reset(_scanned = first);
        _peaks.Clear();
    }

    public override void Advance(History<float> symbols, List<FrameSpan> found)
    {
        Scan(symbols, (int)(symbols.End - Mark.Known[^1].Offset - 2 - _scanned));
        long ripe = Math.Max(Settled, Math.Min(_scanned - 256, symbols.End - Mark.MostSymbols - BlindFormat.Margin));
        foreach ((long first, float score, bool isInverted) in _peaks)
        {
            if (first >= Settled && first < ripe && Stands(first, score) && (Mark.IsCoded || IsOpen(symbols, first)))
            {
                found.Add(new(first, Mark.MostSymbols, isInverted));
            }
        }

        Settled = ripe;
        _peaks.RemoveRange(0, _peaks.FindLastIndex(peak => peak.First < Settled - Mark.LeastSymbols) + 1);
    }

    /// <summary>
    /// Frames do not overlap, so a far better peak rules one out. At a distance of whole bytes less is enough, because a Reed-Solomon
    /// codeword that is shifted so can pass for another. Of two equals the later may be a sync word in the data.
    /// </summary>
    private bool Stands(long first, float score)
    {
        foreach ((long other, float otherScore, _) in _peaks)
        {
            float lead = (other - first) % 8 != 0 ? RivalLead : other > first ? RivalLead / 2 : 0;
            if (Math.Abs(other - first) < 0.9 * Mark.LeastSymbols && otherScore > score + lead)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Noise's first LLRs give a mean size of about 0.74.</summary>
    private bool IsOpen(History<float> symbols, long first) =>
        FloatSpan.SumOfMagnitudes(symbols.Slice(first, Mark.LeastSymbols)) > 0.77 * Mark.LeastSymbols;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Scan(History<float> symbols, int count)
    {
        if (count <= 0)
        {
            return;
        }

        Span<float> bits = Bits(symbols, _scanned, count + Mark.Known[^1].Offset);
        Span<float> zeros = Scratch.Of(ref _zeros, bits.Length), ones = Scratch.Of(ref _ones, bits.Length);
        Span<float> upright = Scratch.Of(ref _upright, count), inverted = Scratch.Of(ref _inverted, count);
        zeros.Fill(1);
        ones.Fill(1);
        FloatSpan.AddScaled(bits, Surest, zeros);
        FloatSpan.AddScaled(bits, -Surest, ones);
        FloatSpan.Log(zeros, zeros);
        FloatSpan.Log(ones, ones);
        upright.Clear();
        inverted.Fill(Mark.HasPolarity ? 0 : float.MinValue);
        foreach ((int offset, float sign) in Mark.Known)
        {
            FloatSpan.Add(upright, (sign > 0 ? zeros : ones).Slice(offset, count), upright);
            FloatSpan.Add(inverted, (sign > 0 ? ones : zeros).Slice(offset, count), inverted);
        }

        for (int n = 0; n < count; n++)
        {
            if (upright[n] > Threshold || inverted[n] > Threshold)
            {
                _peaks.Add((_scanned + n, Math.Max(upright[n], inverted[n]), inverted[n] > upright[n]));
            }
        }

        _scanned += count;
    }
}

/// <summary>
/// Offers what follows the last of a run of HDLC flags, if it is nearly clean up to another flag. So a 16-bit CRC is never tried on noise.
/// A doubtful flag may be an error inside the frame, and then the span goes on to the next.
/// </summary>
internal sealed class FlagSearch(FrameMark mark) : FrameSearch(mark)
{
    private const int Flag = 0x7e, FlagBits = 8;

    /// <summary>The errors that the symbols may expect of themselves: so many, and so many for each symbol.</summary>
    private const float MostErrors = 10, MostErrorRate = 0.02f;

    private const float SureFlag = 0.998f;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Advance(History<float> symbols, List<FrameSpan> found)
    {
        int lead = Mark.Known[0].Offset, count = (int)(symbols.End - BlindFormat.Margin - 1 - Settled - lead), start = 0;
        if (count <= 2 * FlagBits)
        {
            return;
        }

        ReadOnlySpan<float> bits = Bits(symbols, Settled + lead, count), means = symbols.Slice(Settled + lead, count);
        for (int recent = 0, n = 0; n < count; n++)
        {
            recent = ((recent << 1) | (bits[n] < 0 ? 1 : 0)) & 0xff;
            start = Math.Max(0, n - FlagBits + 1);
            if (recent == Flag && n >= FlagBits - 1)
            {
                if (Close(bits[(n + 1)..], means[(n + 1)..]) is not int length)
                {
                    break;
                }

                if (length > 0)
                {
                    found.Add(new(Settled + start, lead + FlagBits + length, IsInverted: false));
                }
            }
        }

        Settled += start;
    }

    /// <summary>The symbols up to the end of the last flag that may close a frame; 0 if there is none, and null if that is open.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int? Close(ReadOnlySpan<float> bits, ReadOnlySpan<float> means)
    {
        (int length, int recent, float errors) = (0, 0, 0);
        for (int n = 1; n <= bits.Length; n++)
        {
            recent = ((recent << 1) | (bits[n - 1] < 0 ? 1 : 0)) & 0xff;
            errors += (1 - Math.Abs(means[n - 1])) / 2;
            if (errors > MostErrors || n > Mark.MostSymbols - Mark.Known[0].Offset - FlagBits)
            {
                return length;
            }

            if (recent == Flag && n >= FlagBits - 1)
            {
                length = n >= Mark.LeastSymbols + FlagBits && errors < MostErrorRate * n ? n : length;
                if (n <= FlagBits || AreSure(bits[(n - FlagBits)..n]))
                {
                    return length;
                }
            }
        }

        return null;
    }

    private static bool AreSure(ReadOnlySpan<float> flag)
    {
        Span<float> sizes = stackalloc float[FlagBits];
        FloatSpan.Abs(flag, sizes);
        return FloatSpan.Min(sizes) > SureFlag;
    }
}
