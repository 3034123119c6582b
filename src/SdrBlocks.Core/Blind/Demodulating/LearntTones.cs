using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Waveforms;

namespace SdrBlocks.Core.Blind;

/// <summary>
/// FSK as a radio delivers it, learnt from decisions: each shape's samples, and how each turns the phase. That covers tones which are
/// off, unequal or filtered. Phases are in cycles, and time is in symbols.
/// </summary>
internal sealed class LearntTones(int paths) : PhaseReferenceModel(paths)
{
    /// <summary>The memories of the phase reference that are tried, for as long as each explains about as much as the last.</summary>
    private static readonly float[] Fadings = [0.5f, 0.5f, 0.72f, 0.86f, 0.95f];

    /// <summary>Conjugated, sample by sample and then shape by shape.</summary>
    private Complex32[] _templates = [], _sums = [];

    /// <summary>The same for the lanes, while it detects.</summary>
    private ShapeValues[] _rows = [];

    private Complex32[] _samples = [], _matches = [], _heard = [], _references = [], _phases = [], _before = [], _after = [];
    private Vector3[] _features = [];
    private byte[] _shapes = [];
    private int _rate, _first, _end;
    private double _centre, _jump;

    public double Deviation { get; private set; }

    /// <summary>Es/N₀, as a ratio; 0 until it has been learnt.</summary>
    public float Snr { get; private set; }

    /// <summary>Takes so many samples a symbol, and returns room for them. The tones start as plain ones of unit amplitude.</summary>
    public Span<Complex32> Load(int symbols, int rate, double deviation)
    {
        (_rate, _centre, _jump, Deviation, Snr) = (rate, 0, 0, deviation, 0);
        Scratch.Of(ref _templates, rate * Shapes);
        Straighten();
        return Scratch.Of(ref _samples, symbols * rate);
    }

    /// <summary>Prepares to detect with the tones as they are, at a guessed Es/N₀.</summary>
    public void Assume(ReadOnlyMemory<float> priors, float fading, float snr)
    {
        SetTurns();
        Array.Clear(HalfEnergies);
        Prepare(priors, fading, 2 * snr / _rate);
    }

    /// <summary>Takes decisions on the symbols to learn from.</summary>
    public void Decide(ReadOnlySpan<float> symbols, Range fitted)
    {
        (int first, int count) = fitted.GetOffsetAndLength(symbols.Length);
        (_first, _end) = (Math.Max(1, first), Math.Min(first + count, symbols.Length - 1));
        Span<byte> shapes = Scratch.Of(ref _shapes, symbols.Length);
        for (int k = 0, shape = 0; k < symbols.Length; k++)
        {
            shape = ((2 * shape) + (symbols[k] < 0 ? 1 : 0)) & (Shapes - 1);
            shapes[Math.Max(0, k - 1)] = (byte)shape;
        }

        Scratch.Of(ref _matches, symbols.Length);
        Scratch.Of(ref _heard, symbols.Length);
        Scratch.Of(ref _references, symbols.Length);
        Scratch.Of(ref _phases, symbols.Length);
        Scratch.Of(ref _before, symbols.Length);
        Scratch.Of(ref _after, symbols.Length);
        Scratch.Of(ref _features, symbols.Length);
    }

    /// <summary>By how much more than the tones say the phase turns from each symbol to the next; 0 outside the decisions.</summary>
    public void Surprises(Span<Complex32> turns)
    {
        Match();
        turns.Clear();
        for (int k = _first; k < _end - 1; k++)
        {
            turns[k] = _heard[k + 1] * _heard[k].Conjugate();
        }
    }

    /// <summary>Moves each tone to where its runs say, which holds even if it is far off.</summary>
    public void Retune(ReadOnlySpan<Complex32> surprises)
    {
        Span<Complex32> runs = stackalloc Complex32[4];
        for (int k = _first; k < _end; k++)
        {
            runs[_shapes[k] & 3] += surprises[k];
        }

        // A preamble has next to no runs.
        var anchor = new Complex32(0.02f * (runs[1] + runs[2]).Magnitude, 0);
        (double low, double high) = ((runs[0] + anchor).Phase / (2 * Math.PI), (runs[3] + anchor).Phase / (2 * Math.PI));
        (_centre, Deviation) = (_centre + ((high + low) / 2), Deviation + ((high - low) / 2));
        Straighten();
    }

