using SdrBlocks.Core.FixedPoint;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Codes;

/// <summary>
/// Two copies of a recursive systematic code in parallel, the second on the interleaved data (Berrou, Glavieux and Thitimajshima 1993).
/// Each step sends the data bit, the first encoder's parities and the second's, as far as the puncturing keeps them.
/// Then comes each encoder's whole tail, if it has one.
/// </summary>
public sealed class TurboCode : BlockCode
{
    private readonly ConvolutionalCode _component;
    private readonly Interleaver _interleaver;
    private readonly Termination _termination;
    private readonly int _componentBits;

    /// <summary>Where each sent bit lies among the outputs of the first encoder, followed by those of the second.</summary>
    private readonly int[] _places;

    /// <summary>Makes the code for blocks of the interleaver's length.</summary>
    /// <param name="component">It has one input, no puncturing, and the data bit as its first output.</param>
    /// <param name="interleaver">Permutes the data for the second encoder.</param>
    /// <param name="termination">How each encoder ends.</param>
    /// <param name="puncture">Which bits are sent; it repeats over those of the data steps.</param>
    public TurboCode(
        ConvolutionalCode component,
        Interleaver interleaver,
        Termination termination = Termination.ZeroTail,
        IReadOnlyList<bool>? puncture = null)
        : this(component, interleaver, termination, Places(component, interleaver.Length, termination, puncture ?? [true]))
    {
    }

    private TurboCode(ConvolutionalCode component, Interleaver interleaver, Termination termination, int[] places)
        : base(interleaver.Length, places.Length) =>
        (_component, _interleaver, _termination, _places, _componentBits) =
            (component, interleaver, termination, places, component.CodedLength(interleaver.Length, termination));

    internal Interleaver Interleaver => _interleaver;

    /// <inheritdoc/>
    public override void Encode(ReadOnlySpan<byte> data, Span<byte> coded)
    {
        byte[] permuted = new byte[DataBits];
        _interleaver.Interleave(data, permuted);
        byte[] both = [.. _component.Encode(data, _termination), .. _component.Encode(permuted, _termination)];
        for (int i = 0; i < _places.Length; i++)
        {
            coded[i] = both[_places[i]];
        }
    }

    /// <inheritdoc/>
    public override IBlockDecoder CreateDecoder(DecoderOptions options)
    {
        Semiring semiring = options.Semiring ?? Semiring.MaxLog;
        float weight = options.Weight ?? (semiring == Semiring.MaxLog ? 0.75f : 1);
        Require.InRange(options.Iterations ?? 1, 1, 100, nameof(options.Iterations));
        Require.InRange(weight, 0, 1, nameof(options.Weight));
        int iterations = options.Iterations ?? 4;
        Decoder General() => new(this, new(_component, DataBits, _termination, semiring, options.Precision), iterations, weight);
        bool fits = semiring == Semiring.MaxLog && _termination != Termination.TailBiting && TurboWindows.IsLongEnough(DataBits, CodedBits)
            && (options.Precision == Precision.Fixed || (options.Precision == Precision.Auto && Shorts.IsFast));
        return fits && TurboRecursions.Create(_component.Memory, _component.CodedLabels) is TurboRecursions recursions
            ? new TurboWindows(
                recursions, _interleaver, [.. _places.Select(ByStep)], _termination == Termination.ZeroTail, (iterations, weight), General)
            : General();
    }

    /// <summary>One encoder as a punctured code of its own, and where its bits lie among those sent.</summary>
    internal (ConvolutionalCode Code, int[] Places) Component(int index)
    {
        (int outputs, int[] both) = (_component.Outputs, [.. Enumerable.Repeat(-1, 2 * _componentBits)]);
        for (int sent = 0; sent < _places.Length; sent++)
        {
            both[_places[sent]] = sent;
        }

        int[] data = [.. Enumerable.Range(0, DataBits).Select(step => both[step * outputs])], permuted = new int[DataBits];
        Require.That(
            _termination == Termination.Truncated && !data.Contains(-1),
            "Detectors follow a turbo code only if it sends all its data bits, and its 'end' is truncated.");
        _interleaver.Interleave<int>(data, permuted);
        int[] own = [.. both.Skip(index * _componentBits).Take(_componentBits)
            .Select((place, i) => index == 1 && i % outputs == 0 ? permuted[i / outputs] : place)];
        int period = outputs * Enumerable.Range(1, DataBits).First(steps => DataBits % steps == 0
            && Enumerable.Range(0, own.Length).All(i => own[i] < 0 == own[i % (steps * outputs)] < 0));
        return (_component.Punctured([.. own.Take(period).Select(place => place >= 0)]), [.. own.Where(place => place >= 0)]);
    }

