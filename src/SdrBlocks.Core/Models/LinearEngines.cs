using SdrBlocks.Core.Beams;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Models;

/// <summary>
/// The soft linear MMSE equaliser: it cancels the other symbols by their means, filters out what their variances leave,
/// and takes the rest for Gaussian (Tüchler, Singer and Koetter 2002).
/// </summary>
internal sealed class MmseEngine(Timeline timeline, int behind, int ahead, Grids grids) : Engine
{
    private readonly GaussianWindow _window = new(timeline, new(-behind, ahead, -behind - timeline.Size.Memory, Memory: 0));
    private readonly float[] _scores = new float[timeline.Alphabet.Points.Length];
    private long _step;

    public override int Delay => ahead;

    public override int LookBack => behind;

    public override bool IsSoft => true;

    public override void Reset()
    {
        _window.Reset();
        _step = 0;
    }

    public override int Run(Span<float> output)
    {
        (Alphabet alphabet, long first) = (timeline.Alphabet, _step);
        for (int bits = alphabet.PointBits; _step < timeline.ReadyWith(ahead); _step++)
        {
            _window.MoveTo(_step);
            for (int sender = 0; sender < alphabet.Senders; sender++, output = output[bits..])
            {
                Complex32 filtered = 0;
                for (int row = 0; row <= sender; row++)
                {
                    filtered += _window.Form.Left(row)[sender].Conjugate() * _window.Observations[row];
                }

                filtered *= 2 * _window.Extrinsic(sender, _scores);
                for (int label = 0; label < _scores.Length; label++)
                {
                    _scores[label] += (alphabet.Points[label].Conjugate() * filtered).Real;
                }

                Alphabet.AddPriors(timeline.Priors(_step).Slice(sender * bits, bits), _scores);
                grids.Marginals(_scores, _scores, output[..bits]);
            }
        }

        return (int)(_step - first);
    }
}

/// <summary>Decides each symbol from its own sample of a zero-forcing or a matched filter.</summary>
internal sealed class Slicer(Timeline timeline, bool isZeroForced) : Engine
{
    private long _step;

    public override int Delay => 0;

    public override bool IsSoft => false;

    public override void Reset() => _step = 0;

    public override int Run(Span<float> output)
    {
        (int bits, long first) = (timeline.Alphabet.Bits, _step);
        for (; _step < timeline.End; _step++, output = output[bits..])
        {
            BranchForm form = timeline.FormAt(_step);
            ReadOnlySpan<Complex32> observed = timeline.Observations(_step);
            int label = timeline.Alphabet.Nearest(
                isZeroForced ? observed[0] / form.Left(0)[0].Real : observed[1] / (2 * form.Right(0)[0].Real));
            for (int bit = 0; bit < bits; bit++)
            {
                output[bit] = 1 - (2 * ((label >> (bits - 1 - bit)) & 1));
            }
        }

        return (int)(_step - first);
    }
}
