using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Blind;

/// <summary>
/// Learns the whitened matched filter of a binary signal from soft symbols, without a model of the pulse or the noise: it predicts each
/// symbol from the samples around it and the symbols before it. What is left is white, so the symbols' weights are the channel that
/// a sequence detector needs (Cioffi, Dudevoir, Eyuboglu and Forney 1995). I and Q are separate inputs, so it is widely linear.
/// </summary>
internal sealed class LearntWhitener
{
    /// <summary>The earlier symbols in the channel that it leaves.</summary>
    public const int Memory = 4;

    private const int Pad = 6;

    /// <summary>
    /// The likeliest to matter come first. A fit takes them only as far as they pay by Akaike's criterion, so that a short or a clean
    /// burst does not suffer for the taps that a distorted one needs.
    /// </summary>
    private static readonly (Input Input, int Shift)[] Terms =
    [
        (Input.One, 0), .. Samples(Input.Centres, 0, 1), (Input.Symbols, -1), .. Samples(Input.Centres, 2, 2), (Input.Symbols, -2),
        .. Samples(Input.Centres, 3, 4), (Input.Ramp, 0), (Input.Sag, 0), (Input.Symbols, -3), (Input.Symbols, -4),
        .. Samples(Input.QuadratureCentres, 0, 3), .. Samples(Input.Centres, 5, 6), .. Samples(Input.QuadratureCentres, 4, 6),
        .. Samples(Input.Centres, 7, 10),
    ];

    private readonly (Input Input, int Shift)[] _terms;
    private readonly float[][] _inputs = [.. Enum.GetValues<Input>().Select(_ => Array.Empty<float>())];
    private readonly Complex[] _normal, _weights;
    private float[] _output = [], _residuals = [], _near = [], _far = [];
    private int _length;

    public LearntWhitener(bool isComplex)
    {
        _terms =
        [
            .. Terms.Where(term => isComplex ? term.Input is not (Input.Ramp or Input.Sag) : term.Input < Input.QuadratureCentres),
            (Input.Symbols, 0),
        ];
        (_normal, _weights) = (new Complex[_terms.Length * _terms.Length], new Complex[_terms.Length]);
    }

    private enum Input
    {
        One,
        Ramp,

        /// <summary>A fading sum of the earlier symbols, by which a coupling capacitor lets the level sink.</summary>
        Sag,
        Symbols,
        Centres,
        Edges,
        QuadratureCentres,
        QuadratureEdges,
    }

    /// <summary>The channel from the symbols to the <see cref="Output"/>.</summary>
    public Complex32[] Taps { get; } = new Complex32[Memory + 1];

    /// <summary>The variance of the output's noise.</summary>
    public float Noise { get; private set; }

    public ReadOnlySpan<float> Output => _output.AsSpan(0, _length);

    /// <summary>The output less what the soft symbols explain.</summary>
    public ReadOnlySpan<float> Residuals => _residuals.AsSpan(0, _length);

    /// <summary>Learns from some of the symbols, and filters them all.</summary>
    /// <param name="samples">Two for each symbol, the first at its centre.</param>
    /// <param name="symbols">Their means.</param>
    /// <param name="fitted">Those to learn from.</param>
    public void Fit(ReadOnlySpan<Complex32> samples, ReadOnlySpan<float> symbols, Range fitted)
    {
        Load(samples, symbols, fitted);
        int count = Solve(fitted);
        Span<float> output = Scratch.Of(ref _output, _length), residuals = Scratch.Of(ref _residuals, _length);
        output.Clear();
        Array.Clear(Taps);
        Taps[0] = 1;
        for (int i = 0; i < count; i++)
        {
            if (_terms[i].Input == Input.Symbols)
            {
                Taps[-_terms[i].Shift] = (float)-_weights[i].Real;
            }
            else
            {
                FloatSpan.AddScaled(Column(_terms[i]), (float)_weights[i].Real, output);
            }
        }

        output.CopyTo(residuals);
        for (int delay = 0; delay <= Memory; delay++)
        {
            FloatSpan.AddScaled(Column((Input.Symbols, -delay)), -Taps[delay].Real, residuals);
        }

        foreach (int reach in _terms.Any(term => term.Input == Input.Ramp) ? (ReadOnlySpan<int>)[96, 16] : [])
        {
            RemoveDrift(reach, fitted);
        }
    }

    private static IEnumerable<(Input, int)> Samples(Input centres, int nearest, int farthest) =>
        Enumerable.Range(nearest, farthest - nearest + 1).SelectMany(halves => (int[])[halves, -halves]).Distinct()
            .Select(halves => (centres + (halves & 1), halves >> 1));

    private ReadOnlySpan<float> Column((Input Input, int Shift) term) => _inputs[(int)term.Input].AsSpan(Pad + term.Shift, _length);

