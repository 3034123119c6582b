using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Models;

/// <summary>What a front end's channel and samples mean as a <see cref="BranchForm"/> and its observations.</summary>
internal abstract class ChannelMetric(ChannelShape shape, int taps, bool isSquare)
{
    /// <summary>70 dB: beyond it a float could not hold a prior beside a branch metric.</summary>
    private const float LeastRelativeNoise = 1e-7f;

    private readonly Complex32[] _taps = new Complex32[taps];

    public FormSize Size { get; } = new(shape.Receivers, shape.Senders, Math.Max(1, shape.MemoryOf(taps)), isSquare);

    /// <summary>For how many more steps the forms differ from one step to the next, after a change of the channel.</summary>
    public virtual int Unsettled => 0;

    protected ChannelShape Shape => shape;

    protected ReadOnlySpan<Complex32> Taps => _taps;

    /// <summary>The signal and the noise together, in the unit of the noise.</summary>
    protected float Energy { get; private set; }

    /// <summary>One over the noise's deviation; 0 for silence.</summary>
    protected float Gain { get; private set; }

    protected float EnergyWeight { get; private set; }

    public static ChannelMetric Create(ChannelShape shape, int taps) => shape.FrontEnd switch
    {
        FrontEnd.Matched or FrontEnd.ZeroForced => new CorrelationMetric(shape, taps),
        FrontEnd.PulseMatched or FrontEnd.PulseZeroForced => new PulseMetric(shape, taps),
        _ => new EuclideanMetric(shape, taps),
    };

    public virtual void Reset()
    {
    }

    public virtual void SetChannel(ChannelEstimate channel)
    {
        channel.Taps.CopyTo(_taps);
        _taps.AsSpan(channel.Taps.Length).Clear();
        float energy = SymbolEnergy() + channel.NoiseVariance;
        Gain = energy > 1e-36f ? 1 / (MathF.Sqrt(energy) * MathF.Sqrt(Math.Max(channel.NoiseVariance / energy, LeastRelativeNoise))) : 0;
        (Energy, EnergyWeight) = (Math.Max(1, energy * Gain * Gain), channel.Loading * Gain * Gain);
    }

    /// <summary>Writes the forms of the next step and, once settled, of those after it.</summary>
    public abstract void Fill(BranchForm[] phases);

    /// <summary>Writes finite observations for whole steps.</summary>
    public abstract void Observe(long step, ReadOnlySpan<Complex32> samples, Span<Complex32> observations);

    /// <summary>Takes samples from before step 0.</summary>
    public virtual void Prime(ReadOnlySpan<Complex32> samples)
    {
    }

    protected void Clip(ReadOnlySpan<Complex32> values, float gain, Span<Complex32> observations) =>
        Llr.Clip(ComplexSpan.Floats(values), ComplexSpan.Floats(observations), Llr.Certain * MathF.Sqrt(Energy), gain);

    protected virtual float SymbolEnergy() => ComplexSpan.Energy(_taps) / (shape.Senders * shape.Period);

    protected Complex32 Tap(int age, int phase, int receiver = 0, int sender = 0) =>
        shape.IndexOf(age, phase, receiver, sender) is int index && index < _taps.Length ? _taps[index] : 0;
}

/// <summary>−|y − Σ h a|² / N₀ (Forney 1972).</summary>
internal sealed class EuclideanMetric(ChannelShape shape, int taps) : ChannelMetric(shape, taps, isSquare: true)
{
    public override void Fill(BranchForm[] phases)
    {
        for (int phase = 0; phase < phases.Length; phase++)
        {
            phases[phase].EnergyWeight = EnergyWeight;
            for (int row = 0; row < Size.Rows; row++)
            {
                Span<Complex32> left = phases[phase].Left(row);
                for (int column = 0; column < left.Length; column++)
                {
                    left[column] = Tap(column / Size.Senders, phase, row, column % Size.Senders) * Gain;
                }
            }
        }
    }

    public override void Observe(long step, ReadOnlySpan<Complex32> samples, Span<Complex32> observations) =>
        Clip(samples, Gain, observations);
}

/// <summary>
/// The metrics of a signal u in noise of correlation S: 2 Re uᴴz − uᴴS u on the matched filter's output z,
/// and −(x − u)ᴴ S (x − u) on the zero-forcing filter's x. Each sample adds its own row of S, with the part above the diagonal
/// folded onto that below, so that the sum is causal.
/// </summary>
internal abstract class ColouredMetric(ChannelShape shape, int taps, int lags) : ChannelMetric(shape, taps, isSquare: false)
{
    private readonly bool _isZeroForced = shape.FrontEnd is FrontEnd.ZeroForced or FrontEnd.PulseZeroForced;
    private readonly History<Complex32> _recent = new();

    protected int Lags => lags;

