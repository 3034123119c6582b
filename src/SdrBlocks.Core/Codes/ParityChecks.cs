using System.Globalization;
using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Core.Codes;

/// <summary>A sparse parity-check matrix.</summary>
public sealed class ParityChecks
{
    /// <summary>The longest code, and the most bits of one check.</summary>
    public const int MaxLength = 1 << 15, MaxDegree = 256;

    /// <summary>Takes the bits of each check, counted from 0.</summary>
    public ParityChecks(int length, IEnumerable<IEnumerable<int>> checks)
    {
        Require.InRange(length, 2, MaxLength);
        (Length, Checks) = (length, [.. checks.Select(check => check.ToArray())]);
        Require.InRange(Checks.Length, 1, MaxLength, "The number of checks");
        Require.That(
            Checks.All(
                check => check.Length is >= 2 and <= MaxDegree && check.Distinct().Count(bit => bit >= 0 && bit < length) == check.Length),
            $"A check has 2 to {MaxDegree} different bits of the code.",
            nameof(checks));
    }

    /// <summary>The bits of a codeword.</summary>
    public int Length { get; }

    internal int[][] Checks { get; }

    /// <summary>Draws a regular matrix in which no two checks share more than one bit (Gallager 1962).</summary>
    /// <param name="length">The bits of a codeword.</param>
    /// <param name="bitDegree">The checks of each bit.</param>
    /// <param name="checkDegree">The bits of each check.</param>
    /// <param name="seed">Draws it.</param>
    public static ParityChecks Regular(int length, int bitDegree, int checkDegree, ulong seed)
    {
        Require.InRange(length, 2, MaxLength);
        Require.InRange(bitDegree, 2, 16);
        Require.InRange(checkDegree, bitDegree + 1, 64);
        Require.That(
            length * bitDegree % checkDegree == 0, "The length times a bit's degree must be a multiple of a check's.", nameof(length));
        int[] bits = [.. Enumerable.Range(0, length * bitDegree).Select(socket => socket / bitDegree)];
        int[] sockets = [.. Enumerable.Range(0, bits.Length)];
        var random = new RandomSource(seed);
        void Trade(int socket)
        {
            int other = random.Below(bits.Length);
            (sockets[socket], sockets[other]) = (sockets[other], sockets[socket]);
        }

        // Socket s joins a bit to check s / checkDegree. After a shuffle, those that repeat a pair of bits are traded until none does.
        Array.ForEach([.. sockets], Trade);
        for (int round = 0; round < 100; round++)
        {
            HashSet<(int, int)> pairs = [];
            bool Repeats(int first, int second) => first == second || !pairs.Add((Math.Min(first, second), Math.Max(first, second)));
            bool Clashes(int socket) =>
                sockets[(socket - (socket % checkDegree))..socket].Any(earlier => Repeats(bits[earlier], bits[sockets[socket]]));
            int[] clashing = [.. Enumerable.Range(0, bits.Length).Where(Clashes)];
            if (clashing.Length == 0)
            {
                return new(length, sockets.Select(socket => bits[socket]).Chunk(checkDegree));
            }

            Array.ForEach(clashing, Trade);
            round += clashing.Length > bits.Length / 4 ? 20 : 0;
        }

        throw new ArgumentException($"No such matrix of length {length} was found. Make it longer, or its degrees lower.", nameof(length));
    }

    /// <summary>Reads MacKay's alist format, with or without zeros that fill its lists.</summary>
    /// <exception cref="FormatException">The text is malformed; the message starts with the number of its line and a colon.</exception>
    public static ParityChecks ParseAlist(string text)
    {
        string[] all = text.TrimStart('\uFEFF').Split('\n');
        Queue<(int Number, string[] Words)> lines = new(
            all.Select((line, index) => (index + 1, line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries))).Where(
                line => line.Item2.Length > 0));
        int number = 0;
        int[] Read(int count, int least, int most, string what)
        {
            (number, string[] words) = lines.Count > 0
                ? lines.Dequeue()
                : throw new FormatException($"{all.Length}: The file ends before {what}.");
            int[] values =
                [.. words.Select(word => int.TryParse(word, NumberStyles.None, CultureInfo.InvariantCulture, out int value) ? value : -1)];
            return values.Length >= count && values[..count].All(value => value >= least && value <= most)
                && values[count..].All(value => value == 0)
                ? values[..count]
                : throw new FormatException($"{number}: This line should have {what}: {count} whole numbers from {least} to {most}.");
        }

        int[] sizes = Read(2, 2, MaxLength, "the numbers of bits and of checks"), most = Read(2, 1, MaxDegree, "the largest degrees");
        int[] bitDegrees = Read(sizes[0], 1, most[0], "the bits' degrees"),
            checkDegrees = Read(sizes[1], 2, most[1], "the checks' degrees");
        HashSet<(int Bit, int Check)> edges =
            [.. bitDegrees.SelectMany(
                (degree, bit) => Read(degree, 1, sizes[1], $"the checks of bit {bit + 1}").Select(check => (bit, check - 1)))];
        int[][] checks = [.. checkDegrees.Select((degree, check) => Read(degree, 1, sizes[0], $"the bits of check {check + 1}")
            .Select(bit => edges.Remove((bit - 1, check))
                ? bit - 1
                : throw new FormatException($"{number}: Bit {bit} is listed twice, or its own line does not list check {check + 1}."))
            .ToArray())];
        return edges.Count > 0 ? throw new FormatException($"{number}: The checks' lines lack bit {edges.First().Bit + 1}.")
            : lines.Count > 0 ? throw new FormatException($"{lines.Peek().Number}: The matrix has ended before this line.")
            : new(sizes[0], checks);
    }
}
