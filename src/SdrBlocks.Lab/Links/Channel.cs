using MathNet.Numerics.LinearAlgebra;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Lab;

/// <summary>A simulated channel of fixed taps, and what its receiver is told of it.</summary>
internal class Channel(Complex32[] taps, ChannelShape shape)
{
    private const int MaxTaps = 1 << 16;

    public ChannelShape Shape => shape;

    /// <summary>Whether its senders are users, each with frames of its own.</summary>
    public bool IsMultiuser { get; private init; }

    /// <summary>Whether its taps change from step to step.</summary>
    public virtual bool Varies => false;

    protected Complex32[] Taps => taps;

    /// <exception cref="ArgumentException">The settings do not go together.</exception>
    public static Channel Create(ChannelSettings settings, bool isTold = false)
    {
        var antennas = new ChannelShape { Senders = settings.Senders, Receivers = settings.Receivers };
        int links = settings.Senders * settings.Receivers;
        float others = (float)Math.Pow(10, (settings.Others - settings.Ebn0 ?? 0) / 20);
        return settings switch
        {
            { Others: not null } and ({ Ebn0: null } or { Spectrum: null, Spreading: null }) =>
                throw new ArgumentException("'others' needs 'ebn0', and users: a 'spectrum' or a 'spreading'."),
            { Fading: not null } or { PhaseNoise: not null } =>
                settings is { Rayleigh: null, Spectrum: null, Spreading: null, Pulse: null } and ({ Fading: null } or { PhaseNoise: null })
                && links == 1 && (isTold || settings.Taps is null or [_])
                    ? new Multiplied(Scaled(settings.Taps ?? [1], 1), settings.Fading, settings.PhaseNoise ?? 0, isTold)
                    : throw new ArgumentException("Give either 'fading' or 'phase-noise', and with them only one tap."),
            { Rayleigh: null, Spectrum: null, Spreading: null, Pulse: null } => new(Scaled(settings.Taps ?? [1], links), antennas),
            { Rayleigh: { } powers, Taps: null, Spectrum: null, Spreading: null, Pulse: null } => new Fading(powers, antennas),
            { Pulse: { } pulse, Rayleigh: null, Spectrum: null, Spreading: null } when links == 1 =>
                Fractional.Create(Scaled(settings.Taps ?? [1], 1), pulse),
            { Spectrum: { } spectrum, Taps: null, Rayleigh: null, Spreading: null, Pulse: null } when links == 1 =>
                OfUsers(spectrum, others),
            { Spreading: { } users, Taps: null, Rayleigh: null, Spectrum: null, Pulse: null } when links == 1 =>
                new Spread(users.Create(others)) { IsMultiuser = true },
            _ => throw new ArgumentException(
                "Give only one of 'taps', 'rayleigh', 'spectrum' and 'spreading'. "
                + "Antennas go with the first two, and 'pulse' with 'taps'."),
        };
    }

    public virtual ReadOnlySpan<Complex32> TapsAt(int step) => taps;

    /// <summary>Fills the samples of a frame: all that its symbols reach.</summary>
    public virtual void Send(ReadOnlySpan<Complex32> symbols, Span<Complex32> samples, double noiseVariance, RandomSource random)
    {
        samples.Clear();
        MatrixChannel.Convolve(taps, shape, symbols, samples);
        random.AddNoise(samples, noiseVariance);
    }

    private static Complex32[] Scaled(IReadOnlyList<Complex32> taps, int links)
    {
        double energy = taps.Sum(tap => Math.Pow(tap.Real, 2) + Math.Pow(tap.Imaginary, 2));
        return !(energy > 0 && double.IsFinite(energy)) ? throw new ArgumentException("The taps must be finite, and not all zero.")
            : taps.Count % links != 0 || taps.Count > MaxTaps
                ? throw new ArgumentException($"Each delay needs {links} taps, one for each receiver and sender, up to {MaxTaps} in all.")
            : [.. taps.Select(tap => (Complex32)(tap.ToComplex() * Math.Sqrt(links / energy)))];
    }

