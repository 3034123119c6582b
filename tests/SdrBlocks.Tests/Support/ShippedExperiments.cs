using System.Collections.Concurrent;
using SdrBlocks.Cli;
using SdrBlocks.Lab;

namespace SdrBlocks.Tests.Support;

/// <summary>Reading an experiment builds the receiver of every point, so the tests share what was read.</summary>
internal static class ShippedExperiments
{
    private static readonly ConcurrentDictionary<string, Lazy<Experiment>> Read = [];

    public static Experiment Named(string name) => Read.GetOrAdd(name, _ => new(() => Experiments.Load(name))).Value;
}
