using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Blocks;

/// <summary>Runs a detector. A stream without periods is taken in batches, as if they were periods without training.</summary>
internal sealed class DetectorStage(
    StreamFormat format, Detector detector, KnownChannel channel, int period, byte[] training, DetectorViewer viewer)
    : Stage<Complex32, float>(format.With(viewer.Probe))
{
    private readonly float[] _priors =
        [.. training.Select(bit => Llr.Of(bit)), .. new float[(period * detector.BitsPerStep) - training.Length]];
    private readonly float[] _llrs = new float[detector.MaxOutput(period * detector.SamplesPerStep)];
    private readonly StepBuffer _steps = new(detector.SamplesPerStep, channel.Precursors);
    private int _step;
    private int _bit;

    public override double Delay => (detector.Delay + 1 + (training.Length / detector.BitsPerStep)) * detector.SamplesPerStep;

    public override void Start()
    {
        if (detector.Warning is string warning)
        {
            Warn(warning);
        }
    }

    public override void Process(ReadOnlySpan<Complex32> input, Output<float> output)
    {
        while (_steps.TryTake(ref input, out ReadOnlySpan<Complex32> steps))
        {
            for (int count; !steps.IsEmpty; steps = steps[(count * detector.SamplesPerStep)..], _step = (_step + count) % period)
            {
                count = Math.Min(steps.Length / detector.SamplesPerStep, period - _step);
                ReadOnlySpan<float> priors = _priors.AsSpan(_step * detector.BitsPerStep, count * detector.BitsPerStep);
                ReadOnlySpan<Complex32> samples = steps[..(count * detector.SamplesPerStep)];
                viewer.Take(samples, priors, InputClock.TimeAt(InputPosition));
                WriteData(detector.Process(samples, priors, _llrs), output);
            }
        }
    }

    public override void OnMark(Mark mark, Output<float> output)
    {
        if (mark is ChannelMark change)
        {
            detector.SetChannel(channel.Estimate(change));
            viewer.SetChannel(change);
        }
        else
        {
            output.Forward(mark);
        }
    }

    public override void Flush(Output<float> output)
    {
        WriteData(detector.Finish(_llrs), output);
        viewer.Finish();
        _steps.Reset();
        (_step, _bit) = (0, 0);
    }

    private void WriteData(int count, Output<float> output)
    {
        viewer.Give(_llrs.AsSpan(0, count));
        for (ReadOnlySpan<float> llrs = _llrs.AsSpan(0, count); !llrs.IsEmpty;)
        {
            bool isTraining = _bit < training.Length;
            int run = Math.Min(llrs.Length, (isTraining ? training.Length : _priors.Length) - _bit);
            output.Write(isTraining ? [] : llrs[..run]);
            _bit = (_bit + run) % _priors.Length;
            llrs = llrs[run..];
        }
    }
}
