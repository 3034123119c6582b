namespace SdrBlocks.ZeroMQ;

/// <summary>Turns the messages of a GNU Radio stream sink into samples, gaps and marks.</summary>
internal sealed class StreamMessages(SampleDecoder decoder, SampleLayout layout, double? centerFrequency)
{
    /// <summary>The first message decides, since samples could start like a header by chance.</summary>
    private bool? _hasHeaders;
    private ulong? _nextOffset;
    private double? _startSeconds;
    private double _shift;

    /// <summary>Whether the sender numbers its samples, so that the clock is not needed to tell a gap.</summary>
    public bool CountsItself => _hasHeaders is true;

    public void Take(ReadOnlySpan<byte> message, Feed feed)
    {
        TagHeader? header = _hasHeaders is false ? null : TagHeader.Take(ref message);
        _hasHeaders ??= header is not null;
        (int count, int excess) = Math.DivRem(message.Length, decoder.SampleBytes);
        if (excess > 0 || (header is null && _hasHeaders is true))
        {
            feed.Warn(excess > 0
                ? $"A message does not hold whole samples of {decoder.SampleBytes} bytes, and was left out. Is --format right?"
                : "A message lacks the tag header that the first one had, and was left out.");
            feed.Skip(0);

            // The sender may have been restarted with other settings.
            _hasHeaders = null;
            return;
        }

        if (header is not null && _nextOffset is ulong expected && header.Offset != expected)
        {
            // An offset that goes back, or years ahead, is that of a sender that has started again.
            feed.Skip(header.Offset > expected && header.Offset - expected < 1e7 * layout.Rate ? header.Offset - expected : 0);
            feed.Warn("The sender's count of samples jumps: it has dropped some, or started again.");
        }

        _nextOffset = header?.Offset + (ulong)count;
        ReadOnlySpan<float> values = decoder.Decode(message).Span;
        int written = 0;
        foreach ((ulong offset, StreamTag tag) in header?.Tags.OrderBy(entry => entry.Offset).AsEnumerable() ?? [])
        {
            int index = (int)Math.Min((ulong)count, offset - Math.Min(offset, header!.Offset));
            feed.Write(values[(written * layout.Width)..(index * layout.Width)]);
            written = index;
            Heed(tag, feed);
        }

        feed.Write(values[(written * layout.Width)..]);
    }

    /// <summary>A rate and a time describe this link only, so an output makes its own.</summary>
    private void Heed(StreamTag tag, Feed feed)
    {
        switch (tag.Key, new PmtReader(tag.Value.Span).Read())
        {
            case ("rx_rate", double rate):
                if (Math.Abs(rate - layout.Rate) > 1e-4 * rate)
                {
                    feed.Warn($"The sender says that its rate is {Numbers.Format(rate)}, not {Numbers.Format(layout.Rate)}.");
                }

                break;
            case ("rx_time", object?[] and [double seconds, double fraction]):
                HeedTime(seconds + fraction, feed);
                break;
            case ("rx_freq", double frequency and > -1e15 and < 1e15) when centerFrequency is double center:
                if (frequency - center != _shift)
                {
                    feed.Mark(new Retuned(_shift = frequency - center));
                }

                break;
            default:
                feed.Mark(tag);
                break;
        }
    }

    /// <summary>A radio reports an overflow by a new time, and goes on counting its samples.</summary>
    private void HeedTime(double seconds, Feed feed)
    {
        // One without a reference counts from when it was switched on.
        if (_startSeconds is null && UnixTime.Of(seconds - feed.Time) is { Year: >= 2000 } start)
        {
            feed.BeganAt(start);
        }

        double jump = seconds - feed.Time - (_startSeconds ??= seconds - feed.Time);
        if (Math.Abs(jump) > Math.Max(1e-5, 1 / layout.Rate))
        {
            bool isLoss = jump is > 0 and < 1e7;
            feed.Skip(isLoss ? Math.Round(jump * layout.Rate) : 0);
            feed.Warn(isLoss ? "The sender's time jumps: it has lost samples." : "The sender's clock was set anew; times here count on.");
            _startSeconds = seconds - feed.Time;
        }
    }
}