    /// <summary>With one parity from each encoder: a place among all bits in the order in which they would be sent.</summary>
    private int ByStep(int place)
    {
        (int encoder, int own) = Math.DivRem(place, _componentBits);
        return own < 2 * DataBits ? (own / 2 * 3) + (own % 2) + encoder : DataBits + own + (encoder * (_componentBits - (2 * DataBits)));
    }

    private static int[] Places(ConvolutionalCode code, int dataBits, Termination termination, IReadOnlyList<bool> puncture)
    {
        Require.That(
            code is { Inputs: 1, Outputs: > 1, PuncturePeriod: 1 } && code.CodedLabels[0] == code.DataLabels[0] && code.DataLabels[0] > 1,
            "A turbo code's component is recursive, has one input, and has its feedback polynomial as the first of several generators.");
        Require.That(puncture.Contains(true), "The puncturing pattern must keep at least one bit.", nameof(puncture));
        (int length, int outputs) = (code.CodedLength(dataBits, termination), code.Outputs);
        IEnumerable<int> tail = Enumerable.Range(dataBits * outputs, length - (dataBits * outputs));
        return
        [
            .. Enumerable.Range(0, dataBits)
                .SelectMany(
                    step => Enumerable.Range(step * outputs, outputs).Concat(Enumerable.Range(length + (step * outputs) + 1, outputs - 1)))
                .Where((_, index) => puncture[index % puncture.Count]),
            .. tail,
            .. tail.Select(place => place + length),
        ];
    }

    /// <summary>What the second decoder has learnt is kept from pass to pass, so an equaliser's passes add to its own rounds.</summary>
    private sealed class Decoder(TurboCode code, SisoDecoder siso, int iterations, float weight) : IBlockDecoder
    {
        private readonly float[] _inputs = new float[2 * code._componentBits];
        private readonly float[] _outputs = new float[2 * code._componentBits];
        private readonly float[] _fromFirst = new float[code.DataBits];
        private readonly float[] _fromSecond = new float[code.DataBits];
        private readonly float[] _priors = new float[code.DataBits];
        private readonly float[] _permuted = new float[code.DataBits];

        public void Reset() => Array.Clear(_fromSecond);

        public void Decode(ReadOnlySpan<float> coded, Span<float> data, Span<float> extrinsics)
        {
            (int[] places, int half, int stride) = (code._places, code._componentBits, code._component.Outputs);
            for (int i = 0; i < places.Length; i++)
            {
                _inputs[places[i]] = coded[i];
            }

            for (int round = 1; round <= iterations; round++)
            {
                // Only the last round's word on the coded bits is needed.
                int told = round == iterations && !extrinsics.IsEmpty ? half : 0;
                for (int i = 0; i < data.Length; i++)
                {
                    _priors[i] = weight * _fromSecond[i];
                }

                siso.Decode(_inputs.AsSpan(0, half), _priors, _fromFirst, _outputs.AsSpan(0, told));

                // The second decoder has no systematic bits of its own, so their channel LLRs come with its priors.
                for (int i = 0; i < data.Length; i++)
                {
                    _fromFirst[i] -= _inputs[i * stride];
                    _priors[i] = _inputs[i * stride] + (weight * _fromFirst[i]);
                }

                code._interleaver.Interleave<float>(_priors, _permuted);
                siso.Decode(_inputs.AsSpan(half), _permuted, _priors, _outputs.AsSpan(half, told));
                code._interleaver.Deinterleave<float>(_priors, _fromSecond);
            }

            for (int i = 0; i < data.Length; i++)
            {
                _outputs[i * stride] = (weight * _fromFirst[i]) + _fromSecond[i];
                data[i] = _inputs[i * stride] + _outputs[i * stride];
            }

            for (int i = 0; i < places.Length && !extrinsics.IsEmpty; i++)
            {
                extrinsics[i] = _outputs[places[i]];
            }
        }
    }
}
