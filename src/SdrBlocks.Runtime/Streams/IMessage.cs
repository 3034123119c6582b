namespace SdrBlocks.Runtime;

/// <summary>An item that stands alone and carries its own time: a burst or a frame. A link carries them in time order.</summary>
public interface IMessage
{
    /// <summary>Seconds from the start of the input to the start of the message.</summary>
    double Time { get; }
}

/// <summary>A message whose content can be recorded.</summary>
public interface IMessage<TItem> : IMessage
{
    /// <summary>Its samples or bytes.</summary>
    ReadOnlyMemory<TItem> Content { get; }
}
