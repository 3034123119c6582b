using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Filters;

/// <summary>Takes a channel's next samples, which are valid only during the call.</summary>
public delegate void ChannelSink(int channel, ReadOnlySpan<Complex32> samples);

/// <summary>
/// Cuts channels with any centres out of a wide stream, and gives them all at one lower rate, in any ratio to the input's.
/// They share one transform of each block; a short inverse one then shifts, filters and decimates a channel (overlap-save),
/// so the work grows with the input's rate and not with its square. Output k lies at input k × step. One instance serves one thread.
/// </summary>
public sealed class Channelizer
{
    private readonly int _decimation;
    private readonly int _overlap;
    private readonly Fft _wide;
    private readonly Fft _narrow;
    private readonly (int Bin, Mixer Remainder, Resampler Resampler)[] _channels;

    /// <summary>The filter at the bins of a channel, from the lowest frequency up, each twice to match I and Q.</summary>
    private readonly float[] _response;
    private readonly Complex32[] _block;

    /// <summary>The block's bins, and then its first ones again, so that no channel wraps around.</summary>
    private readonly Complex32[] _spectrum;
    private readonly Complex32[] _bins;
    private readonly Complex32[] _decimated;
    private readonly Complex32[] _output;
    private int _held;

    /// <summary>The position of the block's first sample, modulo its size.</summary>
    private int _start;

    /// <summary>Designs the filters. What lies outside the output's band is 70 dB down.</summary>
    /// <param name="centers">Each channel's centre, in cycles a sample.</param>
    /// <param name="step">The input rate over the output rate.</param>
    /// <param name="bandwidth">The width that stays flat, in cycles a sample. It is cut down to 0.8 of the lower rate.</param>
    public Channelizer(IReadOnlyList<double> centers, double step, double bandwidth)
    {
        Require.InRange(centers.Count, 1, 4096, "The number of channels");
        Require.That(
            centers.All(center => Math.Abs(center) <= 0.5), "A channel's centre must lie within the input's band.", nameof(centers));
        Require.InRange(step, 1.0 / 16, 1024);
        Require.InRange(bandwidth, 0, 1);
        double lower = Math.Min(1, 1 / step), edge = Math.Min(bandwidth / 2, 0.4 * lower);
        var filter = ImpulseResponse.LowPass(edge, lower / 2);
        _decimation = 1 << BitOperations.Log2((uint)Math.Max(1, step));
        _overlap = LaneMemory.RoundUp(filter.Reach, _decimation);
        int size = (int)BitOperations.RoundUpToPowerOf2((uint)(20 * _overlap)), bins = size / _decimation;
        (_wide, _narrow, _block, _spectrum) = (new(size), new(bins), new Complex32[size], new Complex32[size + bins]);
        (_bins, _decimated) = (new Complex32[bins], new Complex32[bins]);

        for (int tap = -filter.Reach; tap <= filter.Reach; tap++)
        {
            _block[tap & (size - 1)] = (float)filter.At(tap);
        }

        _wide.Forward(_block, _spectrum);
        _response = [.. Enumerable.Range(-bins, 2 * bins).Select(part => _spectrum[(part >> 1) & (size - 1)].Real / size)];
        var between = new Interpolator(ImpulseResponse.LowPass(edge * _decimation, 1 - (lower / 2 * _decimation)));
        _channels = [.. centers.Select(center => (Bin: (int)Math.Round(center * size), Center: center)).Select(channel => (
            channel.Bin,
            new Mixer((((double)channel.Bin / size) - channel.Center) * _decimation),
            new Resampler(between, step / _decimation)))];
        _output = new Complex32[_channels[0].Resampler.MaxOutput(bins)];
        Reset();
    }

    /// <summary>The most input samples that must follow an output's position before it is given.</summary>
    public int Delay => _block.Length + (_channels[0].Resampler.Delay * _decimation);

    /// <summary>The samples from one block to the next.</summary>
    private int Advance => _block.Length - (2 * _overlap);

    /// <summary>Starts a new stream.</summary>
    public void Reset()
    {
        Array.Clear(_block);
        (_held, _start) = (_overlap, _block.Length - _overlap);
        foreach ((_, Mixer remainder, Resampler resampler) in _channels)
        {
            remainder.Reset();
            resampler.Reset();
        }
    }

    /// <summary>Takes more of the stream. After each whole block, the sink gets every channel in turn.</summary>
    public void Process(ReadOnlySpan<Complex32> input, ChannelSink sink)
    {
        while (!input.IsEmpty)
        {
            int count = Math.Min(input.Length, _block.Length - _held);
            input[..count].CopyTo(_block.AsSpan(_held));
            input = input[count..];
            _held += count;
            if (_held == _block.Length)
            {
                Split(Advance, sink);
            }
        }
    }

    /// <summary>Ends the stream: gives what was held back, and resets.</summary>
    public void Finish(ChannelSink sink)
    {
        while (_held > _overlap)
        {
            _block.AsSpan(_held).Clear();
            Split(Math.Min(Advance, _held - _overlap), sink);
        }

        for (int channel = 0; channel < _channels.Length; channel++)
        {
            sink(channel, _output.AsSpan(0, _channels[channel].Resampler.Finish(_output)));
        }

        Reset();
    }

    /// <summary>Gives the outputs of so many of the block's samples, and moves on to the next block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Split(int samples, ChannelSink sink)
    {
        (int size, int bins) = (_block.Length, _bins.Length);
        _wide.Forward(_block, _spectrum);
        _spectrum.AsSpan(0, bins).CopyTo(_spectrum.AsSpan(size));
        Span<float> filtered = ComplexSpan.Floats(_bins.AsSpan());
        Span<Complex32> decimated = _decimated.AsSpan(0, (samples + _decimation - 1) / _decimation);
        for (int channel = 0; channel < _channels.Length; channel++)
        {
            (int center, Mixer remainder, Resampler resampler) = _channels[channel];
            ReadOnlySpan<float> band = ComplexSpan.Floats(_spectrum.AsSpan((center - (bins / 2)) & (size - 1), bins));
            FloatSpan.Multiply(band[bins..], _response.AsSpan(bins), filtered[..bins]);
            FloatSpan.Multiply(band[..bins], _response.AsSpan(..bins), filtered[bins..]);
            _narrow.Inverse(_bins, _bins);

            // Moving bins is mixing with a tone that starts afresh in each block.
            decimated.Clear();
            ComplexSpan.AddScaled(_bins.AsSpan(_overlap / _decimation), Mixer.Phasor(-(double)center * _start / size), decimated);
            remainder.Process(decimated, decimated);
            sink(channel, _output.AsSpan(0, resampler.Process(decimated, _output)));
        }

        _block.AsSpan(Advance).CopyTo(_block);
        (_held, _start) = (_held - Advance, (_start + Advance) & (size - 1));
    }
}
