using System.Text.Json;
using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Tests.Support;

internal static class Signals
{
    public static T[] Make<T>(int count, Func<int, T> item) => [.. Enumerable.Range(0, count).Select(item)];

    public static byte[] Bits(this RandomSource random, int count) => Make(count, _ => random.Bit());

    public static Complex32[] Samples(this RandomSource random, int count, double variance = 1) => Make(count, _ => random.Noise(variance));

    public static float[] Llrs(this RandomSource random, int count, double deviation = 1.5) =>
        Make(count, _ => random.Noise(2 * deviation * deviation).Real);

    /// <summary>The whole convolution, with silence at both ends.</summary>
    public static Complex32[] Convolve(Complex32[] symbols, Complex32[] taps) => Make(symbols.Length + taps.Length - 1, n =>
        taps.Select((tap, age) => n - age >= 0 && n - age < symbols.Length ? tap * symbols[n - age] : 0).Aggregate(Complex32.Add));

    public static Complex32[] Plus(this Complex32[] left, Complex32[] right) => [.. left.Zip(right, Complex32.Add)];

    public static double Power(this IEnumerable<Complex32> samples) => samples.Average(sample => (double)sample.MagnitudeSquared);

    /// <summary>Ranges that cover a count: in one piece (0), item by item (1), or at random.</summary>
    public static IEnumerable<Range> Pieces(int count, int cutting)
    {
        var random = new RandomSource((ulong)cutting);
        for (int start = 0, end; start < count; start = end)
        {
            end = Math.Min(count, start + (cutting == 0 ? count : cutting == 1 ? 1 : 1 + random.Below(1 << random.Below(13))));
            yield return start..end;
        }
    }

    public static void AssertClose(IEnumerable<double> expected, IEnumerable<float> actual, double tolerance = 1e-3)
    {
        Assert.Equal(expected.Count(), actual.Count());
        foreach ((int index, (double exact, float value)) in expected.Zip(actual).Index())
        {
            Assert.True(Math.Abs(exact - value) <= tolerance * Math.Max(1, Math.Abs(exact)), $"Value {index} is {value}, not {exact}.");
        }
    }

    public static void AssertClose(Complex32[] expected, Complex32[] actual, double tolerance) =>
        AssertClose(
            expected.SelectMany(value => new double[] { value.Real, value.Imaginary }),
            actual.SelectMany(value => new[] { value.Real, value.Imaginary }),
            tolerance);

    /// <summary>The bytes that the second of two equal calls allocates.</summary>
    public static long SteadyAllocation(Action work)
    {
        work();
        work();
        long before = GC.GetAllocatedBytesForCurrentThread();
        work();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }
}

/// <summary>Cases whose exact answers come from listing every sequence and scoring it whole.</summary>
internal static class Vectors
{
    public static JsonElement File(string name) =>
        JsonElement.Parse(System.IO.File.ReadAllText(Paths.InRepository($"tests/SdrBlocks.Tests/Vectors/{name}.json")));

    public static TheoryData<string> Names(string file) => [.. File(file).List("cases").Select(entry => entry.Text("name"))];

    public static JsonElement Case(string file, string name) => File(file).List("cases").Single(entry => entry.Text("name") == name);

    public static JsonElement At(this JsonElement owner, string path) =>
        path.Split('.').Aggregate(owner, (element, key) => element.GetProperty(key));

    public static string Text(this JsonElement owner, string path) => owner.At(path).GetString();

    public static double Number(this JsonElement owner, string path) => owner.At(path).GetDouble();

    public static JsonElement[] List(this JsonElement owner, string path) => [.. owner.At(path).EnumerateArray()];

    public static double[] Numbers(this JsonElement owner, string path) => [.. owner.List(path).Select(value => value.GetDouble())];

    public static float[] Floats(this JsonElement owner, string path) => [.. owner.Numbers(path).Select(value => (float)value)];

    public static byte[] Bytes(this JsonElement owner, string path) => [.. owner.Numbers(path).Select(value => (byte)value)];

    public static Complex32[] Complexes(this JsonElement owner, string path) => Complexes(owner.At(path));

    /// <summary>The pairs in lists of any depth, in their order.</summary>
    public static Complex32[] Complexes(JsonElement list) => list is { ValueKind: JsonValueKind.Array } && list.GetArrayLength() == 2
        && list[0].ValueKind == JsonValueKind.Number
            ? [new(list[0].GetSingle(), list[1].GetSingle())]
            : [.. list.EnumerateArray().SelectMany(Complexes)];
}
