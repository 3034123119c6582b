using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Blind;

/// <summary>
/// BPSK's spectrum mirrors itself about the carrier. The sum of the mirrored pairs is the squared signal's line, behind a filter that
/// is matched at each frequency tried. It is scaled by its own terms, so neither the noise's colour nor a spur attracts it.
/// </summary>
internal sealed class MirrorSearch : CarrierSearch
{
    private readonly float[] _weights, _reals, _imaginaries, _floors;
    private readonly double[] _energies;

    public MirrorSearch(Band band)
        : base(band.Rate, band.Signal.Baud, band.MaxOffset, Math.Clamp(band.Signal.Baud / 14, 48, 192), columnsPerBin: 2)
    {
        _weights = [.. Enumerable.Range(0, (int)(0.6 / BinWidth))
            .Select(bin => (float)Math.Clamp((0.7 - (bin * BinWidth)) / 0.4, 0, 1) * (bin == 0 ? 0.5f : 1))];
        (_reals, _imaginaries) = (new float[CentreBins + (2 * _weights.Length)], new float[CentreBins + (2 * _weights.Length)]);
        (_energies, _floors) = (new double[_reals.Length + 1], new float[CentreBins]);
    }

    protected override RidgeMoves Moves(float drift) =>
        new((int)drift + 2, 1.5f / MathF.Pow(MathF.Ceiling(drift), 2), JumpCost: 8 + MathF.Log(Columns));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Take(int frame, ReadOnlySpan<Complex32> spectrum, Span<float> scores)
    {
        // Fourth powers follow, which only a known level keeps within a float.
        float scale = 1 / MathF.Sqrt(Math.Max(Sliding.Tiny, ComplexSpan.Energy(spectrum) / Size));
        for (int i = 0, bin = -_weights.Length - (CentreBins / 2); i < _reals.Length; i++, bin++)
        {
            (_reals[i], _imaginaries[i]) = (scale * spectrum[bin & (Size - 1)].Real, scale * spectrum[bin & (Size - 1)].Imaginary);
            _energies[i + 1] = _energies[i] + (_reals[i] * _reals[i]) + (_imaginaries[i] * _imaginaries[i]);
        }

        // Repeated flags are also mirrored half a baud rate beside the carrier, but in little of the power around them.
        float squares = FloatSpan.SumOfSquares(_weights);
        for (int centre = 0, width = (2 * _weights.Length) + 1; centre < CentreBins; centre++)
        {
            float power = (float)(_energies[centre + width] - _energies[centre]) / width;
            _floors[centre] = 1e-12f + (squares * power * power);
        }

        ref Vector<float> reals = ref LaneMemory.First<Vector<float>>(_reals), imaginaries =
            ref LaneMemory.First<Vector<float>>(_imaginaries);
        for (int centre = 0; centre < CentreBins; centre += Vector<float>.Count)
        {
            for (int half = 0; half < 2; half++)
            {
                Vector<float> real = default, imaginary = default, spread = default;
                nint below = (centre + _weights.Length) * sizeof(float), above = below + (half * sizeof(float));
                foreach (float weight in _weights)
                {
                    Vector<float> a = reals.Plus(below) * weight, b = imaginaries.Plus(below) * weight;
                    Vector<float> c = reals.Plus(above), d = imaginaries.Plus(above), x = (a * c) - (b * d), y = (a * d) + (b * c);
                    (real, imaginary, spread) = (real + x, imaginary + y, spread + ((x * x) + (y * y)));
                    (below, above) = (below - sizeof(float), above + sizeof(float));
                }

                Vector<float> score = ((real * real) + (imaginary * imaginary)) / Vector.MaxNative(spread, new(_floors, centre));

                // A tone or two, as of a preamble, score a little at several places. That must not lure the path away.
                score *= score / (score + new Vector<float>(5));
                for (int lane = 0; lane < Vector<float>.Count; lane++)
                {
                    scores[(2 * (centre + lane)) + half] = score[lane];
                }
            }
        }
    }
}
