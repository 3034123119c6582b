using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Detectors;

/// <summary>
/// Detects symbols that came through a known channel with memory: samples and priors in, extrinsic LLRs out.
/// Output k belongs to bit k, whatever the lag. One instance serves one thread.
/// </summary>
/// <remarks>
/// For a frame, call <see cref="Detect(ReadOnlySpan{Complex32}, FrameEdge, FrameEdge)"/>.
/// For a stream, call <see cref="Process"/> for as long as it lasts, and then <see cref="Finish(Span{float})"/>.
/// </remarks>
public sealed class Detector
{
    private const int BatchSymbols = 512;

    private readonly TrellisEngine _engine;
    private readonly EuclideanMetric _metric;
    private readonly Complex32[] _taps;
    private readonly Complex32[] _before;
    private readonly float[] _observations = new float[BatchSymbols * EuclideanMetric.Observations];
    private readonly float[] _lastOutputs;
    private float _noiseVariance;
    private float _loading;
    private bool _startIsKnown;
    private long _taken;
    private long _given;

    /// <summary>Makes a detector whose trellis fits <paramref name="channel"/>; later channels may be shorter, but not longer.</summary>
    /// <exception cref="ArgumentException">The options do not go together, or the trellis is too large.</exception>
    public Detector(Constellation constellation, ChannelEstimate channel, DetectorOptions? options = null)
        : this(constellation, channel, options ?? new(), int.MaxValue)
    {
    }

    internal Detector(Constellation constellation, ChannelEstimate channel, DetectorOptions options, int maxLanes)
    {
        (BitsPerSymbol, Memory) = (constellation.BitsPerSymbol, channel.Taps.Length - 1);
        var trellis = new Trellis(BitsPerSymbol, Math.Max(1, Memory), maxLanes);
        _engine = new(options.CreateSearch(trellis), EuclideanMetric.Observations);
        _metric = new(trellis, constellation, _engine.Model);
        _taps = new Complex32[Memory + 1];
        _before = new Complex32[Memory];
        _lastOutputs = new float[MaxOutput(Memory)];
        SetChannel(channel);
        Reset();
    }

    /// <summary>The outputs for each sample.</summary>
    public int BitsPerSymbol { get; }

    /// <summary>One less than the channel's taps.</summary>
    public int Memory { get; }

    /// <summary>The most symbols that are held back.</summary>
    public int Delay => _engine.Delay;

    private ChannelEstimate Channel => new(_taps, _noiseVariance) { Loading = _loading };

    /// <summary>The most outputs that one call with so many samples can give.</summary>
    public int MaxOutput(int samples) => (samples + Delay) * BitsPerSymbol;

    /// <summary>Changes the channel from the next sample on.</summary>
    public void SetChannel(ChannelEstimate channel)
    {
        Require.That(channel.Taps.Length <= _taps.Length, "The channel has more taps than the detector was made for.", nameof(channel));
        channel.Taps.CopyTo(_taps);
        _taps.AsSpan(channel.Taps.Length).Clear();
        (_noiseVariance, _loading) = (channel.NoiseVariance, channel.Loading);
        _metric.Set(Channel, 0, Memory);
    }

    /// <summary>Starts a new stream or frame, on the same channel.</summary>
    public void Reset(FrameEdge start = default)
    {
        ReadOnlySpan<Complex32> known = start.Symbols.Span[Math.Max(0, start.Symbols.Length - Memory)..];
        Array.Clear(_before);
        known.CopyTo(_before.AsSpan(Memory - known.Length));
        (_startIsKnown, _taken, _given) = (start.IsKnown, 0, 0);
        _metric.Set(Channel, 0, Memory);
        _engine.Reset(null);
    }

    /// <summary>Takes one sample for each symbol, and returns the number of outputs written.</summary>
    /// <param name="samples">Sample n is the first that symbol n reaches.</param>
    /// <param name="priors">An LLR for each bit of those symbols, or empty for none.</param>
    /// <param name="extrinsics">Room for <see cref="MaxOutput"/> values.</param>
    public int Process(ReadOnlySpan<Complex32> samples, ReadOnlySpan<float> priors, Span<float> extrinsics)
    {
        Require.Length(priors.Length, priors.IsEmpty ? 0 : samples.Length * BitsPerSymbol, nameof(priors));
        int written = 0;
        while (!samples.IsEmpty)
        {
            bool atEdge = _startIsKnown && _taken < Memory;
            int count = atEdge ? 1 : Math.Min(BatchSymbols, samples.Length);
            ReadOnlySpan<float> batchPriors = priors.IsEmpty ? [] : priors[..(count * BitsPerSymbol)];
            written += atEdge
                ? StepAtEdge(samples[0], 0, [], batchPriors, extrinsics[written..])
                : Step(samples[..count], batchPriors, extrinsics[written..]);
            samples = samples[count..];
            priors = priors[batchPriors.Length..];
        }

        _given += written;
        return written;
    }

