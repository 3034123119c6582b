using SdrBlocks.Core.Framing;
using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Core.Waveforms;

/// <summary>The symbols that every burst of a waveform has in the same place, whether layout, pilots, sync words or flags put them there.</summary>
/// <param name="Symbols">Each symbol of the shortest burst; null where they differ.</param>
internal sealed record KnownPattern(KnownSymbol?[] Symbols)
{
    /// <summary>A data symbol that stays the same so often does so by chance less than once in 10¹².</summary>
    private const int Trials = 42;

    public int Count => Symbols.Count(symbol => symbol is not null);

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
            foreach (List<byte[]> stages in Examples(waveform.Coding, starts))
            {
                burst = waveform.Assemble(stages[^1]);
                common = [.. burst.Take(common?.Length ?? burst.Length).Select((symbol, k) => common is null || common[k] == symbol ? symbol : (KnownSymbol?)null)];
            }

            if (!waveform.Modulation.TakesPoints || !found.Exists(other => AreTurned(other.Example, burst)))
            {
                found.Add((new(common!), burst));
            }
        }

        // Where only the data differs, the receiver tries each start behind one pattern.
        return [.. found.Select(each => each.Pattern).Where((pattern, index) => !found[..index].Exists(other => other.Pattern.Symbols.SequenceEqual(pattern.Symbols)))];
    }

    /// <summary>The starts that change what is decoded: those of the NRZI steps whose first bit is not always the same.</summary>
    public static int[] StartsToTry(CodingChain chain)
    {
        byte[][] firstBits = [.. Examples(chain, 0).Select(stages => Array.ConvertAll(chain.NrziPlaces, place => stages[place][0]))];
        int open = Enumerable.Range(0, chain.NrziPlaces.Length).Sum(i => i > 0 || firstBits.Any(bits => bits[i] != firstBits[0][i]) ? 1 << i : 0);
        return [.. Enumerable.Range(0, open + 1).Where(starts => (starts & ~open) == 0)];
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

    private static IEnumerable<List<byte[]>> Examples(CodingChain chain, int starts)
    {
        var random = new RandomSource(1);
        for (int trial = 0; trial < Trials; trial++)
        {
            // Few are of the largest size, which would be slow. The length field is random too: its rare values must not pass for known.
            int size = chain.Sizes[trial == 0 ? chain.Sizes.Count - 1 : trial == 1 ? 0 : random.Below(Math.Min(chain.Sizes.Count, 64))];
            int open = (int)random.Next();
            byte[] payload = (chain.Payload with { Length = null }).Random(random, size);
            yield return chain.Trace(payload, step => chain.Steps[step] is NrziStep ? chain.StartOf(step, starts) : open);
        }
    }

    private static bool AreTurned(KnownSymbol[] one, KnownSymbol[] other)
    {
        Complex32[] first = Array.ConvertAll(one, symbol => symbol.Point), second = Array.ConvertAll(other, symbol => symbol.Point);
        return one.Length == other.Length && Numerics.ComplexSpan.Correlate(first, second).MagnitudeSquared
            > (1 - 1e-4) * Numerics.ComplexSpan.Energy(first) * Numerics.ComplexSpan.Energy(second);
    }
}
