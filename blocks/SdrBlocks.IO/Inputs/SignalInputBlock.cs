namespace SdrBlocks.IO;

/// <summary>What an input carries.</summary>
public enum InputItems
{
    /// <summary>Complex or real samples.</summary>
    Samples,

    /// <summary>Log-likelihood ratios, as real numbers.</summary>
    SoftBits,

    /// <summary>One bit a byte.</summary>
    Bits,

    /// <summary>Whole frames.</summary>
    Frames,
}

/// <summary>A block through which a recording, a radio or another program enters. The command line's INPUT can take its place.</summary>
public abstract record SignalInputBlock : Block
{
    internal const double LeastRate = 1e-3;

    /// <summary>What it carries: samples, soft-bits, bits or frames.</summary>
    public InputItems Items { get; init; }

    /// <summary>Samples a second, of one channel.</summary>
    [Unit("Hz")]
    [Limits(LeastRate, StreamFormat.MaxRate)]
    public double? SampleRate { get; init; }

    /// <summary>The radio frequency at the centre.</summary>
    [Unit("Hz")]
    [Limits(-1e15, 1e15)]
    public double? CenterFrequency { get; init; }

    /// <summary>When the input began, such as 2026-03-11T18:45:02Z.</summary>
    public DateTimeOffset? StartTime { get; init; }

    /// <summary>Whether each pair of channels is I and Q, rather than two real signals.</summary>
    public bool? Iq { get; init; }

    /// <summary>Exchanges I and Q, which undoes a mirrored spectrum.</summary>
    public bool SwapIq { get; init; }

    /// <summary>The one channel to read, counted from 0; by default all.</summary>
    [Limits(0, Recording.MaxChannels - 1)]
    public int? Channel { get; init; }

    /// <summary>How much to skip at the start. Times still count from the start of the input.</summary>
    [Unit("s")]
    [Limits(0, 1e9)]
    public double? Start { get; init; }

    /// <summary>How much to read; by default all.</summary>
    [Unit("s")]
    [Limits(0, 1e9)]
    public double? Duration { get; init; }

    /// <summary>Checks the parameters, and finds out what the input will give.</summary>
    protected abstract Intake CreateIntake();

    /// <summary>For an input that has nothing else to give.</summary>
    protected void RequireSamples()
    {
        if (Items != InputItems.Samples)
        {
            throw new ParameterException("This kind of input gives only samples.", nameof(Items));
        }
    }

    /// <summary>The format of values that say nothing of themselves: bytes for bits, and by default floats for soft bits.</summary>
    protected SampleFormat FormatOf(SampleFormat? given, SampleFormat usual) =>
        Items == InputItems.Bits ? SampleFormat.Bits : given ?? (Items == InputItems.SoftBits ? SampleFormat.F32 : usual);

    /// <summary>The layout of values that say nothing of themselves, as on a socket.</summary>
    protected SampleLayout LayoutOf(SampleFormat format, double rate, int? channels) => new(rate)
    {
        IsComplex = Iq ?? format.IsComplex,
        Channels = channels ?? (Iq is false ? format.Parts : 1),
    };

    /// <inheritdoc/>
    protected sealed override Port Connect(Wiring wiring)
    {
        wiring.RequireNoInput();
        Intake intake = CreateIntake();
        try
        {
            var feed = new Feed(this, intake);
            return Items switch
            {
                InputItems.Samples => wiring.Add(new IntakeStage<Complex32>(intake, feed, SwapIq)),
                InputItems.SoftBits => wiring.Add(new IntakeStage<float>(intake, feed)),
                InputItems.Bits => wiring.Add(new IntakeStage<byte>(intake, feed)),
                _ => wiring.Add(new IntakeStage<Frame>(intake, feed)),
            };
        }
        catch
        {
            intake.Dispose();
            throw;
        }
    }
}

/// <summary>Starts a graph in C#.</summary>
public static class SignalInputs
{
    /// <summary>Adds an input of samples, and returns its output.</summary>
    public static Port<Complex32> From(this Graph graph, SignalInputBlock input) => graph.Connect(input)!.As<Complex32>();
}
