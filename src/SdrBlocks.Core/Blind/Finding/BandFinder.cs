using SdrBlocks.Core.Filters;

namespace SdrBlocks.Core.Blind;

/// <summary>Finds the candidates of the modes that share one signal.</summary>
internal sealed class BandFinder
{
    /// <summary>The most samples for one call.</summary>
    public const int PieceSamples = 4096;

    /// <summary>The symbols that are kept before the earliest frame that may yet be found.</summary>
    private const int Lead = 96;

    private const int Margin = BlindFormat.Margin;

    private readonly Band _band;
    private readonly FmReceiver? _fm;
    private readonly DcSpike? _spike;
    private readonly Mixer? _mixer;
    private readonly Resampler? _resampler;
    private readonly SymbolStream _stream;
    private readonly (int Mode, FrameSearch Search)[] _searches;
    private readonly Action<BlindCandidate> _offer;
    private readonly Complex32[] _mixed = new Complex32[PieceSamples], _resampled;
    private readonly List<FrameSpan> _spans = [];
    private readonly int _mostSymbols;

    /// <summary>The input's samples for each of the band's.</summary>
    private readonly double _step;

    public BandFinder(BlindFormat format, int[] modes, int ahead, Action<BlindCandidate> offer)
    {
        (_band, _offer) = (format.Bands[modes[0]], offer);
        BlindSignal signal = _band.Signal;
        _searches = Array.ConvertAll(modes, mode => (mode, FrameSearch.Create(format.Marks[mode])));
        (_mostSymbols, _step) = (modes.Max(mode => format.Marks[mode].MostSymbols), format.SampleRate / signal.Baud / _band.Rate);
        _fm = signal.Fm is { } fm ? new(format.SampleRate, fm.BandwidthHz, fm.MaxOffsetHz) : null;
        _spike = format.IsReal || _fm is not null ? null : new(format.SampleRate);
        _mixer = signal.CarrierHz == 0 ? null : new(-signal.CarrierHz / signal.Baud / _band.InputRate);
        _resampler = _band.Filter is null ? null : new(_band.Filter, _band.InputRate / _band.Rate);
        _resampled = new Complex32[_resampler?.MaxOutput(PieceSamples) ?? 0];
        _stream = new(_band, signal.Keying == Keying.Frequency || modes.Any(mode => format.Marks[mode].HasFlags), ahead);
        Reset();
    }

    /// <summary>The most input samples that follow a frame's start before it is found.</summary>
    public double Delay => (1.2 * (_mostSymbols + _stream.Delay) * _band.Rate * _step) + (_fm?.Delay ?? 0);

    /// <summary>No frame that begins before this input sample is still to be found.</summary>
    public double Settled { get; private set; }

    public void Write(ReadOnlySpan<Complex32> input)
    {
        _fm?.Write(input);
        Take(_fm is null ? input : _fm.Read());
    }

    public void Finish()
    {
        _fm?.End();
        while (_fm is not null && _fm.Read() is { IsEmpty: false } audio)
        {
            Take(audio);
        }

        _stream.Samples.Append(_resampled.AsSpan(0, _resampler?.Finish(_resampled) ?? 0));
        _stream.EndSamples();
        Advance();
        _stream.EndTrack(_mostSymbols + 512);
        Search();
        Reset();
    }

    private void Reset()
    {
        Settled = 0;
        _fm?.Reset();
        _spike?.Reset();
        _mixer?.Reset();
        _stream.Reset(2 * Lead);
        Array.ForEach(_searches, each => each.Search.Reset(Lead));
    }

    private void Take(ReadOnlySpan<Complex32> input)
    {
        for (int count; !input.IsEmpty; input = input[count..])
        {
            count = Math.Min(input.Length, PieceSamples);
            Span<Complex32> mixed = _mixed.AsSpan(0, count);
            input[..count].CopyTo(mixed);
            _spike?.Remove(mixed);
            _mixer?.Process(mixed, mixed);
            _stream.Samples.Append(_resampler is null ? mixed : _resampled.AsSpan(0, _resampler.Process(mixed, _resampled)));
            Advance();
        }
    }

    private void Advance()
    {
        while (_stream.Advance())
        {
            long settled = Search();
            Settled = _stream.Track.Slice(settled, 1)[0].Time * _step;
            _stream.Track.DiscardBefore(settled - Lead);
            _stream.Means.DiscardBefore(settled - Lead);
            _stream.Samples.DiscardBefore(Math.Min(_stream.Needed, (long)_stream.Track.Held[0].Time));
        }
    }

    /// <summary>Returns the first symbol at which a frame may yet be found.</summary>
    private long Search()
    {
        long settled = long.MaxValue;
        foreach ((int mode, FrameSearch search) in _searches)
        {
            _spans.Clear();
            search.Advance(_stream.Means, _spans);
            settled = Math.Min(settled, search.Settled);
            foreach (FrameSpan span in _spans)
            {
                _offer(Cut(span, mode, search.Mark));
            }
        }

        return settled;
    }

    private BlindCandidate Cut(FrameSpan span, int mode, FrameMark mark)
    {
        TrackPoint[] track = _stream.Track.Slice(span.First - Margin, span.Symbols + (2 * Margin)).ToArray();
        double pad = 8 * _band.Rate, position = track[Margin + mark.Known[0].Offset].Time * _step;
        long first = Math.Clamp((long)(track[0].Time - pad), _stream.Samples.Start, _stream.Samples.End);
        long end = Math.Clamp((long)(track[^1].Time + pad), first, _stream.Samples.End);
        foreach (ref TrackPoint point in track.AsSpan())
        {
            point.Time -= first;
        }

        return new(_stream.Samples.Slice(first, (int)(end - first)).ToArray(), track)
        {
            Position = Math.Max(0, position),
            Mode = mode,
            IsInverted = span.IsInverted,
        };
    }
}
