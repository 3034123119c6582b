using System.Numerics;
using SdrBlocks.Core.Bursts;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Core.Waveforms;

namespace SdrBlocks.Lab;

/// <summary>Sends the longest burst at a random time and phase. A frame that is not delivered has half of its bits wrong.</summary>
internal sealed class WaveformLink : ILink
{
    private const int Silence = 40, LongestDelay = 64;

    private readonly Waveform _waveform;
    private readonly PathSettings _channel;
    private readonly (Complex32 Gain, double Delay)[] _paths;
    private readonly double _rate;
    private readonly WaveformFinder _finder;
    private readonly BurstReceiver _receiver;
    private readonly Complex32[] _path, _samples;

    public WaveformLink(WaveformSetup setup)
    {
        (_waveform, _channel) = (setup.Format.Waveform, setup.Channel);
        IReadOnlyList<double> delays = _channel.Delays ?? [.. Enumerable.Range(0, _channel.Gains.Count).Select(delay => (double)delay)];
        _paths = delays.Count == _channel.Gains.Count && delays.All(delay => delay is >= 0 and <= LongestDelay)
            && _channel.Gains.Any(gain => gain != 0)
            ? [.. _channel.Gains.Zip(delays)]
            : throw new ArgumentException($"Each path needs a gain, and a delay of 0 to {LongestDelay} symbols.");
        _rate = Math.Abs(_channel.Offset) <= setup.Format.BandwidthHz
            ? Math.Ceiling(2.5 * setup.Format.BandwidthHz / _waveform.Baud) + 1
            : throw new ArgumentException("The offset lies far outside the receiver's max-offset.");
        (_finder, _receiver) = (new(setup.Format, _rate * _waveform.Baud), new(setup.Format));
        _path = new Complex32[(int)(((1.12 * _waveform.MostSymbols) + (2 * Silence) + delays.Max()) * _rate)];
        _samples = new Complex32[_path.Length];
    }

    public int BitsPerTrial => 8 * _waveform.Coding.Sizes[^1];

    public void Run(ulong seed, long trial, Span<ErrorCount> counts)
    {
        RandomSource random = ILink.Draws(seed, trial);
        byte[] payload = [.. Enumerable.Range(0, BitsPerTrial / 8).Select(_ => (byte)random.Next())];
        _waveform.Coding.Payload.Length?.Write(payload);
        Send(_waveform.Symbols(payload), random);
        _finder.Write(_samples);
        _finder.Finish();
        long? errors = null;
        while (_finder.Read() is WaveformCandidate candidate)
        {
            if (errors is null && _receiver.Decode(candidate) is { Ok: true, Payload: byte[] decoded } && decoded.Length == payload.Length)
            {
                errors = decoded.Zip(payload).Sum(pair => BitOperations.PopCount((uint)(pair.First ^ pair.Second)));
            }
        }

        counts[0] += ErrorCount.OfFrame(BitsPerTrial, errors ?? (BitsPerTrial / 2));
    }

    private void Send(Complex32[] symbols, RandomSource random)
    {
        double start = -Silence - random.Uniform();
        Array.Clear(_samples);
        foreach ((Complex32 gain, double delay) in _paths)
        {
            _waveform.Modulation.Synthesize(symbols, start - delay, (1 + (1e-6 * _channel.Ppm)) / _rate, _path);
            ComplexSpan.AddScaled(_path, gain, _samples);
        }

        Mixer.Rotate(_samples, random.Uniform(), _channel.Offset / _waveform.Baud / _rate);
        random.AddNoise(_samples, ComplexSpan.Energy(_samples) / BitsPerTrial * Math.Pow(10, -_channel.Ebn0 / 10));
    }
}
