namespace SdrBlocks.IO;

/// <summary>Turns bytes, cut anywhere, into the values of whole samples.</summary>
/// <param name="format">How they are stored.</param>
/// <param name="width">The values of one sample of all channels.</param>
public sealed class SampleDecoder(SampleFormat format, int width)
{
    private byte[] _stored = [];
    private float[] _values = [];

    /// <summary>The bytes of one sample of all channels.</summary>
    public int SampleBytes { get; } = format.Coding.Bytes * width;

    /// <summary>The bytes that wait for the rest of their sample.</summary>
    public int Held { get; private set; }

    /// <summary>The values are valid until the next call.</summary>
    public ReadOnlyMemory<float> Decode(ReadOnlySpan<byte> bytes)
    {
        int total = Held + bytes.Length;
        if (_stored.Length < total)
        {
            Array.Resize(ref _stored, total + SampleBytes);
            _values = new float[_stored.Length / format.Coding.Bytes];
        }

        bytes.CopyTo(_stored.AsSpan(Held));
        Held = total % SampleBytes;
        Span<byte> whole = _stored.AsSpan(0, total - Held);
        Memory<float> values = _values.AsMemory(0, whole.Length / format.Coding.Bytes);
        format.Reorder(whole);
        format.Coding.Decode(whole, values.Span);
        _stored.AsSpan(whole.Length, Held).CopyTo(_stored);
        return values;
    }

    /// <summary>Forgets the bytes held, where what follows does not go on from them.</summary>
    public void Reset() => Held = 0;
}
