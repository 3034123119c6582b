using SdrBlocks.Core.Filters;

namespace SdrBlocks.Core.Blind;

/// <summary>Takes a track's carrier out of a signal, filters it, and samples it in step with the track's symbols.</summary>
/// <param name="response">The filter.</param>
/// <param name="perSymbol">The samples of each symbol.</param>
/// <param name="offset">Where the first of them lies, in symbols from the centre.</param>
internal sealed class TrackSampler(ImpulseResponse response, int perSymbol, double offset)
{
    /// <summary>Time and phase are taken as straight over so many symbols.</summary>
    private const int Piece = 8;

    private readonly Interpolator _interpolator = new(response);
    private Complex32[] _mixed = [], _output = [];

    /// <summary>The result lasts until the next call. There is silence around the samples.</summary>
    public Span<Complex32> Sample(ReadOnlySpan<Complex32> samples, ReadOnlySpan<TrackPoint> track)
    {
        int pad = (int)(4 * (track[^1].Time - track[0].Time) / (track.Length - 1)) + _interpolator.Before + _interpolator.After;
        int start = (int)track[0].Time - pad, end = (int)track[^1].Time + pad;
        Span<Complex32> mixed = Scratch.Of(ref _mixed, end - start), output = Scratch.Of(ref _output, track.Length * perSymbol);
        mixed.Clear();
        (int first, int last) = (Math.Clamp(start, 0, samples.Length), Math.Clamp(end, 0, samples.Length));
        samples[first..last].CopyTo(mixed[Math.Clamp(first - start, 0, mixed.Length)..]);
        for (int k = 0, done = 0; k < track.Length && (track[0].Phase != 0 || track[^1].Phase != 0); k += Piece)
        {
            (TrackPoint from, TrackPoint to, _) = Ends(track, k);
            int until = k + Piece < track.Length ? (int)to.Time - start : mixed.Length;
            double frequency = (to.Phase - from.Phase) / (to.Time - from.Time);
            Mixer.Rotate(mixed[done..until], -from.Phase - (frequency * (start + done - from.Time)), -frequency);
            done = until;
        }

        for (int k = 0; k < track.Length; k += Piece)
        {
            (TrackPoint from, TrackPoint to, int symbols) = Ends(track, k);
            double period = (to.Time - from.Time) / symbols;
            Span<Complex32> piece = output[(k * perSymbol)..(Math.Min(k + Piece, track.Length) * perSymbol)];
            _interpolator.Sample(mixed, start, track[k].Time + (offset * period), period / perSymbol, 0, piece);
        }

        return output;
    }

    private static (TrackPoint From, TrackPoint To, int Symbols) Ends(ReadOnlySpan<TrackPoint> track, int k)
    {
        (int from, int to) = (Math.Min(k, track.Length - 2), Math.Min(k + Piece, track.Length - 1));
        return (track[from], track[to], to - from);
    }
}
