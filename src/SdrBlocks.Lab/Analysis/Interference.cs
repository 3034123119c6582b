using System.Numerics;
using MathNet.Numerics;

namespace SdrBlocks.Lab.Analysis;

/// <summary>A value that a random term may take.</summary>
internal readonly record struct Atom(double Value, double Chance);

/// <summary>A sum of independent terms, each with a few values, that pushes a decision towards an error.</summary>
internal sealed class Interference(IReadOnlyList<Atom[]> terms)
{
    /// <summary>A sum with more values is put on a grid of so many, which keeps its mean and slightly widens it.</summary>
    private const int MostAtoms = 256;

    private Atom[]? _sum;

    public static Interference None { get; } = new([]);

    /// <summary>The term 2 Re(conj(weight) a), for a symbol that is any of some points.</summary>
    public static Atom[] OfSymbol(Complex weight, Complex[] points) =>
        [.. points.Select(point => new Atom(2 * (Complex.Conjugate(weight) * point).Real, 1.0 / points.Length))];

    public static double Q(double x) => SpecialFunctions.Erfc(x / Math.Sqrt(2)) / 2;

    /// <summary>The chance that it and Gaussian noise together pass a margin.</summary>
    public double ChanceAbove(double margin, double deviation)
    {
        double chance = 0;
        foreach (Atom atom in _sum ??= terms.Aggregate((Atom[])[new(0, 1)], Add))
        {
            chance += atom.Chance * Q((margin - atom.Value) / deviation);
        }

        return chance;
    }

    /// <summary>The logarithm of E exp(slope × sum), for Chernoff's bound.</summary>
    public double LogMoment(double slope) => terms.Sum(term => Math.Log(term.Sum(atom => atom.Chance * Math.Exp(slope * atom.Value))));

    /// <summary>Its mean, its greatest distance from that, and its variance.</summary>
    public (double Mean, double Peak, double Variance) Moments()
    {
        (double mean, double peak, double variance) = (0, 0, 0);
        foreach (Atom[] term in terms)
        {
            double own = term.Sum(atom => atom.Chance * atom.Value);
            (mean, peak) = (mean + own, peak + term.Max(atom => Math.Abs(atom.Value - own)));
            variance += term.Sum(atom => atom.Chance * (atom.Value - own) * (atom.Value - own));
        }

        return (mean, peak, variance);
    }

    private static Atom[] Add(Atom[] sum, Atom[] term)
    {
        Atom[] all = [.. sum.SelectMany(_ => term, (left, right) => new Atom(left.Value + right.Value, left.Chance * right.Chance))];
        if (all.Length <= MostAtoms)
        {
            return all;
        }

        double least = all.Min(atom => atom.Value), step = Math.Max(1e-12, (all.Max(atom => atom.Value) - least) / (MostAtoms - 1));
        double[] grid = new double[MostAtoms];
        foreach ((double value, double chance) in all)
        {
            double place = (value - least) / step;
            int below = Math.Min((int)place, MostAtoms - 2);
            grid[below] += chance * Math.Max(0, below + 1 - place);
            grid[below + 1] += chance * (place - below);
        }

        return [.. grid.Select((chance, i) => new Atom(least + (i * step), chance)).Where(atom => atom.Chance > 0)];
    }
}
