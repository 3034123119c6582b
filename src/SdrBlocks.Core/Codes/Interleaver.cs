using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Core.Codes;

/// <summary>A permutation of a block of bits, soft bits or symbols.</summary>
public sealed class Interleaver
{
    /// <summary>The longest block.</summary>
    public const int MaxLength = 1 << 20;

    private readonly int[] _order;
    private readonly bool _keepsOrder;

    /// <summary>Output i is input <c>order[i]</c>, counted from 0.</summary>
    public Interleaver(IEnumerable<int> order)
    {
        _order = [.. order];
        Require.InRange(_order.Length, 1, MaxLength, "length");
        Require.That(
            _order.Order().SequenceEqual(Enumerable.Range(0, _order.Length)),
            "The order must name each position once, from 0.",
            nameof(order));
        _keepsOrder = _order.SequenceEqual(Enumerable.Range(0, _order.Length));
    }

    /// <summary>The items in a block.</summary>
    public int Length => _order.Length;

    /// <summary>Written by rows and read by columns.</summary>
    public static Interleaver Block(int rows, int columns)
    {
        Require.That(
            rows > 0 && columns > 0 && (long)rows * columns <= MaxLength,
            $"Rows × columns must lie between 1 and {MaxLength}.",
            nameof(rows));
        return new(Enumerable.Range(0, rows * columns).Select(i => (i % rows * columns) + (i / rows)));
    }

    /// <summary>
    /// Output i is input (f₁ i + f₂ i²) mod length, as in LTE (Sun and Takeshita 2005). A turbo code with it decodes fastest.
    /// </summary>
    public static Interleaver Quadratic(int length, int f1, int f2)
    {
        Require.InRange(length, 1, MaxLength);
        Require.InRange(f1, 0, length);
        Require.InRange(f2, 0, length);
        int[] order = [.. Enumerable.Range(0, length).Select(i => (int)((f1 + ((long)f2 * i)) * i % length))];
        Require.That(order.Distinct().Count() == length, $"These factors do not permute {length} items.", nameof(f1));
        return new(order);
    }

    /// <summary>
    /// Drawn from a seed. With a <paramref name="spread"/> S it is S-random: outputs up to S apart come from inputs more than S apart.
    /// S may be up to √(length / 2).
    /// </summary>
    public static Interleaver Random(int length, ulong seed, int spread = 0)
    {
        Require.InRange(length, 1, MaxLength);
        Require.InRange(spread, 0, (int)Math.Sqrt(length / 2.0));
        var random = new RandomSource(seed);
        int[] order = [.. Enumerable.Range(0, length)];
        for (int attempt = 0; attempt < 20; attempt++)
        {
            for (int i = length - 1; i > 0; i--)
            {
                Swap(order, i, random.Below(i + 1));
            }

            if (TrySpread(order, spread))
            {
                return new(order);
            }
        }

        throw new ArgumentException($"No order of {length} with a spread of {spread} was found. Lower the spread.", nameof(spread));
    }

    /// <summary>Permutes one block.</summary>
    public void Interleave<T>(ReadOnlySpan<T> input, Span<T> output)
    {
        if (_keepsOrder)
        {
            input[..Length].CopyTo(output);
            return;
        }

        for (int i = 0; i < _order.Length; i++)
        {
            output[i] = input[_order[i]];
        }
    }

    /// <summary>Undoes <see cref="Interleave"/>.</summary>
    public void Deinterleave<T>(ReadOnlySpan<T> input, Span<T> output)
    {
        if (_keepsOrder)
        {
            input[..Length].CopyTo(output);
            return;
        }

        for (int i = 0; i < _order.Length; i++)
        {
            output[_order[i]] = input[i];
        }
    }

    /// <summary>
    /// Fills each place with the first unused value that fits; near the end, where none may, it trades with an earlier place.
    /// </summary>
    private static bool TrySpread(int[] order, int spread)
    {
        bool Fits(int value, int place, int filled)
        {
            for (int other = Math.Max(0, place - spread); other < Math.Min(filled, place + spread + 1); other++)
            {
                if (other != place && Math.Abs(order[other] - value) <= spread)
                {
                    return false;
                }
            }

            return true;
        }

        for (int place = 0; place < order.Length; place++)
        {
            int source = place;
            while (source < order.Length && !Fits(order[source], place, place))
            {
                source++;
            }

            if (source == order.Length)
            {
                source = Enumerable.Range(0, Math.Max(0, place - spread))
                    .FirstOrDefault(earlier => Fits(order[earlier], place, place) && Fits(order[place], earlier, place), -1);
            }

            if (source < 0)
            {
                return false;
            }

            Swap(order, place, source);
        }

        return true;
    }

    private static void Swap(int[] order, int first, int second) => (order[first], order[second]) = (order[second], order[first]);
}
