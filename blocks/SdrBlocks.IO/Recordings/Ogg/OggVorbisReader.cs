using NVorbis;

namespace SdrBlocks.IO.Recordings;

/// <summary>
/// Reads Ogg Vorbis. Each run of sound pages gets a decoder of its own, and the pages' counts of samples place it in time.
/// Joined files are one recording while their rate and channels agree.
/// </summary>
internal sealed class OggVorbisReader(Recording recording, OggPages pages)
{
    private const int SamplesRead = 4096, MostValuesOfPage = 1 << 22;

    /// <summary>Every packet gives a multiple of this, so reads of this size end exactly where a page does.</summary>
    private const int Grain = 16;

    private byte[][] _headers = [];

    /// <summary>The page that comes next, and that the decoder has not begun.</summary>
    private OggPage? _next;

    /// <summary>The page that the decoder is in.</summary>
    private OggPage? _current;
    private long _firstGranule;
    private bool _firstPageIsDecoded;
    private bool _isDrained;
    private bool _hasFailed;

    public static void Open(Recording recording, ByteReader bytes)
    {
        var reader = new OggVorbisReader(recording, new(recording, bytes));
        StreamDecoder first = reader.OpenStream(reader.NextPage());
        recording.Kind = "Ogg Vorbis";
        recording.Width = recording.RequireChannels(first.Channels, "The number of channels in its header");
        recording.Offer("its header", first.SampleRate);
        recording.Pieces = reader.Read(first);
    }

    private OggPage? NextPage() => _next = pages.Read();

    /// <exception cref="BadInputException">The stream is not Vorbis, or its headers cannot be used.</exception>
    private StreamDecoder OpenStream(OggPage? page)
    {
        ReadOnlySpan<byte> start = page is { IsFirst: true, Packets: [byte[] first, ..] } ? first : [];
        if (!start.StartsWith("\u0001vorbis"u8))
        {
            throw recording.Refusal(start.IsEmpty ? "Its first Ogg page is cut short or damaged."
                : $"Its codec is {(start.StartsWith("OpusHead"u8) ? "Opus" : start.StartsWith("\u007fFLAC"u8) ? "FLAC" : "unknown")}; "
                    + "of Ogg, only Vorbis can be read. Convert it to WAV or FLAC.");
        }

        List<byte[]> packets = [.. page!.Packets];
        while (packets.Count < 3)
        {
            page = NextPage() is { FollowsDamage: false } more
                ? more
                : throw recording.Refusal("Its Vorbis headers are cut short or damaged.");
            packets.AddRange(page.Packets);
        }

        _headers = [packets[0], VorbisPackets.NoComments, packets[2]];
        _next = packets.Count > 3 || page.IsLast ? page with { Packets = packets[3..], IsFirst = false } : pages.Read();
        try
        {
            return VorbisPackets.CodebooksFit(packets[2]) ? NewDecoder() : throw new InvalidDataException("The codebooks are too large.");
        }
        catch (Exception failure) when (failure is not IOException)
        {
            throw recording.Refusal($"Its Vorbis headers are not valid. {failure.Message}", failure);
        }
    }

    private StreamDecoder NewDecoder()
    {
        (_current, _firstGranule, _firstPageIsDecoded, _isDrained, _hasFailed) = (null, _next?.Granule ?? -1, false, false, false);
        return new(new VorbisPackets(_headers.Concat(SoundPackets()).GetEnumerator())) { ClipSamples = false };
    }

    private IEnumerable<byte[]> SoundPackets()
    {
        while (_next is { IsFirst: false } page && (_current is null || !page.FollowsDamage))
        {
            (_current, _next) = (page, null);
            foreach (byte[] packet in page.Packets)
            {
                yield return packet;
            }

            _firstPageIsDecoded = true;
            NextPage();
        }

        _isDrained = true;
    }

    private IEnumerable<Piece> Read(StreamDecoder first)
    {
        (int rate, int channels) = (first.SampleRate, first.Channels);
        float[] values = new float[SamplesRead * channels];
        long position = 0;
        for (StreamDecoder? decoder = first; decoder is not null;)
        {
            bool followsDamage = _next is { FollowsDamage: true };
            (float[] opening, long? start) = DecodeFirstPage(decoder, values.AsSpan(0, Grain * channels));
            if (followsDamage)
            {
                yield return Piece.Missing(start - position ?? 0);
            }

            position = start ?? position;
            for (ReadOnlyMemory<float> decoded = opening; !decoded.IsEmpty; decoded = values.AsMemory(0, Decode(decoder, values)))
            {
                // The last packet holds more than the recording does.
                long left = _current is { Granule: >= 0 } && (_current.IsLast || _isDrained) ? _current.Granule - position : long.MaxValue;
                int count = (int)Math.Clamp(left, 0, decoded.Length / channels);
                position += count;
                yield return new(decoded[..(count * channels)]);
            }

            if (_current is not { IsLast: true } && _next is null or { IsFirst: true })
            {
                recording.Warn("No Ogg page ends its stream: it was cut, or its recorder did not finish. Every whole page was read.");
            }

            (decoder, position) = _next is null ? (null, 0) : _next.IsFirst ? (Join(rate, channels), 0) : (NewDecoder(), position);
        }
    }

    /// <summary>Where a run starts is known once the samples of its first page have been counted.</summary>
    private (float[] Values, long? Start) DecodeFirstPage(StreamDecoder decoder, Span<float> grain)
    {
        List<float> values = [];
        int ofFirstPage = 0;
        while (!_firstPageIsDecoded && values.Count < MostValuesOfPage && Decode(decoder, grain) is > 0 and int count)
        {
            values.AddRange(grain[..count]);
            ofFirstPage = _firstPageIsDecoded ? ofFirstPage : values.Count;
        }

        bool isKnown = _firstPageIsDecoded && _firstGranule >= 0;
        return ([.. values], isKnown ? Math.Max(0, _firstGranule - (ofFirstPage / decoder.Channels)) : null);
    }

    private int Decode(StreamDecoder decoder, Span<float> values)
    {
        try
        {
            return _hasFailed ? 0 : decoder.Read(values, 0, values.Length);
        }
        catch (Exception failure) when (failure is not IOException)
        {
            // The decoder's state is anyone's guess, so a new one starts on the next page.
            recording.Warn("A Vorbis packet is not valid, and the rest of its page is missing.");
            (_hasFailed, _next) = (true, (_next ?? pages.Read()) is OggPage page ? page with { FollowsDamage = !page.IsFirst } : null);
            return 0;
        }
    }

    private StreamDecoder? Join(int rate, int channels)
    {
        try
        {
            StreamDecoder decoder = OpenStream(_next);
            if ((decoder.SampleRate, decoder.Channels) == (rate, channels))
            {
                return decoder;
            }

            recording.Warn($"It goes on with a stream of {decoder.SampleRate} Hz and {decoder.Channels} channels, which was left out.");
        }
        catch (BadInputException)
        {
            recording.Warn("It goes on with a stream that is damaged or not Vorbis, which was left out.");
        }

        return null;
    }
}
