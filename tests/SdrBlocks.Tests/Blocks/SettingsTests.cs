using SdrBlocks.Blocks;
using SdrBlocks.Runtime.Definitions;

namespace SdrBlocks.Tests.Blocks;

public sealed class SettingsTests
{
    /// <summary>A block's keys are its own properties, so where they are those of a group, they are declared twice.</summary>
    [Theory]
    [InlineData(typeof(InterleaverBlock), typeof(InterleaverSettings))]
    [InlineData(typeof(CrcAppendBlock), typeof(CrcStepSettings), "bit-order", "skip")]
    public void A_block_that_spells_out_a_group_has_its_keys_and_limits(Type block, Type group, params string[] own)
    {
        IEnumerable<(string, Type, double?, double?)> Keys(Type type) => ParameterDefinition.Of(type)
            .Where(key => !own.Contains(key.Name)).Select(key => (key.Name, key.Type, key.Limits?.Least, key.Limits?.Most));

        Assert.Equal(Keys(group), Keys(block));
    }
}
