namespace SdrBlocks.Core.Bursts;

/// <summary>
/// Finds a protocol's bursts in a stream, for the <see cref="BurstReceiver"/>. What it finds does not depend on how the stream is cut.
/// One instance serves one thread.
/// </summary>
/// <typeparam name="TFound">A burst, with its position and whatever else the finder knows of it.</typeparam>
public interface IFinder<out TFound>
    where TFound : class
{
    /// <summary>The most input samples that follow a burst's start before it can be read.</summary>
    double Delay { get; }

    /// <summary>Takes more of the stream. Call <see cref="Read"/> until it gives null before writing more.</summary>
    void Write(ReadOnlySpan<Complex32> input);

    /// <summary>Ends the stream, with silence after it. Once the last bursts have been read, a new stream can be written.</summary>
    void Finish();

    /// <summary>The next burst in the order of their positions, if one is complete.</summary>
    TFound? Read();
}
