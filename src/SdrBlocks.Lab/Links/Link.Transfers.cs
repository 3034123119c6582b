using SdrBlocks.Core.Bursts;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Lab.Analysis;

namespace SdrBlocks.Lab;

/// <summary>The two halves of the receiver, each on its own, for EXIT charts.</summary>
internal sealed partial class Link
{
    /// <summary>What one half's extrinsics tell of the coded bits, when its input is Gaussian LLRs that tell so much.</summary>
    /// <param name="half">The detector, on the link's channel; or one pass of the decoder.</param>
    /// <param name="information">The mutual information of those LLRs.</param>
    /// <param name="bits">The least number of coded bits to count.</param>
    /// <param name="seed">Draws the frames, which are the same for all inputs.</param>
    /// <param name="cancellation">Ends it with the frames so far.</param>
    public double Transfer(ReceiverHalf half, double information, long bits, ulong seed, CancellationToken cancellation = default)
    {
        (double deviation, var told) = (MutualInformation.DeviationFor(information), new MutualInformation());
        (float[] input, float[] output) = (new float[_coded.Length], new float[_coded.Length]);

        // A loop gives no extrinsics after its last pass.
        var decoder = new TurboLoop(_code, _receiver with { Iterations = 2, Weight = 1, DetectorWeight = 1 }, _turns);
        for (long trial = 0; trial * _coded.Length < bits && !cancellation.IsCancellationRequested; trial++)
        {
            RandomSource random = ILink.Draws(seed, trial);
            Send(random);
            MutualInformation.Draw(_coded, deviation, random, input);
            if (half == ReceiverHalf.Detector)
            {
                Detect(input, output);
            }
            else
            {
                decoder.Reset();
                input.CopyTo(decoder.Extrinsics);
                decoder.Decode();
                decoder.Priors.CopyTo(output);
            }

            told.Add(_coded, output);
        }

        return told.Value;
    }
}
