using SdrBlocks.Runtime.Definitions;
using SdrBlocks.Runtime.Flowgraphs;

namespace SdrBlocks.Tests.Runtime;

public sealed class ParameterTests
{
    [Fact]
    public void A_users_own_collections_pass_the_check_of_limits() =>
        ParameterDefinition.Validate(new Settings { Kept = [1, 2], Table = new() { [1] = 2 }, Indexed = new() });

    [Fact]
    public void A_default_list_is_shown_as_a_file_writes_it() => Assert.Equal(
        ["[1, 2.5]", "[[5, 7]]", null], ParameterDefinition.Of(typeof(Settings)).Take(3).Select(parameter => parameter.Default));

    [Fact]
    public void A_file_that_sets_another_kind_of_list_is_told_which_kind_serves() => Assert.Contains(
        "IReadOnlyList",
        Assert.ThrowsAny<BadInputException>(() => Bind("{ kept: [1, 2] }")).Message);

    private static object Bind(string text) =>
        ValueBinder.BindGroup(typeof(Settings), YamlReader.ReadTyped(text, "my.yaml").AsMap("settings"), "settings");

    private sealed record Settings
    {
        public IReadOnlyList<double> Gains { get; init; } = [1, 2.5];

        public IReadOnlyList<IReadOnlyList<int>> Rows { get; init; } = [[5, 7]];

        public List<int> Kept { get; init; } = [];

        public Dictionary<int, int> Table { get; init; }

        public Indexed Indexed { get; init; }
    }

    private sealed class Indexed
    {
        private int _value;

        public int this[int index] { get => _value; set => _value = value; }
    }
}