    /// <summary>Learns the turns, the shapes, the noise and how long the phase holds, and prepares to detect with them.</summary>
    public void Learn(ReadOnlyMemory<float> priors)
    {
        float chosen = Fadings[0];
        Match();
        foreach (float fading in Fadings)
        {
            (float held, var turns) = (Follow(chosen), (_centre, Deviation, _jump));
            Follow(fading);
            FitTurns(fading);
            Unturn();

            // Wrong decisions make a long memory look worse than it is, and it is what mends them.
            if (Follow(fading) < 0.98f * held && fading != chosen)
            {
                (_centre, Deviation, _jump) = turns;
                Unturn();
                break;
            }

            chosen = fading;
            FitShapes();
            Match();
        }

        Follow(chosen);
        (float energy, float noise) = (Sliding.Tiny, Sliding.Tiny);
        for (int k = _first; k < _end; k++)
        {
            float own = 2 * HalfEnergies[_shapes[k]];
            (energy, noise) = (energy + own, noise + ((_heard[k] * _references[k].Conjugate()) - own).MagnitudeSquared);
        }

        // Measured behind the correlators, the noise has the density that matters, whatever its colour.
        float mean = energy / (_end - _first), density = Math.Max(noise / energy, mean / 300);
        Snr = mean / density;
        Prepare(priors, chosen, 2 / density);
    }

