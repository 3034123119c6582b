using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Blocks;

/// <summary>Keeps a stretch of an input until it is dropped: the first, or a later one that begins louder than anything before.</summary>
internal sealed class Excerpt(StreamFormat format) : SinkStage<Complex32>
{
    /// <summary>The longest frames of slow satellites take five seconds.</summary>
    private const double MostSeconds = 12;

    /// <summary>A fast input gets <see cref="UsualSamples"/>, or more if those are less than the time in which GSM sends a block.</summary>
    private const double LeastSeconds = 0.8;

    private const int UsualSamples = 1 << 21, MostSamples = 1 << 23, FewestMeasured = 256;

    /// <summary>1 dB, which noise alone does not rise by.</summary>
    private const float Louder = 1.26f;

    private readonly int _capacity = format.Channels * (int)Math.Clamp(
        Math.Clamp(UsualSamples, LeastSeconds * format.ChannelRate, MostSeconds * format.ChannelRate), 1, MostSamples / format.Channels);

    private volatile bool _isDropped;
    private Complex32[]? _ring;
    private long _written, _wanted, _from, _seen;
    private float _loudest;

    /// <summary>The seconds before the stretch; null if it is all of the input.</summary>
    public double? PartFrom => _seen > _capacity ? _from / format.Rate : null;

    public void Drop() => _isDropped = true;

    public override void Process(ReadOnlySpan<Complex32> input)
    {
        if (_isDropped)
        {
            _ring = null;
            return;
        }

        // The memory of a ring that is dropped early is never touched.
        _ring ??= GC.AllocateUninitializedArray<Complex32>(_capacity);
        float power = input.Length < FewestMeasured ? 0 : ComplexSpan.Energy(input) / input.Length;
        _seen += input.Length;
        if (_written == 0 || power > Louder * _loudest)
        {
            _from = _seen - input.Length;
            int channels = format.Channels, unaligned = (int)((((_written - InputPosition) % channels) + channels) % channels);
            input = input[Math.Min(unaligned, input.Length)..];
            (_loudest, _wanted) = (power, Math.Max(_capacity, (_written + _capacity - (_capacity / 8)) / channels * channels));
        }

        while (!input.IsEmpty && _written < _wanted)
        {
            int at = (int)(_written % _capacity), count = (int)Math.Min(Math.Min(input.Length, _capacity - at), _wanted - _written);
            input[..count].CopyTo(_ring.AsSpan(at));
            input = input[count..];
            _written += count;
        }
    }

    /// <summary>What it holds, in order, from a sample of the first channel on.</summary>
    public Complex32[] Read()
    {
        int end = (int)(_written % _capacity), start = (end + format.Channels - 1) / format.Channels * format.Channels;
        Complex32[] held = _ring is null ? [] : [.. _written < _capacity ? [] : _ring.AsSpan(start), .. _ring.AsSpan(0, end)];
        return held.Length % format.Channels == 0 ? held : held[..^(held.Length % format.Channels)];
    }
}
