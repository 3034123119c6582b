using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Lab;

internal sealed partial class Link
{
    public int TrialsAtOnce => _batch is null ? 1 : _loop.Decoder.BlocksAtOnce;

    public void Expect(ulong seed, long firstTrial, long endTrial) => _batch?.Expect(seed, firstTrial, endTrial);

    /// <summary>Trials of one pass, whose frames are detected in turn and decoded together.</summary>
    private sealed class Batch(Link link)
    {
        private readonly List<byte[]> _payloads = [];
        private readonly List<ErrorCount> _counts = [];
        private float[] _llrs = [];
        private float[] _data = [];
        private (ulong Seed, long First) _held;

        public ErrorCount? Find(ulong seed, long trial) =>
            seed == _held.Seed && trial >= _held.First && trial < _held.First + _counts.Count ? _counts[(int)(trial - _held.First)] : null;

        public void Expect(ulong seed, long firstTrial, long endTrial)
        {
            _held = (seed, firstTrial);
            _counts.Clear();
            for (long first = firstTrial; first < endTrial; first += link.TrialsAtOnce)
            {
                Run(seed, first, (int)Math.Min(link.TrialsAtOnce, endTrial - first));
            }
        }

        private void Run(ulong seed, long first, int trials)
        {
            (BlockCode code, int sentBits) = (link._code.Code, link._code.CodedBits);
            Span<float> llrs = Core.Scratch.Of(ref _llrs, trials * sentBits), data = Core.Scratch.Of(ref _data, trials * code.DataBits);
            _payloads.Clear();
            link._loop.Reset();
            for (int trial = 0; trial < trials; trial++)
            {
                // The bits that only fill the interleaver come last, where the next frame overwrites them.
                link.Send(ILink.Draws(seed, first + trial));
                link.Detect(link._loop.Priors, link._loop.Extrinsics);
                link._code.Interleaver.Deinterleave<float>(link._loop.Extrinsics, llrs.Slice(trial * code.CodedBits, sentBits));
                _payloads.Add([.. link._payloads[0]]);
            }

            llrs = llrs[..(trials * code.CodedBits)];
            FloatSpan.Multiply(llrs, link._receiver.DetectorWeight, llrs);
            link._loop.Decoder.Decode(llrs, data, []);
            byte[] bits = new byte[code.DataBits];
            for (int trial = 0; trial < trials; trial++)
            {
                Llr.Decide(data.Slice(trial * bits.Length, bits.Length), bits);
                int errors = Differences(Bits.Pack(bits), _payloads[trial]);
                _counts.Add(link.Count(errors, 1, Math.Sign(errors)));
            }
        }
    }
}
