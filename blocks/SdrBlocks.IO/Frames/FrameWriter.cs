namespace SdrBlocks.IO;

/// <summary>Where frames come from.</summary>
/// <param name="Format">The format of their port.</param>
/// <param name="Input">The name of their input, if a run has several in turn.</param>
public sealed record FrameOrigin(StreamFormat Format, string? Input)
{
    /// <summary>When a frame began, if the input knows its start.</summary>
    public DateTimeOffset? UtcOf(Frame frame) => (frame.Fields as NamedFields)?.Utc ?? Format.StartTime.After(frame.Time);

    /// <summary>What is known of a frame besides its time and content, by the names that are printed.</summary>
    public IEnumerable<(string Name, object Value)> FieldsOf(Frame frame)
    {
        (string Name, object? Value)[] fields =
        [
            ("utc", UtcOf(frame) is DateTimeOffset utc ? UnixTime.Format(utc) : null),
            ("file", Input),
            ("ok", frame.Ok ? null : false),
            ("guessed", frame.Guessed),
            .. frame.Fields?.List() ?? [],
            ("snr_db", frame.SnrDb is double snrDb ? Math.Round(snrDb, 1) : null),
        ];
        return fields.Where(field => field.Value is not null).DistinctBy(field => field.Name).Select(field => (field.Name, field.Value!));
    }
}

/// <summary>The working half of a <see cref="FrameOutputBlock"/>. In a <see cref="Batch"/> it outlives the graph.</summary>
public abstract class FrameWriter : IDisposable
{
    /// <summary>Is set when the graph has been asked to stop. Any waiting must then end soon.</summary>
    protected internal CancellationToken Stopping { get; internal set; }

    internal Action<string>? Warning { get; set; }

    /// <summary>Opens a file or a socket.</summary>
    public abstract void Start();

    /// <summary>Passes a frame on at once, and returns whether anyone gets it.</summary>
    public abstract bool Write(Frame frame, FrameOrigin origin);

    /// <summary>Is called after the last frame.</summary>
    public virtual void Finish()
    {
    }

    /// <summary>Closes what it has opened, also if it was never started.</summary>
    public abstract void Close();

    /// <inheritdoc/>
    public void Dispose()
    {
        Close();
        GC.SuppressFinalize(this);
    }

    /// <summary>Tells the user of trouble that the run survives.</summary>
    protected void Warn(string message) => Warning?.Invoke(message);
}