    /// <summary>Being late turns the two tones opposite ways. Writes what each symbol says of that, as the smoother takes it.</summary>
    public void MeasureTiming(Span<float> pulls, Span<float> precisions)
    {
        float swing = 2 * MathF.PI * (float)Deviation, weight = Math.Min(Snr, 20);
        for (int k = _first; k < _end; k++)
        {
            int sum = BitOperations.PopCount(_shapes[k] & 5u), level = (_shapes[k] & 2) - 1;

            // Inside a run the reference turns along.
            float slope = swing * (level - (0.5f * (sum - 1)));
            float error = (_heard[k] * _references[k].Conjugate()).Imaginary / (Sliding.Tiny + (2 * HalfEnergies[_shapes[k]]));
            (pulls[k], precisions[k]) = (-weight * slope * Math.Clamp(error, -1.5f, 1.5f), weight * slope * slope);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override ShapeValues Hear(int symbol) => Correlate(_samples.AsSpan(symbol * _rate, _rate), _rows);

    /// <summary>What a shape's turn is made of: the centre, its tone, and a step wherever the tone changes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector3 FeaturesOf(int shape) => new(1, (shape & 2) - 1, (shape ^ (shape >> 1)) & 1);

    private void Prepare(ReadOnlyMemory<float> priors, float fading, float scale)
    {
        Span<ShapeValues> rows = Scratch.Of(ref _rows, _rate);
        for (int i = 0; i < rows.Length; i++)
        {
            rows[i] = ShapeValues.Of(_templates.AsSpan(i * Shapes));
        }

        Begin(priors, fading, scale);
    }

    private void Straighten()
    {
        for (int i = 0; i < _rate * Shapes; i++)
        {
            _templates[i] = Mixer.Phasor(-(_centre + (Deviation * FeaturesOf(i % Shapes).Y)) * ((i / Shapes) + 0.5) / _rate);
        }
    }

    private void SetTurns()
    {
        for (int shape = 0; shape < Shapes; shape++)
        {
            Turns[shape] = Mixer.Phasor(_centre + (Deviation * FeaturesOf(shape).Y) + (_jump * FeaturesOf(shape).Z));
        }
    }

    /// <summary>Correlates each symbol with its decided shape.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Match()
    {
        Span<Complex32> byShape = stackalloc Complex32[_rate * Shapes];
        for (int i = 0; i < byShape.Length; i++)
        {
            byShape[(i % Shapes * _rate) + (i / Shapes)] = _templates[i];
        }

        // The rate is a multiple of 4, so a symbol is whole pairs of samples.
        ReadOnlySpan<Vector4> templates = MemoryMarshal.Cast<Complex32, Vector4>(byShape);
        ReadOnlySpan<Vector4> samples = MemoryMarshal.Cast<Complex32, Vector4>(_samples);
        for (int k = _first, pairs = _rate / 2; k < _end; k++)
        {
            Vector4 direct = default, crossed = default;
            for (int i = 0, shape = _shapes[k]; i < pairs; i++)
            {
                (Vector4 template, Vector4 pair) = (templates[(shape * pairs) + i], samples[(k * pairs) + i]);
                (direct, crossed) = (direct + (template * pair), crossed + (template * Vector4.Shuffle(pair, 1, 0, 3, 2)));
            }

            _matches[k] = new(Vector4.Dot(direct, new(1, -1, 1, -1)), Vector4.Sum(crossed));
        }

        Unturn();
    }

    /// <summary>Takes the turns so far out of those correlations.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Unturn()
    {
        SetTurns();
        Complex32 back = 1;
        for (int k = _first; k < _end; k++)
        {
            (_heard[k], _phases[k]) = (_matches[k] * back, back);
            back *= Turns[_shapes[k]].Conjugate();
        }
    }

    /// <summary>Gives each symbol a phase from the others on both sides, and returns how much of the signal lies along those.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float Follow(float fading)
    {
        (Complex32 before, Complex32 after, float along) = (0, 0, 0);
        for (int k = _first; k < _end; k++)
        {
            _before[k] = before = (before * fading) + _heard[k];
        }

        for (int k = _end - 1; k >= _first; k--)
        {
            Complex32 others = _before[k] - _heard[k] + (after * fading);
            (_references[k], _after[k]) = (others * (1 / MathF.Sqrt(others.MagnitudeSquared + Sliding.Tiny)), after);
            after = (after * fading) + _heard[k];
            along += (_heard[k] * _references[k].Conjugate()).Real;
        }

        return along;
    }

    /// <summary>The phase between the two sides of a boundary is the sum of the turns' errors around it, fading with distance.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FitTurns(float fading)
    {
        Vector3 before = default, after = default, first = default, second = default, third = default, pull = default;
        for (int k = _first; k < _end; k++)
        {
            _features[k] = before = (before * fading) + FeaturesOf(_shapes[k]);
        }

        float size = Sliding.Tiny;
        for (int k = _end - 1; k >= _first; k--)
        {
            (Vector3 around, Complex32 gap) = (_features[k] + after, _after[k] * _before[k].Conjugate());
            (first, second, third) = (first + (around * around.X), second + (around * around.Y), third + (around * around.Z));
            (pull, size) = (pull + (around * gap.Imaginary), size + MathF.Sqrt(gap.MagnitudeSquared));
            after = (after + FeaturesOf(_shapes[k])) * fading;
        }

        const float Loading = 20;
        pull *= (_end - _first) / size / (2 * MathF.PI);
        Span<Complex> normal = [first.X + Loading, 0, 0, second.X, second.Y + Loading, 0, third.X, third.Y, third.Z + Loading];
        Span<Complex> errors = [pull.X, pull.Y, pull.Z];
        Cholesky.Factor(normal, 3);
        Cholesky.Solve(normal, errors);
        (_centre, Deviation, _jump) = (_centre + errors[0].Real, Deviation + errors[1].Real, _jump + errors[2].Real);
    }

    /// <summary>Averages each shape's samples. A rare shape leans on the others of its tone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FitShapes()
    {
        const float Leaning = 10;
        Span<Complex32> sums = Scratch.Of(ref _sums, _rate * Shapes);
        Span<float> counts = stackalloc float[Shapes];
        sums.Clear();
        for (int k = _first; k < _end; k++)
        {
            (Complex32 back, int shape) = (_phases[k] * _references[k].Conjugate(), _shapes[k]);
            counts[shape]++;
            for (int i = 0; i < _rate; i++)
            {
                sums[(i * Shapes) + shape] += _samples[(k * _rate) + i] * back;
            }
        }

        Array.Clear(HalfEnergies);
        for (int i = 0; i < sums.Length; i++)
        {
            (int shape, int tone) = (i % Shapes, i & ~5);
            Complex32 usual = (sums[tone] + sums[tone + 1] + sums[tone + 4] + sums[tone + 5])
                / (1 + counts[shape & 2] + counts[(shape & 2) + 1] + counts[(shape & 2) + 4] + counts[(shape & 2) + 5]);
            _templates[i] = ((sums[i] + (usual * Leaning)) / (counts[shape] + Leaning)).Conjugate();
            HalfEnergies[shape] += _templates[i].MagnitudeSquared / 2;
        }
    }
}
