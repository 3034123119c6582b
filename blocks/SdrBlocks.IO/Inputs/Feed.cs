using System.Buffers;
using System.Diagnostics;

namespace SdrBlocks.IO;

/// <summary>Where an <see cref="Intake"/> puts what it reads. It keeps the input's time through every kind of loss.</summary>
public sealed class Feed
{
    private const int EntryValues = 1 << 14, WaitingCapacity = 1 << 18, MostCapacity = 1 << 24, MostWarnings = 100;
    private const double LiveSeconds = 4, WarningSeconds = 10, PauseSeconds = 2;

    private readonly Intake _intake;
    private readonly SampleLayout _layout;
    private readonly int? _channel;

    /// <summary>The window that is wanted, in samples of the input.</summary>
    private readonly double _first, _end;
    private readonly Dictionary<string, long> _warned = [];
    private double _position;
    private (long Timestamp, DateTimeOffset Time)? _origin;
    private DateTimeOffset? _statedStart;
    private long _heard = Stopwatch.GetTimestamp();
    private Retuned? _retuned;
    private bool _hasWritten;
    private bool _isFlushed = true;
    private bool _isBroken = true;
    private bool _isDropping;
    private volatile Interruption _interruption;

    internal Feed(SignalInputBlock block, Intake intake)
    {
        (_intake, _layout, _channel) = (intake, intake.Layout, block.Channel);
        if (_channel >= _layout.Channels)
        {
            throw new BadInputException($"{intake.Name}: There is no channel {_channel}; it has {_layout.Channels}, counted from 0.");
        }

        if (block.Items is InputItems.SoftBits or InputItems.Bits && _layout.IsComplex)
        {
            throw new BadInputException($"{intake.Name}: It holds complex samples, but the flowgraph takes bits, which are real.");
        }

        if (block.SwapIq && !_layout.IsComplex)
        {
            throw new BadInputException($"{intake.Name}: It holds no I and Q that could be swapped.");
        }

        double perSecond = block.Items == InputItems.Frames ? 1 : _layout.Rate;
        (_first, _end) = ((block.Start ?? 0) * perSecond, ((block.Start ?? 0) + (block.Duration ?? double.PositiveInfinity)) * perSecond);
        (_first, _end) = block.Items == InputItems.Frames ? (_first, _end) : (Math.Round(_first), Math.Round(_end));
        Queue = new(intake.IsLive ? (int)Math.Clamp(LiveSeconds * _layout.Rate * _layout.Width, 1 << 20, MostCapacity) : WaitingCapacity);
        int channels = _channel is null ? _layout.Channels : 1;
        Format = new(_layout.Rate * channels)
        {
            CenterFrequency = _layout.CenterFrequency ?? block.CenterFrequency,
            StartTime = _layout.StartTime ?? block.StartTime,
            LateStartTime = intake is RecordingIntake ? null : () => _statedStart ?? _origin?.Time,
            IsLive = intake.IsLive,
            IsStored = intake.Progress is not null,
            Channels = channels,
            IsReal = block.Items == InputItems.Samples && !_layout.IsComplex,
        };
    }

    private enum Interruption
    {
        None,
        Idle,
        Lost,
    }

    /// <summary>False once the graph is stopping, or has had as much as was asked for.</summary>
    public bool IsWanted => !Stopping.IsCancellationRequested && (_interruption == Interruption.None ? _position : ClockPosition) < _end;

    /// <summary>The samples or frames written so far, wanted or not.</summary>
    public long Received { get; private set; }

    /// <summary>Seconds of the input so far, with those that are missing.</summary>
    public double Time => _layout.Rate > 0 ? _position / _layout.Rate : _position;

    /// <summary>By how many seconds a live input's samples lag behind the clock.</summary>
    public double Lag => _origin is null ? 0 : (ClockPosition - _position) / _layout.Rate;

    internal StreamFormat Format { get; }

    internal FeedQueue Queue { get; }

    internal CancellationToken Stopping { get; set; }

    internal Action<string>? Warning { get; set; }

    /// <summary>Takes the timestamp at which some work for the input began.</summary>
    internal Action<long>? CountWork { get; set; }

    internal LiveCounters? Counters { get; set; }

