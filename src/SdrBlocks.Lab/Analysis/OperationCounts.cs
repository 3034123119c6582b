namespace SdrBlocks.Lab.Analysis;

/// <summary>The sizes on which a detector's cost depends.</summary>
internal sealed record SearchSize
{
    /// <summary>The points of the constellation, or the inputs of an inner encoder.</summary>
    public required int Points { get; init; }

    /// <summary>One less than the channel's taps.</summary>
    public required int ChannelMemory { get; init; }

    /// <summary>The symbols in a reduced state.</summary>
    public required int Memory { get; init; }

    /// <summary>The later samples seen before an output; by default 5 L, and 3 L for a look-ahead.</summary>
    public int? Lag { get; init; }

    /// <summary>The paths of a beam.</summary>
    public int Survivors { get; init; } = 16;

    /// <summary>The transitions that 2B tries from each state.</summary>
    public int Transitions { get; init; } = 4;

    /// <summary>The antennas that send.</summary>
    public int Senders { get; init; } = 1;

    /// <summary>The antennas that receive.</summary>
    public int Receivers { get; init; } = 1;

    /// <summary>The states of the encoder that a truncated-memory detector follows.</summary>
    public int EncoderStates { get; init; } = 1;

    /// <summary>The samples on each side in its completion.</summary>
    public int Completion { get; init; }
}

/// <summary>The operations of one step, as a paper counts them. What it does not count is null.</summary>
internal sealed record Operations
{
    /// <summary>The branch metrics.</summary>
    public required double Branches { get; init; }

    /// <summary>Vithanage counts the comparisons among them.</summary>
    public double? Additions { get; init; }

    /// <summary>The comparisons.</summary>
    public double? Comparisons { get; init; }

    /// <summary>With the divisions.</summary>
    public double? Multiplications { get; init; }

    /// <summary>The exponentials.</summary>
    public double? Exponentials { get; init; }

    /// <summary>The survivors that are looked up.</summary>
    public double? MemoryAccesses { get; init; }
}

/// <summary>The papers' tables of cost. They count the algorithms as printed, and say little of the speed of vector code.</summary>
internal static class OperationCounts
{
    /// <summary>Each detector that has a count at this size, by its id.</summary>
    public static IEnumerable<(string Detector, Operations Operations)> Of(SearchSize size)
    {
        double inputs = Math.Pow(size.Points, size.Senders);
        Operations Viterbi(double states) =>
            new() { Branches = states * inputs, Additions = states * inputs, Comparisons = states * (inputs - 1) };
        return
        [
            ("mlse", Viterbi(Math.Pow(inputs, size.ChannelMemory))),
            ("dfse", Viterbi(Math.Pow(inputs, Math.Min(size.Memory, size.ChannelMemory)))),
            .. inputs == 2 ? FixedLag(size) : [],
            .. Beams(size),
            ("tm-fb", TruncatedMemory(size, isDecoupled: false)),
            ("tm-fb-decoupled", TruncatedMemory(size, isDecoupled: true)),
        ];
    }

    /// <summary>Tables I and II of Ferrari, Colavolpe and Raheli 2005, for max-log.</summary>
    public static Operations TruncatedMemory(SearchSize size, bool isDecoupled)
    {
        double states = size.EncoderStates * Math.Pow(size.Points, size.Memory), branches = states * size.Points;
        double completion = branches * Math.Pow(size.Points, (2 * size.Completion) + 1 + (isDecoupled ? size.Memory : 0));
        return new()
        {
            Branches = branches,
            Additions = (2 * branches) + completion,
            Comparisons = (2 * states) + size.Points,
            MemoryAccesses = (2 * branches) + (completion * (isDecoupled ? 2 : 1)),
        };
    }

    /// <summary>
    /// Table 6.1 of Hafeez's thesis, for binary symbols. It leaves two numbers open: a branch metric takes L + 1 additions here,
    /// and merging paths of SOVA differ in every place of their registers.
    /// </summary>
    private static (string, Operations)[] FixedLag(SearchSize size)
    {
        int l = size.ChannelMemory, j = Math.Min(size.Memory, l), g = Math.Max(l, size.Lag ?? 5 * l);
        int metric = 2 * (l + 1), places = g - l + 1;
        (double full, double reduced) = (Math.Pow(2, l), Math.Pow(2, j));
        static Operations Row(double states, double compare, double add, double multiply, double divide, double exponentials) => new()
        {
            Branches = 2 * states,
            Comparisons = compare,
            Additions = states * add,
            Multiplications = (states * multiply) + divide,
            Exponentials = states * exponentials,
        };
        return
        [
            ("mf-osa", Row(full, 1, metric + g - l + 3, 2 * places, 1, 2)),
            ("mf-ssa", Row(full, full * places, metric + (2 * (g - l)) + 4, 0, 1, 2)),
            ("sova", Row(full, full * (places + 1), metric + (3 * places) + 4, 2 * places, full, 1)),
            ("bcdfe", Row(reduced, (2 * reduced * (g - j)) + 1, metric + 4, 3, 2 * reduced, 2)),
            ("mbcdfe", Row(reduced, (reduced * (l - j)) + 1, metric + g - j + 4, (2 * (g - j)) + 3, 2 * reduced, 2)),
        ];
    }

    /// <summary>Table I of Vithanage, Andrieu and Piechocki 2007, which gives only the leading terms.</summary>
    private static (string, Operations)[] Beams(SearchSize size)
    {
        (double m, double n, double l, double kept) = (size.Senders, size.Receivers, size.ChannelMemory, size.Survivors);
        double lag = size.Lag ?? 3 * l, branches = kept * Math.Pow(size.Points, m), tried = Math.Min(size.Transitions, branches / kept);
        double ahead = Math.Pow(n * lag, 2), bySender = Math.Pow(n * (lag + 1), 2) * size.Points * m;
        Operations Whole(double lookahead) => new()
        {
            Branches = branches,
            Additions = branches * Math.Max(Math.Max(l * m * n, lookahead), Math.Log2(branches)),
            Multiplications = branches * Math.Max((l + 1) * m * n, lookahead),
            Exponentials = branches,
        };
        return
        [
            ("m-bcjr", Whole(0)),
            ("fl-m-bcjr-1a", Whole(ahead)),
            ("fl-m-bcjr-2b", new()
            {
                Branches = kept * tried,
                Additions = kept * Math.Max(Math.Max(l * m * n * kept, bySender), tried * Math.Log2(kept * tried)),
                Multiplications = kept * Math.Max(Math.Max((l + 1) * m * n * kept, bySender), (m + 1) * tried),
                Exponentials = kept * size.Points * m,
            }),
        ];
    }
}
