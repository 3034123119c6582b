using System.Runtime.CompilerServices;

namespace SdrBlocks.IO;

/// <summary>Records a port of any type.</summary>
internal static class Recorder
{
    /// <summary>How a port's items, or the content of its messages, are stored.</summary>
    /// <param name="input">The port.</param>
    /// <param name="wanted">The user's choice; by default floats. Complex samples keep both parts in any format.</param>
    public static SampleFormat FormatFor(Port input, SampleFormat? wanted)
    {
        Type content = ContentOf(input);
        SampleFormat format = wanted ?? SampleFormat.F32;
        return content == typeof(Complex32) ? format with { IsComplex = format.IsComplex || !input.Format.IsReal }
            : content == typeof(float) ? format with { IsComplex = false }
            : content == typeof(byte) ? new(ValueCoding.U8, isComplex: false)
            : throw new ArgumentException($"A recording cannot hold {Port.NounFor(input.ItemType)}.");
    }

    public static Type ContentOf(Port input) =>
        input.ItemType.GetInterfaces().FirstOrDefault(type => type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IMessage<>))
            ?.GenericTypeArguments[0] ?? input.ItemType;

    public static void Connect(Wiring wiring, Port input, Container container) =>
        typeof(Recorder<,>).MakeGenericType(input.ItemType, ContentOf(input))
            .GetMethod(nameof(Recorder<,>.Connect))!.Invoke(null, [wiring, container]);
}

/// <summary>For a stream both types are the same; for messages the second is that of their content.</summary>
internal sealed class Recorder<TItem, TContent>(Container container, Port port) : SinkStage<TItem>, IDisposable
    where TContent : unmanaged
{
    private readonly ItemEncoder _encoder = new(port, container.Format);
    private Counter? _gaps;
    private bool _startsCapture = true;
    private double _shift;
    private long _count;

    public static void Connect(Wiring wiring, Container container)
    {
        Port<TItem> input = wiring.Input<TItem>();
        var recorder = new Recorder<TItem, TContent>(container, input);
        recorder._gaps = container is Sigmf.SigmfContainer ? null : recorder.AddCounter("gaps closed up");
        wiring.Add(input, recorder);
    }

    public override void Start() => container.Open(Warn);

    public override void Process(ReadOnlySpan<TItem> input)
    {
        if (typeof(TItem) == typeof(TContent))
        {
            if (_startsCapture)
            {
                container.StartCapture(_count, InputClock.TimeAt(InputPosition), _shift);
                _startsCapture = false;
            }

            Append(Unsafe.BitCast<ReadOnlySpan<TItem>, ReadOnlySpan<TContent>>(input));
            return;
        }

        foreach (TItem item in input)
        {
            var message = (IMessage<TContent>)item!;
            container.Annotate(_count, message.Content.Length, message);
            Append(message.Content.Span);
        }
    }

    public override void OnMark(Mark mark)
    {
        _startsCapture |= mark is Gap or Retuned;
        _shift = mark is Retuned retuned ? retuned.Shift : _shift;
        _gaps?.Add(mark is Gap ? 1 : 0);
    }

    public override ValueTask FlushAsync()
    {
        try
        {
            _encoder.WriteTo(_count > 0 ? container.Prepare() : Stream.Null);
            return default;
        }
        catch (IOException failure)
        {
            throw OutputFile.Failure(container.Name, failure);
        }
    }

    public override void Finish()
    {
        try
        {
            container.Finish(Warn);
        }
        catch (IOException failure)
        {
            throw OutputFile.Failure(container.Name, failure);
        }

        if (_encoder.Clipping is string clipping)
        {
            Warn($"{container.Name}: {clipping}");
        }
    }

    public void Dispose() => container.Dispose();

    private void Append(ReadOnlySpan<TContent> items)
    {
        _count += items.Length;
        _encoder.Add(items);
    }
}