    /// <summary>How many of the next samples lie before the window.</summary>
    internal long Unwanted => long.CreateSaturating(Math.Max(0, Math.Ceiling(_first - _position)));

    internal double? WindowProgress => double.IsFinite(_end) ? Math.Clamp((_position - _first) / Math.Max(1, _end - _first), 0, 1) : null;

    /// <summary>Null while samples come.</summary>
    internal string? Trouble => _interruption == Interruption.Lost ? "lost, trying again"
        : _interruption == Interruption.Idle || _origin is null ? "waiting"
        : null;

    private double ClockSeconds => Stopwatch.GetElapsedTime(_origin?.Timestamp ?? _heard).TotalSeconds;

    private double ClockPosition => ClockSeconds * (_layout.Rate > 0 ? _layout.Rate : 1);

    /// <summary>Takes the values of whole samples.</summary>
    public void Write(ReadOnlySpan<float> values)
    {
        int width = _layout.Width, count = values.Length / width;
        if (count == 0)
        {
            return;
        }

        Arrive(count);
        int from = (int)Math.Min(Unwanted, count), to = (int)Math.Clamp(Math.Ceiling(_end - _position), from, count);
        for (int next; from < to; from = next)
        {
            next = Math.Min(to, from + (EntryValues / width));
            Enqueue(values[(from * width)..(next * width)], _position + from);
        }

        (_position, Received) = (_position + count, Received + count);
    }

    /// <summary>Takes a frame. A live one gets the time of its arrival, and none gets a time before the last one's.</summary>
    public void Write(Frame frame)
    {
        Arrive(0);
        Received++;
        _position = Math.Max(_position, _intake.IsLive ? ClockSeconds : frame.Time);
        if (_position >= _first && _position < _end && HasRoom(1))
        {
            Queue.Add(new(Frame: frame with { Time = _position }));
        }
    }

    /// <summary>Reports that samples are missing before the next one; 0 if it is not known how many.</summary>
    public void Skip(double missing)
    {
        (_position, _isBroken) = (_position + missing, true);
        Counters?.Lost.Add(long.CreateSaturating(missing));
    }

    /// <summary>Pins a mark to the next sample. It is dropped if that sample is, unless it is a retuning.</summary>
    public void Mark(Mark mark)
    {
        if (mark is Retuned retuned)
        {
            _retuned = retuned;
        }
        else if (_position >= _first && !_isDropping && HasRoom(0))
        {
            Reconnect(_position);
            Queue.Add(new(Mark: mark));
        }
    }

    /// <summary>Says when the input began, for one that learns that from its content. It counts only before the first item.</summary>
    public void BeganAt(DateTimeOffset start) => _statedStart ??= Received == 0 ? start : null;

    /// <summary>Reports that the sender has paused. The clock tells the length of the gap when it goes on.</summary>
    public void NotePause()
    {
        _interruption = _origin is null ? Interruption.None : Interruption.Idle;
        Release();
    }

    /// <summary>Is called now and then while a sender is silent. Two seconds of that are a pause.</summary>
    public void NoteSilence()
    {
        if (_layout.Rate == 0)
        {
            Arrive(0);
        }

        if (_origin is null && ClockSeconds > Math.Max(_end / _layout.Rate, WarningSeconds))
        {
            Warn("Nothing came in the time that was asked for.");
            _position = _end;
        }
        else if (_layout.Rate == 0 || Stopwatch.GetElapsedTime(_heard).TotalSeconds > PauseSeconds)
        {
            NotePause();
        }
    }

    /// <summary>Tells the user of trouble that the run survives. The same text is shown at most once in ten seconds.</summary>
    public void Warn(string trouble)
    {
        bool isRepeated = _warned.TryGetValue(trouble, out long last);
        if (isRepeated ? Stopwatch.GetElapsedTime(last).TotalSeconds > WarningSeconds : _warned.Count < MostWarnings)
        {
            _warned[trouble] = Stopwatch.GetTimestamp();
            Warning?.Invoke($"{_intake.Name}: {trouble}");
        }
    }

    /// <summary>Passes over samples before the window, unread.</summary>
    internal void Pass(long samples) => _position += samples;

