namespace SdrBlocks.Core.Waveforms;

/// <summary>
/// The symbols that every burst of a waveform has in the same place, whether layout, pilots, sync words or flags put them there.
/// </summary>
/// <param name="Symbols">Each symbol of the shortest burst; null where they differ.</param>
internal sealed record KnownPattern(KnownSymbol?[] Symbols)
{
    public int Count => Symbols.Count(symbol => symbol?.Point.MagnitudeSquared > 0);

    /// <summary>
    /// Finds them by encoding random payloads. Each start of an NRZI step gives a pattern, unless it only turns the whole burst's phase.
    /// </summary>
    public static KnownPattern[] Of(Waveform waveform)
    {
        List<(KnownPattern Pattern, KnownSymbol[] Example)> found = [];
        for (int starts = 0; starts < 1 << waveform.Coding.NrziPlaces.Length; starts++)
        {
            KnownSymbol?[]? common = null;
            KnownSymbol[] burst = [];
            foreach (List<byte[]> stages in waveform.Coding.Examples(starts))
            {
                burst = waveform.Assemble(stages[^1]);
                common = [.. burst.Take(common?.Length ?? burst.Length)
                    .Select((symbol, k) => common is null || common[k] == symbol ? symbol : (KnownSymbol?)null)];
            }

            if (!waveform.Modulation.TakesPoints || !found.Exists(other => AreTurned(other.Example, burst)))
            {
                found.Add((new(common!), burst));
            }
        }

        // Where only the data differs, the receiver tries each start behind one pattern.
        return [.. found.Select(each => each.Pattern)
            .Where((pattern, index) => !found[..index].Exists(other => other.Pattern.Symbols.SequenceEqual(pattern.Symbols)))];
    }

    /// <summary>The stretches without an unknown symbol, the longest first.</summary>
    public IEnumerable<Range> Runs()
    {
        List<Range> runs = [];
        for (int k = 0, start = 0; k <= Symbols.Length; k++)
        {
            if (k == Symbols.Length || Symbols[k] is null)
            {
                runs.Add(start..k);
                start = k + 1;
            }
        }

        return runs.Where(run => run.End.Value > run.Start.Value).OrderBy(run => run.Start.Value - run.End.Value);
    }

    private static bool AreTurned(KnownSymbol[] one, KnownSymbol[] other)
    {
        Complex32[] first = Array.ConvertAll(one, symbol => symbol.Point), second = Array.ConvertAll(other, symbol => symbol.Point);
        return one.Length == other.Length && Numerics.ComplexSpan.Correlate(first, second).MagnitudeSquared
            > (1 - 1e-4) * Numerics.ComplexSpan.Energy(first) * Numerics.ComplexSpan.Energy(second);
    }
}
