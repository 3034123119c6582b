using System.Numerics;
using SdrBlocks.Core.Modulation;

namespace SdrBlocks.Lab.Analysis;

/// <summary>One difference between a decided point and a sent one.</summary>
/// <param name="Value">The decided point less the sent one.</param>
/// <param name="Sent">The points that it can befall.</param>
/// <param name="Chance">The share of all points that those are.</param>
/// <param name="WrongBits">The bits that it costs, on average over them.</param>
internal sealed record SymbolError(Complex Value, Complex[] Sent, double Chance, double WrongBits);

/// <summary>A path through an <see cref="ErrorDiagram"/>, from its first error on.</summary>
/// <param name="Before">The path without its last symbol; null for the empty one.</param>
/// <param name="Last">That symbol's error.</param>
/// <param name="State">Where it has got to.</param>
/// <param name="Energy">The sum of its branches' squared distances.</param>
/// <param name="Chance">The share of sent sequences that it can befall.</param>
/// <param name="WrongBits">The bits that it costs.</param>
/// <param name="Length">Its symbols.</param>
internal sealed record ErrorPath(ErrorPath? Before, Complex Last, long State, double Energy, double Chance, double WrongBits, int Length)
{
    public static ErrorPath Empty { get; } = new(null, 0, 0, 0, 1, 0, 0);

    public Complex[] Errors()
    {
        var errors = new Complex[Length];
        for (ErrorPath path = this; path.Before is not null; path = path.Before)
        {
            errors[path.Length - 1] = path.Last;
        }

        return errors;
    }
}

/// <summary>
/// The error state diagram of Hafeez's thesis, 4.12. A state holds the last L errors, as digits with the newest lowest.
/// An error event leaves state 0, and ends where the search's paths meet again: after <see cref="Memory"/> right symbols.
/// </summary>
internal sealed class ErrorDiagram
{
    private readonly Complex[] _taps;
    private readonly long _states = 1, _endings = 1;

    /// <exception cref="ArgumentException">There are too many states to number.</exception>
    public ErrorDiagram(Constellation constellation, Complex[] taps, int memory)
    {
        Complex[] points = [.. constellation.Points.ToArray().Select(point => point.ToComplex())];
        (_taps, Memory, Window) = (taps, Math.Min(memory, taps.Length - 1), Math.Max(1, taps.Length - 1));
        Symbols = [..
            from sent in points.Index()
            from decided in points.Index()
            let error = decided.Item - sent.Item
            group (error, sent.Item, Bits: BitOperations.PopCount((uint)(sent.Index ^ decided.Index)))
                by (Math.Round(error.Real, 4) + 0, Math.Round(error.Imaginary, 4) + 0) into same
            select new SymbolError(
                same.First().error,
                [.. same.Select(pair => pair.Item)],
                (double)same.Count() / points.Length,
                same.Average(pair => pair.Bits))];
        if ((Window + 1) * Math.Log2(Symbols.Length) > 62)
        {
            throw new ArgumentException($"The channel is too long: its error state diagram has {Symbols.Length}^{Window} states.");
        }

        for (int age = 0; age < Window; age++)
        {
            (_states, _endings) = (_states * Symbols.Length, age < Memory ? _endings * Symbols.Length : _endings);
        }
    }

    /// <summary>Every difference of two points; the first is none.</summary>
    public SymbolError[] Symbols { get; }

    /// <summary>The symbols in a state of the detector's search.</summary>
    public int Memory { get; }

    /// <summary>The errors in a state of the diagram.</summary>
    public int Window { get; }

    public bool Ends(long state) => state % _endings == 0;

    /// <summary>A state's errors, from the newest.</summary>
    public SymbolError[] ErrorsOf(long state)
    {
        var errors = new SymbolError[Window];
        for (int age = 0; age < Window; age++, state /= Symbols.Length)
        {
            errors[age] = Symbols[state % Symbols.Length];
        }

        return errors;
    }

    /// <summary>What a state's errors add to the sample so many steps after the newest, through a response.</summary>
    public Complex Echo(long state, Complex[] response, int steps)
    {
        Complex sum = 0;
        for (int delay = steps; delay < response.Length && state != 0; delay++, state /= Symbols.Length)
        {
            sum += response[delay] * Symbols[state % Symbols.Length].Value;
        }

        return sum;
    }

    /// <summary>The paths that are one symbol longer.</summary>
    public IEnumerable<ErrorPath> Extend(ErrorPath path)
    {
        Complex echo = Echo(path.State, _taps, 1);
        for (int digit = path.Length == 0 ? 1 : 0; digit < Symbols.Length; digit++)
        {
            SymbolError error = Symbols[digit];
            yield return new(
                path,
                error.Value,
                ((path.State * Symbols.Length) + digit) % _states,
                path.Energy + Spectra.Power(echo + (_taps[0] * error.Value)),
                path.Chance * error.Chance,
                path.WrongBits + error.WrongBits,
                path.Length + 1);
        }
    }
}
