namespace SdrBlocks.Runtime;

/// <summary>Something that a block counts. Any thread may add to it and read it.</summary>
public sealed class Counter
{
    private long _value;

    internal Counter(string name) => Name = name;

    /// <summary>What is counted.</summary>
    public string Name { get; }

    /// <summary>The count so far.</summary>
    public long Value => Interlocked.Read(ref _value);

    /// <summary>Counts.</summary>
    public void Add(long count = 1) => Interlocked.Add(ref _value, count);
}
