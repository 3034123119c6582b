using System.Buffers;
using System.Runtime.InteropServices;

namespace SdrBlocks.IO;

/// <summary>Turns samples, soft bits or bits into bytes, and collects them until they are written.</summary>
public sealed class ItemEncoder
{
    private readonly SampleFormat _format;
    private readonly bool _isReal;
    private readonly ArrayBufferWriter<byte> _bytes = new();
    private float[] _realParts = [];
    private long _clipped;

    /// <param name="input">The port that the items come from.</param>
    /// <param name="format">By default floats. Real samples get a zero Q in a complex format; complex ones keep both parts in any.</param>
    /// <exception cref="ArgumentException">The port carries something else.</exception>
    public ItemEncoder(Port input, SampleFormat? format) => (_format, _isReal) = (Recorder.FormatFor(input, format), input.Format.IsReal);

    /// <summary>The warning, if any value has clipped.</summary>
    public string? Clipping => _clipped > 0 ? $"{_clipped} values were clipped to fit {_format}." : null;

    /// <summary>Takes items of the port.</summary>
    public void Add<T>(ReadOnlySpan<T> items)
        where T : unmanaged
    {
        if (typeof(T) == typeof(byte))
        {
            _bytes.Write(MemoryMarshal.AsBytes(items));
            return;
        }

        ReadOnlySpan<float> values = MemoryMarshal.Cast<T, float>(items);
        if (typeof(T) == typeof(Complex32) && _isReal && !_format.IsComplex)
        {
            _realParts = _realParts.Length < items.Length ? new float[2 * items.Length] : _realParts;
            for (int i = 0; i < items.Length; i++)
            {
                _realParts[i] = values[2 * i];
            }

            values = _realParts.AsSpan(0, items.Length);
        }

        int length = values.Length * _format.Coding.Bytes;
        Span<byte> stored = _bytes.GetSpan(length)[..length];
        _clipped += _format.Coding.Encode(values, stored);
        _format.Reorder(stored);
        _bytes.Advance(length);
    }

    /// <summary>Writes and forgets what was collected.</summary>
    public void WriteTo(Stream destination)
    {
        destination.Write(_bytes.WrittenSpan);
        _bytes.ResetWrittenCount();
    }
}
