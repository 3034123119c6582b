using System.Numerics;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Blind;

/// <summary>
/// Follows a drifting carrier through a window, as a <see cref="Ridge"/> through a score for each frequency and each frame of
/// a spectrogram. Frequencies are in cycles a symbol.
/// </summary>
internal abstract class CarrierSearch
{
    /// <summary>The fastest drift that is followed, in hertz a second. A low orbit at 437 MHz gives up to 200.</summary>
    private const double MostDrift = 300;

    private readonly Fft _fft;
    private readonly Ridge _ridge = new();
    private readonly Complex32[] _window, _frame;
    private readonly double _rate, _columnWidth;
    private float[] _scores = [];
    private double[] _path = [];

    /// <param name="rate">Samples a symbol.</param>
    /// <param name="baud">Symbols a second.</param>
    /// <param name="maxOffset">How far to look.</param>
    /// <param name="frameSymbols">A frame has at least so many symbols, and fewer than twice as many.</param>
    /// <param name="columnsPerBin">The scores for each bin of the spectrum.</param>
    protected CarrierSearch(double rate, double baud, double maxOffset, double frameSymbols, int columnsPerBin)
    {
        _fft = new((int)BitOperations.RoundUpToPowerOf2((uint)(frameSymbols * rate)));
        (_rate, _frame, BinWidth) = (rate, new Complex32[Size], rate / Size);
        _window = [.. Enumerable.Range(0, Size).Select(n => new Complex32(MathF.Sin(MathF.PI * (n + 0.5f) / Size), 0))];
        CentreBins = LaneMemory.RoundUp((int)(2 * maxOffset / BinWidth) + 1, Ridge.Grain);
        (Columns, _columnWidth) = (CentreBins * columnsPerBin, BinWidth / columnsPerBin);
        FrameRate = 2 * BinWidth * baud;
        Drift = MostDrift / FrameRate / baud;
    }

    protected int Size => _fft.Size;

    protected double BinWidth { get; }

    /// <summary>Frames a second.</summary>
    protected double FrameRate { get; }

    /// <summary>The most that the frequency changes from frame to frame.</summary>
    protected double Drift { get; }

    /// <summary>The bins in which the carrier may lie; the middle one is 0 Hz.</summary>
    protected int CentreBins { get; }

    protected int Columns { get; }

    /// <summary>Sets the phase of each point, from its time.</summary>
    public void Find(ReadOnlySpan<Complex32> samples, Span<TrackPoint> track)
    {
        ReadOnlySpan<double> path = Find(samples);
        for (int k = 1; k < track.Length; k++)
        {
            track[k].Phase = track[k - 1].Phase + (FrequencyAt(path, track[k].Time) * (track[k].Time - track[k - 1].Time) / _rate);
        }
    }

    /// <summary>The frequency in each frame.</summary>
    public ReadOnlySpan<double> Find(ReadOnlySpan<Complex32> samples)
    {
        int frames = (2 * samples.Length / Size) - 1;
        Span<float> scores = Scratch.Of(ref _scores, frames * Columns);
        Begin(frames);
        for (int frame = 0; frame < frames; frame++)
        {
            ComplexSpan.Multiply(samples[(frame * Size / 2)..], _window, _frame);
            _fft.Forward(_frame, _frame);
            Take(frame, _frame, scores.Slice(frame * Columns, Columns));
        }

        Complete(scores);
        RidgeMoves moves = Moves((float)Math.Min(8, Drift / _columnWidth));
        Span<int> columns = _ridge.Find(scores, Columns, moves, isCyclic: false);
        Span<double> path = Scratch.Of(ref _path, frames);
        for (int frame = 0, start = 0; frame < frames; frame++)
        {
            path[frame] = (columns[frame] - (Columns / 2)) * _columnWidth;
            if (frame == frames - 1 || Math.Abs(columns[frame + 1] - columns[frame]) > moves.MostStep)
            {
                Sliding.Smooth(path[start..(frame + 1)], 2);
                start = frame + 1;
            }
        }

        Refine(path);
        return path;
    }

    /// <summary>The frequency of a path at a sample.</summary>
    public double FrequencyAt(ReadOnlySpan<double> path, double sample) =>
        Sliding.At(path, Math.Clamp((2 * sample / Size) - 1, 0, path.Length - 1));

    /// <param name="drift">The <see cref="Drift"/> in columns.</param>
    protected abstract RidgeMoves Moves(float drift);

    protected virtual void Begin(int frames)
    {
    }

    /// <summary>Takes one frame's spectrum, and may score it at once.</summary>
    protected abstract void Take(int frame, ReadOnlySpan<Complex32> spectrum, Span<float> scores);

    /// <summary>Scores the frames, if that needs them all.</summary>
    protected virtual void Complete(Span<float> scores)
    {
    }

    /// <summary>May improve the path, and learn more along it.</summary>
    protected virtual void Refine(Span<double> path)
    {
    }
}
