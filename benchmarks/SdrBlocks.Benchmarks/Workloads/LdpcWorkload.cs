using System.Collections;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Simulation;

namespace SdrBlocks.Benchmarks;

/// <summary>64 random codewords of a random (3, 6) code of length 4000, at 2.5 dB, decoded in 20 rounds with no early stop.</summary>
internal sealed class LdpcWorkload
{
    private const int Frames = 64, Length = 4000, CheckDegree = 6, CountedBits = 2000;

    public LdpcWorkload()
    {
        var random = new RandomSource(1);
        Checks = DrawChecks(random);
        (int Bit, BitArray Row)[] pivots = Eliminate(Checks);
        for (int frame = 0; frame < Frames; frame++)
        {
            var word = new BitArray([.. Enumerable.Range(0, Length).Select(_ => random.Bit() == 1)]);
            foreach ((int bit, BitArray row) in pivots)
            {
                word[bit] ^= IsOdd(new BitArray(row).And(word));
            }

            Sent[frame] = [.. word.Cast<bool>().Select(Convert.ToByte)];
            Llrs[frame] = Reference.Received(Sent[frame], Reference.Sigma(2.5, 0.5), random);
        }
    }

    /// <summary>The bits of each check in turn.</summary>
    public int[] Checks { get; }

    public byte[][] Sent { get; } = new byte[Frames][];

    public float[][] Llrs { get; } = new float[Frames][];

    public Measurement Decode(DecoderOptions options)
    {
        var code = new LdpcCode(new(Length, Checks.Chunk(CheckDegree)));
        IBlockDecoder decoder = code.CreateDecoder(options with { Iterations = 20, StopOnCodeword = false });
        float[] llrs = [.. Llrs.SelectMany(frame => frame)], extrinsics = new float[llrs.Length];
        (int together, float[] data) = (decoder.BlocksAtOnce, new float[decoder.BlocksAtOnce * code.DataBits]);
        var timing = Timing.OfFrames(Frames / together, together * CountedBits, batch =>
        {
            Range frames = (batch * together * Length)..((batch + 1) * together * Length);
            decoder.Reset();
            decoder.Decode(llrs.AsSpan(frames), data, extrinsics.AsSpan(frames));
        });
        double errors = Reference.ErrorRate(llrs.Zip(extrinsics, (llr, extrinsic) => llr + extrinsic), Sent.SelectMany(bits => bits));
        return new(timing, "Mbit/s", errors, 1e-4, together * CountedBits);
    }

    /// <summary>Shuffles the edges, and then trades those that repeat a bit in a check.</summary>
    private static int[] DrawChecks(RandomSource random)
    {
        int[] edges = [.. Enumerable.Range(0, 3 * Length).Select(edge => edge / 3)];
        void Trade(int edge, int among)
        {
            int other = (int)(random.Next() % (ulong)among);
            (edges[edge], edges[other]) = (edges[other], edges[edge]);
        }

        for (int edge = edges.Length - 1; edge > 0; edge--)
        {
            Trade(edge, edge + 1);
        }

        for (bool again = true; again;)
        {
            again = false;
            for (int edge = 0; edge < edges.Length; edge++)
            {
                if (edges.AsSpan((edge - (edge % CheckDegree))..edge).Contains(edges[edge]))
                {
                    Trade(edge, edges.Length);
                    again = true;
                }
            }
        }

        return edges;
    }

    /// <summary>A check that starts with each bit that is not free, from the last down, so that its other bits are known.</summary>
    private static (int Bit, BitArray Row)[] Eliminate(int[] edges)
    {
        var startingAt = new BitArray?[Length];
        foreach (int[] check in edges.Chunk(CheckDegree))
        {
            var row = new BitArray(Length);
            Array.ForEach(check, bit => row[bit] = true);
            for (int bit = 0; bit < Length; bit++)
            {
                if (row[bit] && (startingAt[bit] ??= row) == row)
                {
                    break;
                }

                row = row[bit] ? row.Xor(startingAt[bit]!) : row;
            }
        }

        return [.. startingAt.Index().Where(entry => entry.Item is not null).Select(entry => (entry.Index, entry.Item!)).Reverse()];
    }

    private static bool IsOdd(BitArray bits) => TensorPrimitives.PopCount<byte>(CollectionsMarshal.AsBytes(bits)) % 2 == 1;
}
