using System.Runtime.CompilerServices;

namespace SdrBlocks.Core.Gains;

/// <summary>
/// Lists the sequences that are best for some constant gain g: the set T of Anastasopoulos and others 2007, (66) to (71).
/// Projected on a sphere, as p = (2g, |g|² − 1) / (|g|² + 1), every symbol's metric is affine in p but for a common factor. So each
/// boundary between two points is a circle, the gains of unit size are the equator, and one walk around a circle serves for all.
/// </summary>
internal sealed class GainPartition
{
    /// <summary>How far beside a boundary a walk goes. A cell that is narrower changes no metric by more than rounding does.</summary>
    private const double Margin = 1e-9;

    private readonly BlockCandidates _block;
    private readonly Affine[] _metrics;
    private readonly Affine[] _onCircle;
    private readonly double[] _crossings;
    private readonly double[] _angles;
    private readonly (int Symbol, int Point)[] _changes;

    public GainPartition(BlockCandidates block, int capacity, int points)
    {
        int crossings = points * (points - 1);
        Trellises.Trellis.RequireWorkspace(4L * capacity * crossings);
        (_block, _metrics, _onCircle, _crossings) = (block, new Affine[capacity * points], new Affine[points], new double[crossings]);
        (_angles, _changes) = (new double[capacity * crossings], new (int, int)[capacity * crossings]);
    }

    private static Circle Equator => new(default, new(1, 0, 0), new(0, 1, 0));

    /// <summary>Visits the sequences of so many evenly spread phases.</summary>
    public void SamplePhases(int samples)
    {
        for (int sample = 0; sample < samples; sample++)
        {
            _block.ChooseAllFor(System.Numerics.Complex.FromPolarCoordinates(1, double.Tau * sample / samples));
            _block.Visit();
        }
    }

    /// <summary>Visits the sequences of all phases, and if the gain fades, of all sizes.</summary>
    public void VisitAll(bool fades)
    {
        int points = _onCircle.Length;
        for (int i = 0; i < _block.Length * points; i++)
        {
            (System.Numerics.Complex match, double energy, double prior) = _block.Term(i / points, i % points);
            _metrics[i] = new(prior - energy, new(2 * match.Real, 2 * match.Imaginary, -prior - energy));
        }

        Walk(Equator);
        for (int i = 0; fades && i < _block.Length * points; i++)
        {
            for (int other = i - (i % points); other < i; other++)
            {
                WalkBeside(_metrics[i] - _metrics[other]);
            }
        }
    }

    /// <summary>Every cell touches a boundary, so the two sides of all boundaries meet every cell.</summary>
    private void WalkBeside(Affine difference)
    {
        double slope = difference.Slope.Length;
        Triple axis = difference.Slope * (1 / slope);
        Triple across = Triple.Cross(axis, Math.Abs(axis.X) < 0.5 ? new(1, 0, 0) : new(0, 1, 0));
        for (int side = -1; side <= 1; side += 2)
        {
            double height = (side * Margin) - (difference.Level / slope);
            if (Math.Abs(height) < 1)
            {
                Triple first = across * (Math.Sqrt(1 - (height * height)) / across.Length);
                Walk(new(axis * height, first, Triple.Cross(axis, first)));
            }
        }
    }

    private void Walk(in Circle circle)
    {
        int count = 0;
        for (int symbol = 0; symbol < _block.Length; symbol++)
        {
            count = AddChanges(circle, symbol, count);
        }

        _angles.AsSpan(0, count).Sort(_changes.AsSpan(0, count));
        _block.Visit();
        foreach ((int symbol, int point) in _changes.AsSpan(0, count))
        {
            _block.Choose(symbol, point);
            _block.Visit();
        }
    }

    /// <summary>Chooses a symbol's best point where the walk starts, and lists the angles at which another takes over.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int AddChanges(in Circle circle, int symbol, int count)
    {
        int crossings = 0;
        for (int point = 0; point < _onCircle.Length; point++)
        {
            (double level, Triple slope) = _metrics[(symbol * _onCircle.Length) + point];
            _onCircle[point] = new(level + slope.Dot(circle.Centre), new(slope.Dot(circle.Cosine), slope.Dot(circle.Sine), 0));
            for (int other = 0; other < point; other++)
            {
                Affine difference = _onCircle[point] - _onCircle[other];
                double cosine = -difference.Level / difference.Slope.Length;
                if (Math.Abs(cosine) < 1)
                {
                    (double middle, double half) = (Math.Atan2(difference.Slope.Y, difference.Slope.X) + double.Tau, Math.Acos(cosine));
                    (_crossings[crossings++], _crossings[crossings++]) = ((middle - half) % double.Tau, (middle + half) % double.Tau);
                }
            }
        }

        Span<double> angles = _crossings.AsSpan(0, crossings);
        angles.Sort();
        int start = BestAt(crossings == 0 ? 0 : (angles[^1] + angles[0] + double.Tau) / 2), current = start;
        _block.Choose(symbol, start);
        for (int i = 0; i < crossings; i++)
        {
            // An arc without length has only ties, and the sort could not order its two ends.
            int best = i == crossings - 1 ? start : angles[i + 1] - angles[i] < Margin ? current : BestAt((angles[i] + angles[i + 1]) / 2);
            if (best != current)
            {
                (_angles[count], _changes[count]) = (angles[i], (symbol, current = best));
                count++;
            }
        }

        return count;
    }

    private int BestAt(double angle)
    {
        (double sine, double cosine) = Math.SinCos(angle);
        (int best, double most) = (0, double.NegativeInfinity);
        for (int point = 0; point < _onCircle.Length; point++)
        {
            double metric = _onCircle[point].Level + _onCircle[point].Slope.Dot(new(cosine, sine, 0));
            (best, most) = metric > most ? (point, metric) : (best, most);
        }

        return best;
    }

    private readonly record struct Circle(Triple Centre, Triple Cosine, Triple Sine);

    private readonly record struct Affine(double Level, Triple Slope)
    {
        public static Affine operator -(Affine a, Affine b) =>
            new(a.Level - b.Level, new(a.Slope.X - b.Slope.X, a.Slope.Y - b.Slope.Y, a.Slope.Z - b.Slope.Z));
    }

    /// <summary>The framework's Vector3 has only single precision, which cannot stay beside a boundary.</summary>
    private readonly record struct Triple(double X, double Y, double Z)
    {
        public double Length => Math.Sqrt(Dot(this));

        public static Triple operator *(Triple a, double factor) => new(a.X * factor, a.Y * factor, a.Z * factor);

        public static Triple Cross(Triple a, Triple b) =>
            new((a.Y * b.Z) - (a.Z * b.Y), (a.Z * b.X) - (a.X * b.Z), (a.X * b.Y) - (a.Y * b.X));

        public double Dot(Triple other) => (X * other.X) + (Y * other.Y) + (Z * other.Z);
    }
}
