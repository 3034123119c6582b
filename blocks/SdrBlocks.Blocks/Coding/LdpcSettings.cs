using System.Collections.Concurrent;
using SdrBlocks.Core.Codes;

namespace SdrBlocks.Blocks;

/// <summary>An LDPC code, as a file writes it: an alist file, or a regular code that is drawn from a seed.</summary>
public sealed record LdpcSettings
{
    /// <summary>
    /// Drawing a code and solving it for its parities takes a while, and an experiment asks for the same one at every point.
    /// </summary>
    private static readonly ConcurrentDictionary<LdpcSettings, LdpcCode> Drawn = [];

    /// <summary>The path of an alist file.</summary>
    public string? Alist { get; init; }

    /// <summary>In place of that: the bits of a codeword.</summary>
    [Limits(2, ParityChecks.MaxLength)]
    public int? Length { get; init; }

    /// <summary>The checks of each bit.</summary>
    public int BitDegree { get; init; } = 3;

    /// <summary>The bits of each check.</summary>
    public int CheckDegree { get; init; } = 6;

    /// <summary>Draws the code.</summary>
    public ulong Seed { get; init; } = 1;

    internal LdpcCode Create()
    {
        try
        {
            return (Alist, Length) switch
            {
                (string path, null) => new(ParityChecks.ParseAlist(TextFile.Read(path, "an alist file", maxMebibytes: 16))),
                (null, int length) => Drawn.GetOrAdd(this, _ => new(ParityChecks.Regular(length, BitDegree, CheckDegree, Seed))),
                _ => throw new ArgumentException("Give an LDPC code either 'alist' or 'length'."),
            };
        }
        catch (FormatException failure)
        {
            throw new BadInputException($"{Alist}:{failure.Message}", failure);
        }
    }
}