    internal void Lose(string cause)
    {
        if (_interruption != Interruption.Lost)
        {
            Warn($"{cause} Trying again until it is back.");
        }

        _interruption = Interruption.Lost;
    }

    internal void Pause(double seconds)
    {
        for (long start = Stopwatch.GetTimestamp(); IsWanted && Stopwatch.GetElapsedTime(start).TotalSeconds < seconds;)
        {
            Release();
            Thread.Sleep(50);
        }
    }

    /// <summary>
    /// While nothing comes, the blocks give up what they hold, and the frames of other inputs do not wait for this one's.
    /// </summary>
    private void Release()
    {
        if (Queue.Fill == 0)
        {
            Flush();
            Queue.Add(new(Time: Math.Max(Time, ClockSeconds)));
        }
    }

    private void Flush()
    {
        if (!_isFlushed)
        {
            Queue.Add(new(Mark: new Gap()));
        }

        (_isFlushed, _isBroken) = (true, true);
    }

    /// <summary>The samples at hand end now, which places a live input against the clock.</summary>
    private void Arrive(int count)
    {
        _heard = Stopwatch.GetTimestamp();
        if (_intake.IsLive && _origin is null)
        {
            double seconds = count == 0 ? 0 : Math.Min((_position + count) / _layout.Rate, 1e6);
            _origin = (Stopwatch.GetTimestamp() - (long)(seconds * Stopwatch.Frequency), DateTimeOffset.UtcNow.AddSeconds(-seconds));
        }

        if (_interruption != Interruption.None && _layout.Rate > 0)
        {
            double missing = Math.Max(0, Math.Round(ClockPosition - count - _position));
            (_position, _isBroken) = (_position + missing, true);
            if (_interruption == Interruption.Lost)
            {
                Counters?.Reconnections.Add();
                Counters?.Lost.Add((long)missing);
                _warned.Clear();
                Warn(FormattableString.Invariant($"It is back, after a gap of {missing / _layout.Rate:0.0} s."));
            }
        }

        _interruption = Interruption.None;
    }

    /// <summary>A live input drops until the queue is half empty: one long gap loses fewer frames than many short ones.</summary>
    private bool HasRoom(int items)
    {
        if (!_intake.IsLive)
        {
            Queue.WaitForRoom();
            return true;
        }

        _isDropping = Queue.Fill > (_isDropping ? 0.5 : 1);
        if (_isDropping)
        {
            _isBroken = true;
            Counters?.Dropped.Add(items);
            Warn("The flowgraph is too slow for this input, so some of it is dropped.");
        }

        return !_isDropping;
    }

    private void Reconnect(double position)
    {
        if (_isBroken)
        {
            Counters?.Gaps.Add(_hasWritten ? 1 : 0);
            Flush();
            Queue.Add(new(Time: position / _layout.Rate));
            (_isBroken, _hasWritten) = (false, false);
        }

        if (_retuned is not null)
        {
            Queue.Add(new(Mark: _retuned));
            _retuned = null;
        }
    }

    private void Enqueue(ReadOnlySpan<float> values, double position)
    {
        (int width, int parts) = (_layout.Width, _layout.IsComplex ? 2 : 1);
        if (!HasRoom(values.Length / width))
        {
            return;
        }

        int length = _channel is null ? values.Length : values.Length / _layout.Channels;
        float[] pooled = ArrayPool<float>.Shared.Rent(length);
        if (length == values.Length)
        {
            values.CopyTo(pooled);
        }
        else
        {
            for (int to = 0, from = _channel!.Value * parts; to < length; to += parts, from += width)
            {
                (pooled[to], pooled[to + parts - 1]) = (values[from], values[from + parts - 1]);
            }
        }

        Reconnect(position);
        Queue.Add(new(new(pooled, 0, length)));
        (_hasWritten, _isFlushed) = (true, false);
    }
}

/// <summary>What a live input counts.</summary>
/// <param name="Dropped">Samples that the graph was too slow for.</param>
/// <param name="Lost">Samples that the source lost, as far as their number is known.</param>
/// <param name="Gaps">Breaks of either kind, and pauses of the sender.</param>
/// <param name="Reconnections">Recoveries of a lost source.</param>
internal sealed record LiveCounters(Counter Dropped, Counter Lost, Counter Gaps, Counter Reconnections);