    /// <summary>Ends a stream: writes the outputs held back, returns their number, and resets.</summary>
    public int Finish(Span<float> extrinsics) => Finish([], FrameEdge.Unknown, extrinsics);

    /// <summary>Ends a frame: writes the outputs held back, returns their number, and resets.</summary>
    /// <param name="tail">The <see cref="Memory"/> samples after the last symbol's; none if the end is unknown.</param>
    /// <param name="end">What followed the frame.</param>
    /// <param name="extrinsics">Room for <see cref="MaxOutput"/> values of no sample.</param>
    public int Finish(ReadOnlySpan<Complex32> tail, FrameEdge end, Span<float> extrinsics)
    {
        Require.Length(tail.Length, end.IsKnown ? Memory : 0, nameof(tail));
        int owed = (int)((_taken * BitsPerSymbol) - _given), written = 0;
        for (int i = 0; i < tail.Length; i++)
        {
            written += StepAtEdge(tail[i], i + 1, end.Symbols.Span, [], _lastOutputs.AsSpan(written));
        }

        _engine.Finish(null, _lastOutputs.AsSpan(written));
        _lastOutputs.AsSpan(0, owed).CopyTo(extrinsics);
        Reset();
        return owed;
    }

    /// <summary>Detects a whole frame without priors, and returns an LLR for each bit.</summary>
    public float[] Detect(ReadOnlySpan<Complex32> samples, FrameEdge start = default, FrameEdge end = default)
    {
        float[] llrs = new float[SymbolsIn(samples, end) * BitsPerSymbol];
        Detect(samples, [], llrs, start, end);
        return llrs;
    }

    /// <summary>Detects a whole frame: one sample for each symbol, and <see cref="Memory"/> more if its end is known.</summary>
    public void Detect(
        ReadOnlySpan<Complex32> samples,
        ReadOnlySpan<float> priors,
        Span<float> extrinsics,
        FrameEdge start = default,
        FrameEdge end = default)
    {
        int symbols = SymbolsIn(samples, end);
        Require.Length(extrinsics.Length, symbols * BitsPerSymbol, nameof(extrinsics));
        Reset(start);
        int written = Process(samples[..symbols], priors, extrinsics);
        Finish(samples[symbols..], end, extrinsics[written..]);
    }

    private int SymbolsIn(ReadOnlySpan<Complex32> samples, FrameEdge end)
    {
        int symbols = samples.Length - (end.IsKnown ? Memory : 0);
        Require.That(symbols >= 0, "A frame with a known end has at least as many samples as the channel has memory.", nameof(samples));
        return symbols;
    }

    private int Step(ReadOnlySpan<Complex32> samples, ReadOnlySpan<float> priors, Span<float> extrinsics)
    {
        _taken += samples.Length;
        _metric.Observe(samples, _observations);
        return _engine.Process(samples.Length, _observations, priors, extrinsics) * BitsPerSymbol;
    }

    /// <summary>
    /// Some taps reach past the frame here. What they meet is subtracted from the sample, and the trellis runs without them;
    /// its symbols at those places stay free, and add the same to every path.
    /// </summary>
    private int StepAtEdge(Complex32 sample, int pastEnd, ReadOnlySpan<Complex32> after, ReadOnlySpan<float> priors, Span<float> extrinsics)
    {
        int last = _startIsKnown ? (int)Math.Min(_taken, Memory) : Memory;
        for (int age = last + 1; age <= Memory; age++)
        {
            sample -= _taps[age] * _before[Memory + last - age];
        }

        for (int age = Math.Max(0, pastEnd - after.Length); age < pastEnd; age++)
        {
            sample -= _taps[age] * after[pastEnd - 1 - age];
        }

        _metric.Set(Channel, pastEnd, last);
        int written = Step([sample], priors, extrinsics);
        if (pastEnd == 0 && last == Memory - 1)
        {
            _metric.Set(Channel, 0, Memory);
        }

        return written;
    }
}