    /// <summary>
    /// Any channel with those correlations gives every receiver the same statistics, so this takes the one of fewest samples.
    /// </summary>
    private static Channel OfUsers(SpectrumSettings spectrum, float others)
    {
        (IReadOnlyList<IReadOnlyList<double>> s0, IReadOnlyList<IReadOnlyList<double>> s1, int users) =
            (spectrum.S0, spectrum.S1, spectrum.S0.Count);
        if (users is 0 or > 16 || s1.Count != users || s0.Concat(s1).Any(row => row.Count != users) || Enumerable.Range(0, users).Any(
            row => Enumerable.Range(0, row + 1).Any(column => s0[row][column] != s0[column][row] || s1[row][column] != 0)))
        {
            throw new ArgumentException(
                "s0 and s1 are square, for up to 16 users; s0 is symmetric, and s1 has values only above its diagonal.");
        }

        Func<int, int, double> factor =
            Factor(users, (user, lag) => lag >= users ? 0 : lag <= user ? s0[user][user - lag] : s1[user][user - lag + users]);
        var taps = new Complex32[2 * users * users];
        for (int i = 0; i < taps.Length; i++)
        {
            (int sample, int user) = Math.DivRem(i, users);
            taps[i] = sample >= user
                ? (float)(factor(sample % users, sample - user) / Math.Sqrt(s0[user][user]) * (user == 0 ? 1 : others))
                : 0;
        }

        return new(taps, new() { Senders = users, Receivers = users, Overlap = users - 1 }) { IsMultiuser = true };
    }

    /// <summary>The causal factor f(phase, lag) of a correlation s(phase, lag) that repeats, from a long section of it.</summary>
    private static Func<int, int, double> Factor(int period, Func<int, int, double> correlation)
    {
        // The rows run back in time, and the last few dozen are left for the lags.
        int size = period * (384 / period), first = size - (period * (64 / period)) - 1;
        Matrix<double> section = Matrix<double>.Build.Dense(
            size, size, (row, column) => correlation(period - 1 - (Math.Min(row, column) % period), Math.Abs(row - column)));
        try
        {
            Matrix<double> lower = section.Cholesky().Factor;
            return (phase, lag) => lower[first - phase + lag, first - phase];
        }
        catch (ArgumentException failure)
        {
            throw new ArgumentException("No signal has these correlations: their spectrum is not positive.", failure);
        }
    }

    private sealed class Fading : Channel
    {
        private readonly double[] _powers;

        public Fading(IReadOnlyList<double> powers, ChannelShape shape)
            : base(new Complex32[Math.Min(powers.Count, 64) * shape.Senders * shape.Receivers], shape) =>
            _powers = powers.Count <= 64 && powers.All(power => power >= 0) && powers.Sum() is > 0 and < double.MaxValue and double total
                ? [.. powers.Select(power => power / total)]
                : throw new ArgumentException("There are up to 64 powers, which are not negative and not all zero.");

        public override void Send(ReadOnlySpan<Complex32> symbols, Span<Complex32> samples, double noiseVariance, RandomSource random)
        {
            for (int i = 0; i < Taps.Length; i++)
            {
                Taps[i] = random.Noise(_powers[i * _powers.Length / Taps.Length]);
            }

            base.Send(symbols, samples, noiseVariance, random);
        }
    }

    /// <summary>Fixed taps and one gain that fades or turns, drawn anew for each frame.</summary>
    private sealed class Multiplied(Complex32[] taps, double? doppler, double degrees, bool isTold) : Channel(
        taps, new() { Gain = isTold ? null : doppler is double spread ? GainStatistics.Fading(spread) : GainStatistics.Phase(degrees) })
    {
        private readonly RayleighFading? _fading = doppler is null ? null : new(doppler.Value, new(0));
        private readonly Complex32[] _told = new Complex32[taps.Length];
        private Complex32[] _gains = [1];

        public override bool Varies => isTold;

        public override ReadOnlySpan<Complex32> TapsAt(int step)
        {
            Array.Clear(_told);
            ComplexSpan.AddScaled(Taps, isTold ? _gains[Math.Min(step, _gains.Length - 1)] : 1, _told);
            return _told;
        }

        public override void Send(ReadOnlySpan<Complex32> symbols, Span<Complex32> samples, double noiseVariance, RandomSource random)
        {
            Array.Resize(ref _gains, samples.Length);
            _fading?.Redraw(random);
            (_fading is null ? (Action<Span<Complex32>>)new WanderingPhase(degrees, random).Fill : _fading.Fill)(_gains);
            samples.Clear();
            MatrixChannel.Convolve(Taps, Shape, symbols, samples);
            ComplexSpan.Multiply(samples, _gains, samples);
            random.AddNoise(samples, noiseVariance);
        }
    }

