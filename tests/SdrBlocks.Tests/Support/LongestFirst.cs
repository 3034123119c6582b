using Xunit.Sdk;
using Xunit.v3;

[assembly: TestCollectionOrderer(typeof(LongestFirst))]

namespace SdrBlocks.Tests.Support;

/// <summary>A class's tests run in turn, so a long class that started last would leave the other cores idle.</summary>
internal sealed class LongestFirst : ITestCollectionOrderer
{
    private static readonly Type[] Longest =
    [
        typeof(Lab.ClusterTests), typeof(IO.ConversionTests), typeof(Satellites.SatyamlTests), typeof(Gsm.GsmTests),
        typeof(Manual.CommandTests), typeof(Manual.PackageTests), typeof(Live.RadioTests), typeof(Lab.PapersTests),
        typeof(Cli.CommandLineTests), typeof(Waveforms.RoundTripTests), typeof(Pipelines.GnuRadioTests), typeof(Cli.RunTests),
        typeof(Watching.DiagnosisTests), typeof(Watching.MonitorTests),
    ];

    public IReadOnlyCollection<TCollection> OrderTestCollections<TCollection>(IReadOnlyCollection<TCollection> testCollections)
        where TCollection : ITestCollection =>
        [.. testCollections.OrderBy(each => Longest.TakeWhile(type => !each.TestCollectionDisplayName.Contains(type.FullName)).Count())];
}
