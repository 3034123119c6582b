using System.Runtime.CompilerServices;

namespace SdrBlocks.Core.Waveforms;

/// <summary>
/// A carrier's phase along a burst, from measurements on blocks of symbols: a Kalman smoother (Rauch, Tung and Striebel 1965) on phase and
/// frequency. How much they wander is chosen by the measurements' likelihood. Angles are radians, and time is counted in symbols.
/// </summary>
internal sealed class PhaseTrack(int mostSymbols)
{
    public const int BlockSymbols = 8;

    /// <summary>The variance that a block adds to phase and frequency, and the nats that such a model must gain to be chosen.</summary>
    private static readonly (double Phase, double Frequency, double Cost)[] Models =
        [(0, 0, 0), (2e-4, 2e-8, 2.5), (2e-3, 1e-6, 4), (2e-2, 3e-5, 6)];

    private readonly (double Phase, double Precision)[] _measured = new (double, double)[(mostSymbols / BlockSymbols) + 2];

    /// <summary>Frequencies here are in radians a block.</summary>
    private readonly State[] _states = new State[(mostSymbols / BlockSymbols) + 2];
    private (double Mean, double Variance) _frequency;
    private (int First, int Last) _fitted;
    private (int First, int End) _models;
    private int _model;
    private State _end;

    /// <summary>The frequency at the end that was last fitted, and its deviation.</summary>
    public (double Mean, double Deviation) Frequency => (_end.Frequency / BlockSymbols, Math.Sqrt(_end.FrequencyVariance) / BlockSymbols);

    /// <summary>Starts from what is expected of the frequency, and perhaps of whether it wanders.</summary>
    public void Reset(double frequency, double deviation, bool? wanders)
    {
        Array.Clear(_measured);
        _frequency = (frequency * BlockSymbols, Math.Pow(deviation * BlockSymbols, 2));
        (_fitted, _model) = ((0, 0), 0);
        _models = (wanders is true ? 2 : 0, wanders is false ? 1 : Models.Length);
        _states[0] = _end = new(0, _frequency.Mean, 0, 0, _frequency.Variance);
    }

    public double At(double symbol)
    {
        double place = (symbol - ((BlockSymbols - 1) / 2.0)) / BlockSymbols;
        int block = Math.Clamp((int)Math.Floor(place), _fitted.First, _fitted.Last);
        return place > block && block < _fitted.Last
            ? double.Lerp(_states[block].Phase, _states[block + 1].Phase, place - block)
            : _states[block].Phase + (_states[block].Frequency * (place - block));
    }

    /// <summary>Notes by how much a block's phase is above the track's.</summary>
    public void Measure(int block, double error, double precision) =>
        _measured[block] = (At((block * BlockSymbols) + ((BlockSymbols - 1) / 2.0)) + error, precision);

    /// <summary>Fits the track to the blocks of some symbols. Unless those are all, it keeps its course along the others.</summary>
    public void Fit(int from, int to, bool areAll)
    {
        (int first, int last) = (from / BlockSymbols, (to - 1) / BlockSymbols);
        double start = At((first * BlockSymbols) + ((BlockSymbols - 1) / 2.0)), least = double.MaxValue;
        int filtered = -1;
        for (int model = _models.First; model < _models.End; model++)
        {
            double cost = Filter(first, last, start, filtered = model);
            if (cost > least + 2)
            {
                break;
            }

            (_model, least) = cost < least ? (model, cost) : (_model, least);
        }

        if (filtered != _model)
        {
            Filter(first, last, start, _model);
        }

        _end = _states[last];
        for (int block = last - 1; block >= first; block--)
        {
            _states[block] = Smooth(_states[block], _states[block + 1]);
        }

        _fitted = areAll ? (first, last) : (Math.Min(first, _fitted.First), Math.Max(last, _fitted.Last));
    }

    /// <summary>How many symbols past the fitted ones the phase is known to within a deviation.</summary>
    public int Reach(double deviation, int most)
    {
        int symbols = 0;
        for (State state = _end; symbols < most && state.PhaseVariance < deviation * deviation; symbols += BlockSymbols)
        {
            state = Predict(state, Math.Max(1, _model));
        }

        return symbols;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static State Predict(State state, int model) => new(
        state.Phase + state.Frequency,
        state.Frequency,
        state.PhaseVariance + (2 * state.Covariance) + state.FrequencyVariance + Models[model].Phase,
        state.Covariance + state.FrequencyVariance,
        state.FrequencyVariance + Models[model].Frequency);

    /// <summary>Returns minus the model's log-likelihood.</summary>
    private double Filter(int first, int last, double start, int model)
    {
        var state = new State(start, _frequency.Mean, 10, 0, _frequency.Variance);
        (double squares, double product, double cost) = (0, 1, Models[model].Cost);
        for (int block = first; block <= last; state = Predict(_states[block++] = state, model))
        {
            (double phase, double precision) = _measured[block];
            double spread = 1 + (state.PhaseVariance * precision), weight = precision / spread, surprise = phase - state.Phase;
            (squares, product) = (squares + (weight * surprise * surprise), product * spread);
            (cost, product) = product > 1e100 ? (cost + (Math.Log(product) / 2), 1) : (cost, product);
            state = new(
                state.Phase + (state.PhaseVariance * weight * surprise),
                state.Frequency + (state.Covariance * weight * surprise),
                state.PhaseVariance / spread,
                state.Covariance / spread,
                state.FrequencyVariance - (state.Covariance * state.Covariance * weight));
        }

        return cost + ((squares + Math.Log(product)) / 2);
    }

    private State Smooth(State filtered, State next)
    {
        if (_model == 0)
        {
            return next with { Phase = next.Phase - next.Frequency };
        }

        State ahead = Predict(filtered, _model);
        double determinant = (ahead.PhaseVariance * ahead.FrequencyVariance) - (ahead.Covariance * ahead.Covariance);
        (double phaseError, double frequencyError) = (next.Phase - ahead.Phase, next.Frequency - ahead.Frequency);
        double one = ((ahead.FrequencyVariance * phaseError) - (ahead.Covariance * frequencyError)) / determinant;
        double other = one + (((ahead.PhaseVariance * frequencyError) - (ahead.Covariance * phaseError)) / determinant);
        return filtered with
        {
            Phase = filtered.Phase + (filtered.PhaseVariance * one) + (filtered.Covariance * other),
            Frequency = filtered.Frequency + (filtered.Covariance * one) + (filtered.FrequencyVariance * other),
        };
    }

    private readonly record struct State(double Phase, double Frequency, double PhaseVariance, double Covariance, double FrequencyVariance);
}
