using System.Diagnostics;
using SdrBlocks.Core.Inspection;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Blocks;

/// <summary>The mean spectrum of a stretch of the input.</summary>
/// <param name="Serial">A later row has a higher one, and so has a row that replaces others.</param>
/// <param name="Time">Seconds from the start of the input.</param>
/// <param name="Duration">Seconds from there to its end.</param>
/// <param name="Power">From the lowest frequency to the highest; for real samples from 0 Hz. A complex tone of amplitude 1 gives 1.</param>
public sealed record SpectrumRow(long Serial, double Time, double Duration, ReadOnlyMemory<float> Power);

/// <summary>
/// Watches an output's first channel, and keeps its spectrum over time in a bounded number of rows.
/// When they are full, it joins them in pairs. So it needs no length in advance, and shows a short input in detail and a long one whole.
/// </summary>
public sealed class Spectrogram : SinkStage<Complex32>
{
    /// <summary>A display scrolls once its rows come no faster than this.</summary>
    private static readonly TimeSpan ScrollInterval = TimeSpan.FromMilliseconds(25);

    private const double TimeShare = 0.01;

    private readonly Periodogram _periodogram;
    private readonly Complex32[] _segment;
    private readonly float[] _sum;
    private readonly int _mostRows;

    /// <summary>Only a display has one.</summary>
    private readonly TimeSpan? _allowance;
    private volatile SpectrumRow[] _rows = [];
    private long _serial, _rowSamples, _inRow, _samples, _began;
    private TimeSpan _spent;
    private double _rowTime;
    private int _segments;
    private bool _isTaking;

    private Spectrogram(StreamFormat format, int bins, int mostRows, TimeSpan? allowance) =>
        (Format, _periodogram, _segment, _sum, _mostRows, _allowance, _rowSamples) =
            (format, new(bins), new Complex32[bins], new float[bins], mostRows, allowance, bins);

    /// <summary>The format of the samples.</summary>
    public StreamFormat Format { get; }

    /// <summary>The rows so far, the oldest first. Any thread may ask.</summary>
    public IReadOnlyList<SpectrumRow> Rows => _rows;

    /// <summary>Watches every sample of an output. Call <see cref="Finish"/> when the graph has run.</summary>
    /// <param name="samples">The output.</param>
    /// <param name="bins">The length of a transform: a power of two.</param>
    /// <param name="mostRows">The rows that are kept.</param>
    public static Spectrogram Of(Port<Complex32> samples, int bins, int mostRows) => Attach(samples, bins, mostRows, allowance: null);

    /// <summary>
    /// As <see cref="Of"/>, for a display. It passes over samples in order to take only the allowance and 1 % of the time,
    /// and drops the oldest row in place of joining them once the rows come slowly enough to scroll.
    /// </summary>
    public static Spectrogram ForDisplay(Port<Complex32> samples, int bins, int mostRows, TimeSpan allowance) =>
        Attach(samples, bins, mostRows, allowance);

    /// <inheritdoc/>
    public override void Process(ReadOnlySpan<Complex32> input)
    {
        long start = Stopwatch.GetTimestamp();
        _began = _began == 0 ? start : _began;
        bool hasTime = _allowance is null || _spent < _allowance + (TimeShare * Stopwatch.GetElapsedTime(_began, start));
        int channels = Format.Channels;
        for (int next = (int)((channels - (InputPosition % channels)) % channels), count; next < input.Length; next += count * channels)
        {
            int filled = (int)(_inRow % _segment.Length);
            count = Math.Min(_segment.Length - filled, (input.Length - next + channels - 1) / channels);
            _rowTime = _inRow == 0 ? InputClock.TimeAt(InputPosition + next) : _rowTime;
            _isTaking = filled == 0 ? hasTime || _segments == 0 : _isTaking;
            if (_isTaking)
            {
                Take(input[next..], filled, count);
            }

            (_inRow, _samples) = (_inRow + count, _samples + count);
            if (_inRow == _rowSamples)
            {
                Finish();
            }
        }

        _spent += Stopwatch.GetElapsedTime(start);
    }

    /// <inheritdoc/>
    public override void OnMark(Mark mark)
    {
        if (mark is Gap)
        {
            Finish();
        }
    }

    /// <summary>Ends the row at hand.</summary>
    public override void Finish()
    {
        if (_segments > 0)
        {
            float[] power = _sum[(Format.IsReal ? _sum.Length / 2 : 0)..];
            FloatSpan.Multiply(power, 1f / _segments, power);
            Add(new(++_serial, _rowTime, _inRow / Format.ChannelRate, power));
        }

        Array.Clear(_sum);
        (_segments, _inRow) = (0, 0);
    }

    private static Spectrogram Attach(Port<Complex32> samples, int bins, int mostRows, TimeSpan? allowance)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(mostRows, 2);
        var spectrogram = new Spectrogram(samples.Format, bins, mostRows, allowance);
        samples.Tap(spectrogram);
        return spectrogram;
    }

    private void Take(ReadOnlySpan<Complex32> input, int filled, int count)
    {
        Span<Complex32> taken = _segment.AsSpan(filled, count);
        input[..count].CopyTo(taken);
        for (int n = 0, channels = Format.Channels; channels > 1 && n < count; n++)
        {
            taken[n] = input[n * channels];
        }

        if (filled + count == _segment.Length)
        {
            _periodogram.Add(_segment, _sum);
            _segments++;
        }
    }

    private void Add(SpectrumRow row)
    {
        SpectrumRow[] rows = [.. _rows, row];
        bool scrolls = _allowance is not null && Stopwatch.GetElapsedTime(_began) * ((double)_rowSamples / _samples) >= ScrollInterval;
        if (rows.Length >= _mostRows && !scrolls)
        {
            (rows, _rowSamples) = ([.. rows.Chunk(2).Select(pair => Join(pair[0], pair[^1]))], 2 * _rowSamples);
        }

        _rows = rows.Length > _mostRows ? rows[1..] : rows;
    }

    private SpectrumRow Join(SpectrumRow first, SpectrumRow second)
    {
        var power = new float[first.Power.Length];
        FloatSpan.Add(first.Power.Span, second.Power.Span, power);
        FloatSpan.Multiply(power, 0.5f, power);
        return new(++_serial, first.Time, second.Time + second.Duration - first.Time, power);
    }
}
