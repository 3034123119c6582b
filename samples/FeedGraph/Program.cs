using System.Threading.Channels;
using MathNet.Numerics;
using SdrBlocks.Blocks;
using SdrBlocks.Gsm;
using SdrBlocks.Runtime;

// Any producer will do. This one reads a cs8 file of 400 kS/s, and swaps I and Q as some radios do.
var radio = Channel.CreateBounded<ReadOnlyMemory<Complex32>>(4);
_ = Task.Run(async () =>
{
    foreach (byte[] piece in File.ReadAllBytes(args[0]).Chunk(8192))
    {
        await radio.Writer.WriteAsync(piece.Chunk(2).Select(pair => new Complex32((sbyte)pair[1], (sbyte)pair[0])).ToArray());
    }
}).ContinueWith(done => radio.Writer.Complete(done.Exception));

using var graph = new Graph();
Port<Frame> frames = graph.From(radio.Reader, new StreamFormat(Rate: 400e3))
    .Then(new SwapBlock())
    .Then(new FractionalSamplerBlock { Baud = 1625000.0 / 6, SamplesPerSymbol = 2 })
    .Then(new GsmFinderBlock())
    .Then(new BurstReceiverBlock { Taps = 7 })
    .Then(new GsmMessagesBlock());

await foreach (Frame frame in frames.RunAsync())
{
    if (frame is { Ok: true, Fields: GsmFields { CellId: int id } cell })
    {
        Console.WriteLine($"{cell.Mcc}-{cell.Mnc}, cell {id}");
    }
}
