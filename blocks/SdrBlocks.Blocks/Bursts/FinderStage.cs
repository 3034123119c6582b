using SdrBlocks.Core.Bursts;

namespace SdrBlocks.Blocks;

/// <summary>The stage of any protocol's finder: it runs the finder, and states the format that the burst receiver asks for.</summary>
/// <param name="input">The samples' format.</param>
/// <param name="bursts">What all the finder's bursts share.</param>
public abstract class FinderStage<TFound>(StreamFormat input, IBurstFormat bursts) : Stage<Complex32, Burst>(input.Derive(0).With(bursts))
    where TFound : class
{
    /// <inheritdoc/>
    public override double Delay => Finder.Delay;

    /// <summary>The finder, whose positions count the input's items.</summary>
    protected abstract IFinder<TFound> Finder { get; }

    /// <inheritdoc/>
    public override void Process(ReadOnlySpan<Complex32> input, Output<Burst> output)
    {
        Finder.Write(input);
        Drain(output);
    }

    /// <inheritdoc/>
    public override void Flush(Output<Burst> output)
    {
        Finder.Finish();
        Drain(output);
    }

    /// <summary>Writes what was found, as one burst for each of its frames.</summary>
    protected abstract void Write(TFound found, Output<Burst> output);

    private void Drain(Output<Burst> output)
    {
        while (Finder.Read() is TFound found)
        {
            Write(found, output);
        }
    }
}