    /// <summary>The two sides share the weight 1 / N₀ so that they are of one size, whatever the level.</summary>
    protected abstract (float Left, float Right) Gains { get; }

    public override void Reset() => _recent.Reset(lags);

    public override void Prime(ReadOnlySpan<Complex32> samples) => _recent.Append(samples);

    /// <summary>The folded row: s(0), 2 s(1), 2 s(2), ...</summary>
    protected abstract Complex32 Folded(int lag, int phase);

    public override void Observe(long step, ReadOnlySpan<Complex32> samples, Span<Complex32> observations)
    {
        (float left, float right) = Gains;
        _recent.DiscardBefore(_recent.End - lags);
        _recent.Append(samples);
        ReadOnlySpan<Complex32> recent = _recent.Held;
        for (int i = 0, rows = Size.Rows; i < samples.Length; i++)
        {
            Complex32 filtered = _isZeroForced ? 0 : 2 * samples[i];
            for (int lag = 0, phase = _isZeroForced ? (int)((step + i) % Shape.Period) : 0; _isZeroForced && lag <= lags; lag++)
            {
                filtered += Folded(lag, phase) * recent[lags + i - lag];
            }

            int place = (2 * i) - (i % rows);
            (observations[place], observations[place + rows]) = (_isZeroForced ? samples[i] * left : 0, filtered * right);
        }

        Clip(observations, 1, observations);
    }
}

/// <summary>Behind the filter matched to the whole channel, where u is the symbols (Ungerboeck 1974).</summary>
internal sealed class CorrelationMetric(ChannelShape shape, int taps) : ColouredMetric(shape, taps, shape.MemoryOf(taps))
{
    protected override (float Left, float Right) Gains => (MathF.Sqrt(Energy), Gain * (Gain / MathF.Sqrt(Energy)));

    public override void Fill(BranchForm[] phases)
    {
        for (int phase = 0; phase < phases.Length; phase++)
        {
            phases[phase].Clear();
            (phases[phase].Left(0)[0], phases[phase].EnergyWeight) = (Gains.Left, EnergyWeight);
            for (int lag = 0; lag <= Lags; lag++)
            {
                phases[phase].Right(0)[lag] = Folded(lag, phase) * Gains.Right;
            }
        }
    }

    protected override Complex32 Folded(int lag, int phase) => Tap(lag, phase) * (lag == 0 ? 1 : 2);

    protected override float SymbolEnergy() => Math.Max(0, ComplexSpan.Sum(Taps[..Shape.Period]).Real) / Shape.Period;
}

/// <summary>
/// Behind the filter matched to the pulse alone, where u is the symbols through the paths: (3.18) of Hafeez's thesis.
/// Each sample of u has the paths of its own time, so the metric is exact on a channel that changes, and needs none of its future.
/// </summary>
internal sealed class PulseMetric : ColouredMetric
{
    /// <summary>The paths of the next step, and of those before it as far as the pulse reaches.</summary>
    private readonly Complex32[][] _paths;
    private int _unsettled;
    private bool _hasBegun;

    public PulseMetric(ChannelShape shape, int taps)
        : base(shape, taps, shape.Pulse.Length - 1) =>
        _paths = [.. Enumerable.Range(0, 1 + ((Lags + shape.Receivers - 1) / shape.Receivers)).Select(_ => new Complex32[taps])];

    public override int Unsettled => _unsettled;

    protected override (float Left, float Right) Gains => (Gain, Gain);

    public override void Reset()
    {
        base.Reset();
        _hasBegun = false;
    }

    public override void SetChannel(ChannelEstimate channel)
    {
        base.SetChannel(channel);
        _unsettled = _paths.Length;
    }

    public override void Fill(BranchForm[] phases)
    {
        for (int age = _paths.Length - 1; age >= 0; age--)
        {
            (age > 0 && _hasBegun ? _paths[age - 1] : Taps).CopyTo(_paths[age]);
        }

        (_unsettled, _hasBegun) = (_hasBegun ? Math.Max(0, _unsettled - 1) : 0, true);
        BranchForm form = phases[0];
        form.Clear();
        for (int row = 0, rate = Size.Rows; row < rate; row++)
        {
            for (int lag = 0; lag <= Lags; lag++)
            {
                int stepsBack = (lag - row + rate - 1) / rate, place = row - lag + (stepsBack * rate);
                for (int path = place, age = stepsBack; path < Taps.Length; path += rate, age++)
                {
                    Complex32 gain = _paths[stepsBack][path] * Gain;
                    form.Left(row)[age] += lag == 0 ? gain : 0;
                    form.Right(row)[age] += Folded(lag, 0) * gain;
                }
            }
        }
    }

    protected override Complex32 Folded(int lag, int phase) => Shape.Pulse[lag] * (lag == 0 ? 1 : 2);
}
