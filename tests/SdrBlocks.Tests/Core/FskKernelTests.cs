using SdrBlocks.Cli;
using SdrBlocks.Core.Filters;
using SdrBlocks.Core.Simulation;
using SdrBlocks.Core.Trellises;
using SdrBlocks.Core.Waveforms;

namespace SdrBlocks.Tests.Core;

/// <summary>The vectorised parts of the FSK receivers against their definitions.</summary>
public sealed class FskKernelTests
{
    private readonly RandomSource _random = new(1);

    [Theory]
    [InlineData("0", 0.002)]
    [InlineData("15k", 0.1)] // Taps are then summed in cells, at one phase.
    public void Equal_pieces_of_a_template_are_correlated_once_and_give_what_each_would(string maxOffset, double tolerance)
    {
        Dictionary<string, string> settings = new() { ["receiver.max-offset"] = maxOffset };
        SearchPlan plan = Descriptions.Read(
            Library.Load(Paths.InRepository("waveforms/gfsk-packet.yaml"), settings), block => block.CreateFormat()).Plan;
        Template template = plan.Templates[0];
        Assert.InRange(TemplateShape.Of(template, plan.Hop, TemplateCorrelator.Positions).Count, 2, template.Groups.Length / 2);

        var correlator = new TemplateCorrelator(template, plan);
        Complex32[] samples = _random.Samples(correlator.Samples, 1);
        TemplateTap[] taps = [.. template.Groups.SelectMany(group => group)];
        Array.ForEach(taps, tap => samples[(100 * plan.Hop) + tap.Offset - template.First] += tap.Value);
        float[] shares = new float[TemplateCorrelator.Positions];
        correlator.Correlate(samples, shares, new float[shares.Length]);
        for (int position = 0; position < shares.Length; position++)
        {
            Complex32 Under(TemplateTap tap) => samples[(position * plan.Hop) + tap.Offset - template.First];
            double amplitude = plan.Frequencies.Max(frequency => template.Groups.Sum(group => group.Aggregate(
                Complex32.Zero,
                (sum, tap) => sum + (Under(tap) * (tap.Value * Mixer.Phasor(frequency * tap.Offset / plan.SamplesPerSymbol)).Conjugate()))
                .Magnitude));
            double share =
                amplitude * amplitude / taps.Sum(tap => Under(tap).MagnitudeSquared) / taps.Sum(tap => tap.Value.MagnitudeSquared);
            Assert.Equal(share, shares[position], tolerance * share);
        }
    }

    [Fact]
    public void Each_path_keeps_the_phase_reference_of_its_own_bits()
    {
        const int Paths = 16, Steps = 40;
        const float Fading = 0.8f, Scale = 3;
        Complex32[][] heard = Signals.Make(Steps, _ => _random.Samples(PhaseReferenceModel.Shapes, 1));
        Complex32[] turns = Signals.Make(PhaseReferenceModel.Shapes, _ => Mixer.Phasor(_random.Uniform()));
        float[] priors = Signals.Make(Steps, step => (step % 5) - 2f), grid = new float[2 * Paths];
        var model = new GivenCorrelations(Paths, heard, turns, priors, Fading, Scale);
        model.Reset();
        (Complex32 Reference, int Recent)[] paths = [(0, 0)];
        for (int step = 0; step < Steps; step++)
        {
            int Shape(int path, int bit) => (2 * paths[path].Recent) + bit;
            Complex32 Sum(int path, int bit) => paths[path].Reference + (step > 0 ? heard[step - 1][Shape(path, bit)] : 0);
            model.Extend(step, grid);
            for (int branch = 0; branch < 2 * paths.Length; branch++)
            {
                (int path, int bit) = Math.DivRem(branch, 2);
                float gain = Sum(path, bit).Magnitude - paths[path].Reference.Magnitude - (0.1f * Shape(path, bit));
                Assert.Equal((Scale * gain) - (bit * priors[step]), grid[(bit * PathGrid.Stride(paths.Length)) + path], 1e-4f);
            }

            int[] parents = Signals.Make(Paths, _ => _random.Below(paths.Length)), bits = Signals.Make(Paths, _ => _random.Below(2));
            paths = [.. parents.Zip(bits, (path, bit) => (Sum(path, bit) * turns[Shape(path, bit)] * Fading, Shape(path, bit) & 3))
                .Take(2 * paths.Length)];
            model.Select(paths.Length, parents, bits);
        }
    }

    private sealed class GivenCorrelations : PhaseReferenceModel
    {
        private readonly Complex32[][] _heard;

        public GivenCorrelations(int paths, Complex32[][] heard, Complex32[] turns, float[] priors, float fading, float scale)
            : base(paths)
        {
            _heard = heard;
            turns.CopyTo(Turns, 0);
            Signals.Make(Shapes, shape => 0.1f * shape).CopyTo(HalfEnergies, 0);
            Begin(priors, fading, scale);
        }

        protected override ShapeValues Hear(int symbol) =>
            Correlate([new(0, 1)], [ShapeValues.Of([.. _heard[symbol].Select(value => value * new Complex32(0, -1))])]);
    }
}
