using System.Numerics;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Modulation;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Waveforms;

/// <summary>
/// Differential coding, seen as an inner code (Hoeher and Lodge 1999). With the steady turn of label 0 taken out, the symbols lie on a ring
/// of equal steps. They are detected there, and a trellis on the ring connects their LLRs with those of the labels.
/// </summary>
internal sealed class DifferentialCode
{
    private const int LargestRing = 64;

    /// <summary>The places on the ring by which each label moves on.</summary>
    private readonly int[] _moves;
    private readonly int _labelBits;

    public DifferentialCode(Constellation labels)
    {
        Complex32[] points = labels.Points.ToArray();
        double[] cycles = [.. points.Select(point => (point / points[0]).Phase / (2 * Math.PI))];
        int size = Enumerable.Range(1, BitOperations.Log2(LargestRing)).Select(bits => 1 << bits)
            .FirstOrDefault(ring => cycles.All(turn => Math.Abs(turn - (Math.Round(turn * ring) / ring)) < 3e-3));
        Require.That(
            size > 0 && points.All(point => Math.Abs(point.Magnitude - 1) < 0.02),
            $"Differential points must be of one size, and whole {LargestRing}ths of a turn apart.",
            "differential");
        (_moves, _labelBits) = ([.. cycles.Select(turn => (int)Math.Round(turn * size) & (size - 1))], labels.BitsPerSymbol);
        Turn = points[0].Phase / (2 * Math.PI);
        Ring = new([.. Enumerable.Range(0, size).OrderBy(Gray).Select(place => Mixer.Phasor((double)place / size))]);
    }

    /// <summary>The cycles by which label 0 turns.</summary>
    public double Turn { get; }

    /// <summary>The ring, with Gray labels.</summary>
    public Constellation Ring { get; }

    private int Size => Ring.Points.Length;

    /// <summary>The label on the ring that is nearest to a point.</summary>
    public int LabelOf(Complex32 point) => Gray((int)Math.Round(point.Phase / (2 * Math.PI) * Size) & (Size - 1));

    /// <summary>The floats that <see cref="Decode"/> needs for so many symbols.</summary>
    public int Workspace(int symbols) => (symbols + 1) * Size;

    /// <summary>Max-log forward-backward decoding. Each output leaves out its own input.</summary>
    public void Decode(ReadOnlySpan<float> ring, ReadOnlySpan<float> labels, Span<float> toRing, Span<float> toLabels, Span<float> alphas)
    {
        (int size, int ringBits, int count) = (Size, Ring.BitsPerSymbol, labels.Length / _labelBits);
        Span<float> heard = stackalloc float[size], meant = stackalloc float[_moves.Length], beta = stackalloc float[size];
        Span<float> earlier = stackalloc float[size], ofRing = stackalloc float[size], ofLabel = stackalloc float[_moves.Length];
        alphas[..size].Clear();
        for (int k = 0; k < count; k++)
        {
            Metrics(ring.Slice(k * ringBits, ringBits), heard);
            Metrics(labels.Slice(k * _labelBits, _labelBits), meant);
            Span<float> before = alphas.Slice(k * size, size), after = alphas.Slice((k + 1) * size, size);
            after.Fill(float.MinValue);
            for (int branch = 0; branch < size * _moves.Length; branch++)
            {
                (int from, int label) = (branch & (size - 1), branch >> ringBits);
                int to = (from + _moves[label]) & (size - 1);
                after[to] = Math.Max(after[to], before[from] + meant[label] + heard[Gray(to)]);
            }

            Normalize(after);
        }

        for (int k = count - 1; k >= 0; k--)
        {
            Metrics(ring.Slice(k * ringBits, ringBits), heard);
            Metrics(labels.Slice(k * _labelBits, _labelBits), meant);
            earlier.Fill(float.MinValue);
            ofRing.Fill(float.MinValue);
            ofLabel.Fill(float.MinValue);
            for (int branch = 0; branch < size * _moves.Length; branch++)
            {
                (int from, int label) = (branch & (size - 1), branch >> ringBits);
                int to = (from + _moves[label]) & (size - 1);
                float rest = meant[label] + heard[Gray(to)] + beta[to], whole = alphas[(k * size) + from] + rest;
                (earlier[from], ofRing[Gray(to)], ofLabel[label]) =
                    (Math.Max(earlier[from], rest), Math.Max(ofRing[Gray(to)], whole), Math.Max(ofLabel[label], whole));
            }

            Extrinsics(ofRing, ring.Slice(k * ringBits, ringBits), toRing[(k * ringBits)..]);
            Extrinsics(ofLabel, labels.Slice(k * _labelBits, _labelBits), toLabels[(k * _labelBits)..]);
            Normalize(earlier);
            earlier.CopyTo(beta);
        }
    }

    private static int Gray(int place) => place ^ (place >> 1);

    private static void Normalize(Span<float> metrics) =>
        FloatSpan.Subtract(metrics, FloatSpan.Max(metrics), metrics);

    private static void Metrics(ReadOnlySpan<float> llrs, Span<float> metrics)
    {
        for (int label = 0; label < metrics.Length; label++)
        {
            metrics[label] = 0;
            for (int bit = 0; bit < llrs.Length; bit++)
            {
                metrics[label] -= Math.Max(0, (label >> (llrs.Length - 1 - bit) & 1) == 1 ? llrs[bit] : -llrs[bit]);
            }
        }
    }

    private static void Extrinsics(ReadOnlySpan<float> metrics, ReadOnlySpan<float> given, Span<float> extrinsics)
    {
        for (int bit = 0; bit < given.Length; bit++)
        {
            (float zero, float one) = (float.MinValue, float.MinValue);
            for (int label = 0; label < metrics.Length; label++)
            {
                (zero, one) = (label >> (given.Length - 1 - bit) & 1) == 0
                    ? (Math.Max(zero, metrics[label]), one)
                    : (zero, Math.Max(one, metrics[label]));
            }

            extrinsics[bit] = Math.Clamp(zero - one - given[bit], -200, 200);
        }
    }
}