    private sealed class Spread(Spreading spreading) : Channel(spreading.Taps(), spreading.Shape)
    {
        public override bool Varies => !spreading.IsShort;

        public override ReadOnlySpan<Complex32> TapsAt(int step) => Varies ? spreading.Taps(step) : Taps;

        public override void Send(ReadOnlySpan<Complex32> symbols, Span<Complex32> samples, double noiseVariance, RandomSource random)
        {
            spreading.Send(symbols).CopyTo(samples);
            random.AddNoise(samples, noiseVariance);
        }
    }

    /// <summary>A pulse with the stated correlation, the paths, white noise, and the pulse's matched filter.</summary>
    private sealed class Fractional(Complex32[] paths, ChannelShape shape, Complex32[] pulse, Complex32[] response) : Channel(paths, shape)
    {
        private Complex32[] _raw = [];

        public static Fractional Create(Complex32[] paths, FractionalSettings settings)
        {
            float[] correlation = (settings.Correlation, settings.Rrc) switch
            {
                ([1, ..] and { Count: <= 64 }, null) => [.. settings.Correlation],
                (null, double rollOff) => RaisedCosine(rollOff, settings.SamplesPerSymbol),
                _ => throw new ArgumentException(
                    "A pulse has 'rrc', or a 'correlation' that starts with 1, at lag 0, and has up to 64 values."),
            };
            Func<int, int, double> factor = Factor(1, (_, lag) => correlation.ElementAtOrDefault(lag));
            Complex32[] pulse = [.. correlation.Select((_, lag) => (Complex32)factor(0, lag))];
            var response = new Complex32[paths.Length + pulse.Length - 1];
            MatrixChannel.Convolve(pulse, ChannelShape.Scalar, paths, response);
            float scale = 1 / MathF.Sqrt(ComplexSpan.Energy(response));
            ChannelShape shape =
                new() { FrontEnd = FrontEnd.PulseMatched, Receivers = settings.SamplesPerSymbol, PulseCorrelation = correlation };
            return new([.. paths.Select(path => path * scale)], shape, pulse, [.. response.Select(tap => tap * scale)]);
        }

        /// <summary>The pulse is cut to four symbols on each side, since a cut correlation would be that of no signal.</summary>
        private static float[] RaisedCosine(double rollOff, int rate)
        {
            int reach = Math.Min(4 * rate, 31);
            var pulse = Core.Modulation.Pulse.RootRaisedCosine(rollOff);
            double[] taps = [.. Enumerable.Range(-reach, (2 * reach) + 1).Select(tap => pulse.At((double)tap / rate))];
            double At(int lag) => taps.Skip(lag).Zip(taps).Sum(pair => pair.First * pair.Second);

            // A floor 40 dB down keeps its nulls from breaking the factorisation.
            return [.. taps.Select((_, lag) => lag == 0 ? 1 : (float)(At(lag) / At(0) / (1 + 1e-4)))];
        }

        public override void Send(ReadOnlySpan<Complex32> symbols, Span<Complex32> samples, double noiseVariance, RandomSource random)
        {
            Array.Resize(ref _raw, samples.Length + pulse.Length);
            Array.Clear(_raw);
            MatrixChannel.Convolve(response, Shape, symbols, _raw);
            random.AddNoise(_raw, noiseVariance);
            samples.Clear();
            for (int lag = 0; lag < pulse.Length; lag++)
            {
                ComplexSpan.AddScaled(_raw.AsSpan(lag), pulse[lag], samples);
            }
        }
    }
}
