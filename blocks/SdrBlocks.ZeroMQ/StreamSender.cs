namespace SdrBlocks.ZeroMQ;

/// <summary>Sends a stream as GNU Radio's sinks do. With tags, offsets jump by the length of each gap.</summary>
internal sealed class StreamSender<T> : SinkStage<T>, IDisposable
    where T : unmanaged
{
    private const int MaxTags = 4096;

    private readonly Outlet _outlet;
    private readonly ItemEncoder _encoder;
    private readonly StreamFormat _format;
    private readonly bool _sendsTags;
    private readonly Counter _dropped;
    private readonly BinaryWriter _message = new(new MemoryStream());
    private readonly List<StreamTag> _tags = [];

    /// <summary>The items of a sample that lacks some of its channels yet.</summary>
    private readonly List<T> _held = [];
    private ulong _offset;
    private double? _firstTime;
    private double _shift;
    private bool _restarts = true;

    public StreamSender(ZmqOutputBlock block, Port<T> input)
    {
        (_outlet, _encoder, _format, _sendsTags) = (new(block), new(input, block.Format), input.Format, block.Tags);
        _dropped = AddCounter("dropped");
    }

    public override void Start() => _outlet.Open(Warn);

    public override void OnMark(Mark mark)
    {
        _restarts |= mark is Gap or Retuned;
        _shift = mark is Retuned retuned ? retuned.Shift : _shift;
        if (mark is StreamTag tag && _tags.Count < MaxTags)
        {
            _tags.Add(tag);
        }
    }

    public override void Process(ReadOnlySpan<T> input)
    {
        if (_restarts)
        {
            Restart(InputClock.TimeAt(InputPosition));
        }

        // A message that ends inside an item would end GNU Radio's source.
        (int count, int excess) = Math.DivRem(_held.Count + input.Length, _format.Channels);
        if (count > 0)
        {
            _encoder.Add<T>([.. _held]);
            _encoder.Add(input[..^excess]);
            _held.Clear();
            Send(count);
        }

        _held.AddRange(count > 0 ? input[^excess..] : input);
    }

    public override void Finish()
    {
        _outlet.Finish(Stopping);
        if (_encoder.Clipping is string clipping)
        {
            Warn(clipping);
        }
    }

    public void Dispose()
    {
        _outlet.Dispose();
        _message.Dispose();
    }

    private void Restart(double time)
    {
        _restarts = false;
        _offset = Math.Max(_offset, ulong.CreateSaturating(Math.Round((time - (_firstTime ??= time)) * _format.ChannelRate)));
        _tags.Add(new("rx_rate", PmtWriter.Of(_format.ChannelRate)));
        if (_format.CenterFrequency is double frequency)
        {
            _tags.Add(new("rx_freq", PmtWriter.Of(frequency + _shift)));
        }

        if (_format.StartTime.After(time) is DateTimeOffset utc)
        {
            _tags.Add(new("rx_time", PmtWriter.Time(utc)));
        }
    }

    private void Send(int count)
    {
        var bytes = (MemoryStream)_message.BaseStream;
        bytes.SetLength(0);
        if (_sendsTags)
        {
            new TagHeader(_offset, [.. _tags.Select(tag => (_offset, tag))]).Write(_message);
        }

        _encoder.WriteTo(bytes);
        _dropped.Add(_outlet.Send(bytes.GetBuffer().AsSpan(0, (int)bytes.Length), _format.IsLive, Stopping) ? 0 : count);
        _offset += (ulong)count;
        _tags.Clear();
    }
}
