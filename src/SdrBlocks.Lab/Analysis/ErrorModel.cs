using System.Numerics;
using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Lab.Analysis;

/// <summary>
/// When a detector prefers a wrong path: if Gaussian noise of variance 2 N₀ <paramref name="Variance"/>, plus the
/// <paramref name="Interference"/>, exceeds the <paramref name="Margin"/>. This is (4.51) of Hafeez's thesis.
/// </summary>
internal readonly record struct Contest(double Margin, double Variance, Interference Interference)
{
    public double SquaredDistance => Variance > 0 ? Margin * Margin / Variance : 0;

    public double Deviation(double noise) => Math.Sqrt(2 * noise * Variance);

    public double Chance(double noise) => Interference.ChanceAbove(Margin, Deviation(noise));
}

/// <summary>
/// A detector's error events, if none comes soon after another. Each is a path through the diagram, and what the state in which it ends
/// adds to that path's energy. As it stands this is a search on white samples, (4.74): MLSE, and DFSE behind a whitening filter.
/// </summary>
internal class ErrorModel(Constellation constellation, Complex[] taps, int memory)
{
    private readonly Dictionary<long, Contest> _tails = [];

    public ErrorDiagram Diagram { get; } = new(constellation, taps, memory);

    public int BitsPerSymbol => constellation.BitsPerSymbol;

    /// <summary>A variance is at most so many times its path's energy, plus that of its tail.</summary>
    public virtual double NoiseGain => 1;

    /// <summary>Whether two paths into one state differ only by their energy.</summary>
    public virtual bool PathsMerge => true;

    /// <summary>Below the squared distance of any event with at least this energy.</summary>
    public virtual double LeastSquaredDistance(double energy) => energy / NoiseGain;

    public virtual Contest Of(ErrorPath path)
    {
        Contest tail = Tail(path.State);
        return tail with { Margin = path.Energy + tail.Margin, Variance = path.Energy + tail.Variance };
    }

    /// <summary>What an event that ends in a state has besides its path's energy.</summary>
    public Contest Tail(long state) => _tails.TryGetValue(state, out Contest tail) ? tail : _tails[state] = CreateTail(state);

    protected virtual Contest CreateTail(long state) => new(0, 0, Interference.None);
}

/// <summary>MLSE behind a filter that forces the channel to a target, and colours the noise: (4.93), with the stationary noise.</summary>
internal sealed class ShortenedErrors : ErrorModel
{
    private readonly Complex[] _noise;

    public ShortenedErrors(Constellation constellation, Complex[] taps, Complex[] target)
        : base(constellation, target, target.Length - 1)
    {
        double Gain(double frequency) => Spectra.PowerAt(target, frequency) / Spectra.PowerAt(taps, frequency);
        double[] gains = Spectra.Sample(Gain);
        ZeroForcedErrors.RequireInvertible(gains.Average() * taps.Sum(Spectra.Power) / target.Sum(Spectra.Power));
        NoiseGain = gains.Max();
        _noise = Spectra.CorrelationOf(Spectra.Sample(frequency => Gain(frequency) * Spectra.PowerAt(target, frequency)), lags: 512);
    }

    public override double NoiseGain { get; }

    public override bool PathsMerge => false;

    public override Contest Of(ErrorPath path) => new(path.Energy, Spectra.Form(_noise, path.Errors()), Interference.None);
}
