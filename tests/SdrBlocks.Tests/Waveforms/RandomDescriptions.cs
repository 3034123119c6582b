using SdrBlocks.Core.Codes;

namespace SdrBlocks.Tests.Waveforms;

/// <summary>Combines every key of a description at random, within what can be received.</summary>
internal sealed class RandomDescriptions(int seed)
{
    private readonly Random _random = new(seed);

    public string Next()
    {
        (string modulation, int bits, bool takesPoints) = Modulation();
        (string payload, List<string> steps) = Coding();
        string Known(int symbols) => takesPoints && Maybe(0.3)
            ? $"[{string.Join(", ", Enumerable.Range(0, symbols).Select(_ => Pick("1", "-1", "1j", "-1j", "0.7-0.7j")))}]"
            : Bits(symbols * bits);
        List<string> layout = Pick<List<string>>(
            [$"known: {Known(Between(32, 70))}", "data"],
            [$"known: {Known(40)}", "data: 7", $"known: {Known(5)}", "data", $"known: {Known(3)}"],
            [$"known: {Known(1)}", "data: 6", $"known: {Known(48)}", "data"]);
        if (steps.Count > 0 && !steps.Exists(step => step.StartsWith("sync", StringComparison.Ordinal)) && Maybe(0.25))
        {
            // The burst is found by a sync word under the last steps.
            layout = ["data"];
            steps.AddRange([$"sync: {Bits(56 * bits)}",
                .. Pick<string[]>([], ["nrzi"], [Scrambler()], ["nrzi: { toggle: 1 }", Convolutional("zero-tail")])]);
        }

        return $$"""
            waveform:
              payload: { {{payload}}, bit-order: {{Pick("msb-first", "lsb-first")}} }
              coding: [{{string.Join(", ", steps)}}]
              layout: [{{string.Join(", ", layout)}}]
              {{(Maybe(0.3) ? $"pilots: {{ every: {Between(9, 30)}, known: {Known(Between(1, 4))} }}" : "")}}
              modulation: { baud: 10k, {{modulation}} }
            receiver: { max-offset: {{Pick(300, 500, 2000)}}, taps: {{Pick(1, 1, 2)}} }
            """;
    }

    private (string Keys, int Bits, bool TakesPoints) Modulation()
    {
        if (Maybe(0.35))
        {
            return ($"fsk: {{ deviation: {Pick(1750, 2500, 2500, 3500, 5000, -5000, 9000, 17000)}"
                + $"{Pick("", ", bt: 0.3", ", bt: 0.5", ", bt: 1")} }}", 1, false);
        }

        bool isDifferential = Maybe(0.25);
        (string points, int bits) = isDifferential
            ? Pick(("bpsk", 1), ("qpsk", 2), ("8psk", 3), ("[1, 1j, -1j, -1]", 2), ("[1j, -1j]", 1))
            : Pick(("bpsk", 1), ("qpsk", 2), ("8psk", 3), ("16qam", 4), ("64qam", 6), ("[-3, -1, 3, 1]", 2), ("[1, 2j, -1-1j, 2-1j]", 2));
        string pulse = Pick(
            "rrc: 0.2", "rrc: 0.35", "rrc: 1", "taps: [1, 1, 1, 1], samples-per-symbol: 4",
            "taps: [0.1, 0.5, 1, 0.7, 0.35, 0.15, 0.05], samples-per-symbol: 3");
        return ($"constellation: {points}, differential: {(isDifferential ? "true" : "false")}, pulse: {{ {pulse} }}", bits,
            !isDifferential);
    }

    private (string Payload, List<string> Steps) Coding()
    {
        (bool isFlagged, bool varies) = (Maybe(0.25), Maybe(0.5));
        int depth = varies ? 1 : Pick(1, 2, 3), size = depth * Between(8, 30);
        string length = Pick("{ at: 0, plus: 1 }", "{ at: 2, bits: 11, byte-order: little }", "{ at: 1, bits: 16, plus: 3 }");
        string payload = !varies ? $"bytes: {size}" : $"bytes: [6, {size + 20}]{(isFlagged && Maybe(0.7) ? "" : $", length: {length}")}";
        string solomon =
            $"reed-solomon: {{ parity: {Pick(16, 20, 32)}, depth: {depth}"
                + $"{Pick("", ", polynomial: 0x187, first-root: 112, root-step: 11", ", first-root: 1")} }}";
        string crc = Pick(
            $"crc: {Pick([.. Crc.Names.Where(name => Crc.Named(name).Width >= 16)])}",
            "crc: { name: CRC-32/ISCSI, byte-order: big, skip: 1 }",
            "crc: { width: 40, polynomial: 0x0004820009, init: 0xff, reflect-in: true, xor-out: 0x55 }");
        List<string> steps = Pick<List<string>>(
            [crc], [crc], [solomon], [solomon, crc], ["crc: CRC-15/CAN"], depth == 1 ? [crc, solomon] : [crc]);
        string[] further =
        [
            Scrambler(), Scrambler(), Pick("nrzi", "nrzi: { toggle: 1 }"), $"sync: {Bits(Between(1, 20))}",
            Convolutional(Pick("zero-tail", "zero-tail", "truncated", "tail-biting")),
            Pick($"interleaver: {{ rows: {Between(2, 9)}, columns: {Between(2, 9)} }}", "interleaver: { order: [3, 0, 4, 1, 6, 2, 5] }"),
        ];
        _random.Shuffle(further);
        steps.AddRange(further[..Between(0, 3)]);
        if (isFlagged)
        {
            // Padding before the flags would hide a size.
            int last = steps.FindIndex(step => step.StartsWith("interleaver", StringComparison.Ordinal)) is > 0 and int padding
                ? padding
                : steps.Count;
            int first = steps.FindLastIndex(step =>
                step.StartsWith("crc", StringComparison.Ordinal) || step.StartsWith("reed", StringComparison.Ordinal));
            steps.Insert(Between(first + 1, last), Pick("hdlc", "hdlc: { opening: 3, closing: 2 }"));
        }

        return (payload, steps);
    }

    private string Scrambler() => "scrambler: { " + Pick(
        "kind: additive, polynomial: x^9+x^5+1, seed: 0x1ff, bit-order: lsb-first",
        "kind: additive, polynomial: x^15+x^14+1, seed: 0x4a80, skip: 2",
        "kind: multiplicative, polynomial: x^17+x^12+1",
        "kind: multiplicative, polynomial: x^7+x^4+1, seed: 0x2d") + " }";

    private string Convolutional(string end) => "convolutional: { " + Pick(
        "octal: [7, 5]",
        "octal: [171, 133], invert: [false, true]",
        "octal: [133, 171], puncture: [[1, 1, 0], [1, 0, 1]]",
        "octal: [25, 33, 37]") + $", end: {end} }}";

    private string Bits(int count) => "0b" + string.Concat(Enumerable.Range(0, count).Select(_ => _random.Next(2)));

    private bool Maybe(double chance) => _random.NextDouble() < chance;

    private int Between(int least, int most) => _random.Next(least, most + 1);

    private T Pick<T>(params T[] choices) => choices[_random.Next(choices.Length)];
}
