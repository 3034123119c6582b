using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SdrBlocks.Core.Models;

/// <summary>The parts of a form that no observation enters, for every branch of the full trellis. They are listed by branch.</summary>
internal sealed class BranchSums
{
    private readonly Alphabet _alphabet;
    private readonly float[] _energies;

    public BranchSums(Timeline timeline, int branches)
    {
        (_alphabet, Left, Constants) = (timeline.Alphabet, new Complex32[branches], new float[branches]);
        Right = timeline.Size.IsSquare ? Left : new Complex32[branches];
        _energies = new float[1 << _alphabet.Bits];
        for (int i = 0; i < _energies.Length * _alphabet.Senders; i++)
        {
            _energies[i / _alphabet.Senders] += _alphabet.Point(i / _alphabet.Senders, i % _alphabet.Senders).MagnitudeSquared;
        }
    }

    /// <summary>P = p·a of the row last added.</summary>
    public Complex32[] Left { get; }

    /// <summary>Q = q·a of that row.</summary>
    public Complex32[] Right { get; }

    /// <summary>The energy term, and −Re conj(P) Q of each row added.</summary>
    public float[] Constants { get; }

    /// <summary>Adds one row. The first starts afresh.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(BranchForm form, int row)
    {
        (Complex32[] left, Complex32[] right, float[] constants, float[] energies) = (Left, Right, Constants, _energies);
        Sum(form.Left(row), left);
        if (!form.Size.IsSquare)
        {
            Sum(form.Right(row), right);
        }

        for (int branch = 0; branch < constants.Length; branch++)
        {
            (Complex32 p, Complex32 q) = (left[branch], right[branch]);
            constants[branch] = (row > 0 ? constants[branch] : form.EnergyWeight * energies[branch & (energies.Length - 1)])
                - ((p.Real * q.Real) + (p.Imaginary * q.Imaginary));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sum(ReadOnlySpan<Complex32> taps, Span<Complex32> results)
    {
        Span<Vector2> sums = MemoryMarshal.Cast<Complex32, Vector2>(results);
        ReadOnlySpan<Complex32> points = _alphabet.Points;
        sums[0] = default;
        for (int digit = 0, count = 1, senders = _alphabet.Senders; digit < taps.Length; digit++, count *= points.Length)
        {
            // Within a step, the last sender makes the lowest digit.
            Complex32 tap = taps[digit + senders - 1 - (2 * (digit % senders))];
            for (int point = points.Length - 1; point >= 0; point--)
            {
                Vector2 term = Unsafe.BitCast<Complex32, Vector2>(tap * points[point]);
                Span<Vector2> longer = sums.Slice(point * count, count), shorter = sums[..longer.Length];
                for (int newer = 0; newer < longer.Length; newer++)
                {
                    longer[newer] = shorter[newer] + term;
                }
            }
        }
    }
}