    private Span<float> Line(Input input)
    {
        Span<float> padded = Scratch.Of(ref _inputs[(int)input], _length + (2 * Pad));
        padded[..Pad].Clear();
        padded[^Pad..].Clear();
        return padded[Pad..^Pad];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Load(ReadOnlySpan<Complex32> samples, ReadOnlySpan<float> symbols, Range fitted)
    {
        _length = symbols.Length;
        Span<float> centres = Line(Input.Centres), edges = Line(Input.Edges), ramp = Line(Input.Ramp), sag = Line(Input.Sag);
        Span<float> quadratureCentres = Line(Input.QuadratureCentres), quadratureEdges = Line(Input.QuadratureEdges);
        Line(Input.One).Fill(1);
        symbols.CopyTo(Line(Input.Symbols));

        // Without their mean, samples with a large offset keep their digits in the sums.
        (int first, int count) = fitted.GetOffsetAndLength(_length);
        ReadOnlySpan<Complex32> known = samples.Slice(2 * first, 2 * count);
        Complex32 mean = ComplexSpan.Sum(known) / known.Length;
        float power = ComplexSpan.Energy(known) / known.Length, level = 0;
        float scale = 1 / MathF.Sqrt(Math.Max(Sliding.Tiny, Math.Max(1e-4f * power, power - mean.MagnitudeSquared)));
        for (int k = 0; k < symbols.Length; k++)
        {
            (Complex32 centre, Complex32 edge) = ((samples[2 * k] - mean) * scale, (samples[(2 * k) + 1] - mean) * scale);
            (centres[k], edges[k], quadratureCentres[k], quadratureEdges[k]) = (centre.Real, edge.Real, centre.Imaginary, edge.Imaginary);
            level = (0.96f * level) + (k > Memory ? 0.2f * symbols[k - Memory - 1] : 0);
            (ramp[k], sag[k]) = ((2f * k / symbols.Length) - 1, level);
        }
    }

    /// <summary>Finds the weights, and returns how many of the terms are used.</summary>
    private int Solve(Range fitted)
    {
        (int size, int count) = (_terms.Length, fitted.GetOffsetAndLength(_length).Length);
        for (int row = 0; row < size; row++)
        {
            ReadOnlySpan<float> line = Column(_terms[row])[fitted];
            for (int column = 0; column <= row; column++)
            {
                _normal[(row * size) + column] = FloatSpan.Dot(line, Column(_terms[column])[fitted]);
            }

            // A symbol's square is 1, however unsure its sign. The loading holds what a preamble leaves open.
            ref Complex diagonal = ref _normal[(row * size) + row];
            diagonal = (_terms[row].Input == Input.Symbols ? count : diagonal) + (row < size - 1 ? 0.5 + (3e-4 * count) : 0);
        }

        // With the symbol itself as the last term, the factor's last row tells how much of it each term explains.
        Cholesky.Factor(_normal, size);
        ReadOnlySpan<Complex> shares = _normal.AsSpan((size - 1) * size, size - 1);
        (double rest, double least, int used) = (count, double.MaxValue, 0);
        for (int i = 0; i < shares.Length; i++)
        {
            rest = Math.Max(1e-4 * count, rest - (shares[i].Real * shares[i].Real));
            double cost = (count * Math.Log(rest)) + (2.0 * i * count / Math.Max(1, count - i - 2));
            (least, used, Noise) = cost < least ? (cost, i + 1, (float)rest / Math.Max(1, count - i - 1)) : (least, used, Noise);
        }

        shares[..used].CopyTo(_weights);
        Cholesky.SolveUpper(_normal, _weights.AsSpan(0, used), size);
        return used;
    }

    /// <summary>Takes from each residual as much of its neighbours' mean as predicts it. That follows an FM receiver's tuning.</summary>
    private void RemoveDrift(int reach, Range fitted)
    {
        const int Own = 2;
        Span<float> residuals = _residuals.AsSpan(0, _length), near = Scratch.Of(ref _near, _length), far = Scratch.Of(ref _far, _length);
        Sliding.Mean(residuals, reach, far);
        Sliding.Mean(residuals, Own, near);
        FloatSpan.AddScaled(near, -((2 * Own) + 1f) / ((2 * reach) + 1), far);
        float shared = FloatSpan.Dot(far[fitted], residuals[fitted]);
        float weight = Math.Clamp(shared / Math.Max(Sliding.Tiny, FloatSpan.SumOfSquares(far[fitted])), 0, 1.2f);
        FloatSpan.AddScaled(far, -weight, residuals);
        FloatSpan.AddScaled(far, -weight, _output.AsSpan(0, _length));
        Noise = Math.Max(Noise / 4, Noise - (weight * shared / far[fitted].Length));
    }
}
