using System.Runtime.CompilerServices;
using SdrBlocks.Core.FixedPoint;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Codes;

/// <summary>
/// The decoder of an eight-state turbo code in fixed point. The block stays in its windows from the first round to the last.
/// Known zeros in front of it fill the rows.
/// </summary>
internal sealed class TurboWindows : IBlockDecoder
{
    /// <summary>The mean size of an input, in units, which leaves the extrinsics room to grow.</summary>
    private const int Level = 32, Labels = 3, Tail = 2 * TurboComponent.TailSteps;

    private readonly Lazy<IBlockDecoder> _floats;
    private readonly TurboComponent _first, _second;
    private readonly LanePermutation _interleave, _deinterleave;
    private readonly ShortRows _labels = new(), _alphas, _told;
    private readonly int _rows, _padding, _iterations;
    private readonly short _weight;

    /// <summary>Where each sent bit lies after the padding: by step and label, and then the tails. Null if all are sent.</summary>
    private readonly int[]? _places;
    private readonly short[] _inputs, _outputs, _sent;
    private float _scale;

    /// <param name="recursions">Those of the component code.</param>
    /// <param name="interleaver">Permutes the data for the second encoder.</param>
    /// <param name="places">Where each sent bit lies: by step and label, and then the tails.</param>
    /// <param name="hasTails">Whether the encoders return to zero.</param>
    /// <param name="rounds">How many there are in a pass, and the weight of their extrinsics.</param>
    /// <param name="floats">Makes the decoder for a block whose LLRs differ too much in size.</param>
    public TurboWindows(
        TurboRecursions recursions, Interleaver interleaver, int[] places, bool hasTails, (int Count, float Weight) rounds,
            Func<IBlockDecoder> floats)
    {
        int steps = LaneMemory.RoundUp(interleaver.Length, Shorts.Count);
        (_rows, _padding, _iterations, _floats) = (steps / Shorts.Count, steps - interleaver.Length, rounds.Count, new(floats));
        _weight = (short)Math.Min(short.MaxValue, rounds.Weight * 32768);
        int warmUp = (int)WarmUp(interleaver.Length, places.Length);
        (_first, _second) = (new(recursions, _rows, warmUp, hasTails), new(recursions, _rows, warmUp, hasTails));
        (_alphas, _told) = (new((_rows + 1) * TurboRecursions.States), new(2 * _rows));

        int[] natural = [.. Enumerable.Range(0, steps)], order = [.. natural];
        interleaver.Interleave<int>(natural.AsSpan(_padding), order.AsSpan(_padding));
        _interleave = new(order);
        interleaver.Deinterleave<int>(natural.AsSpan(_padding), order.AsSpan(_padding));
        _deinterleave = new(order);

        _places = places[^1] == places.Length - 1 ? null : places;
        (_inputs, _outputs, _sent) =
            (new short[(Labels * steps) + (2 * Tail)], new short[(Labels * steps) + (2 * Tail)], new short[places.Length]);
        _inputs.AsSpan(0, Labels * _padding).Fill(TurboRecursions.DataLimit);
    }

    /// <summary>Whether a block's windows are as long as their warm-up.</summary>
    public static bool IsLongEnough(int dataBits, int sentBits) =>
        sentBits > dataBits && dataBits / Shorts.Count >= WarmUp(dataBits, sentBits);

    public void Reset()
    {
        _second.Extrinsics.Clear();
        _scale = 0;
        if (_floats.IsValueCreated)
        {
            _floats.Value.Reset();
        }
    }

    public void Decode(ReadOnlySpan<float> coded, Span<float> data, Span<float> extrinsics)
    {
        if (LlrSizes.Of(coded).Fit(Level, TurboRecursions.ParityLimit) is not Quantizer quantizer)
        {
            _floats.Value.Decode(coded, data, extrinsics);
            return;
        }

        Load(coded, quantizer);
        Span<short> tails = _outputs.AsSpan(_outputs.Length - (2 * Tail));
        Span<short> firstTail = stackalloc short[Tail], secondTail = stackalloc short[Tail];
        for (int round = 1; round <= _iterations; round++)
        {
            int told = round == _iterations && !extrinsics.IsEmpty ? _rows : 0;
            _deinterleave.Apply(_second.Extrinsics, _first.Priors);
            _first.Run(_weight, _alphas.Span, _told.Span[..told], firstTail);
            _interleave.Apply(_first.Extrinsics, _second.Priors);
            _second.Run(_weight, _alphas.Span, _told.Span.Slice(_rows, told), secondTail);
        }

        _deinterleave.Apply(_second.Extrinsics, _first.Priors);
        WriteData(quantizer, data);
        if (!extrinsics.IsEmpty)
        {
            CollectExtrinsics();
            firstTail.CopyTo(tails);
            secondTail.CopyTo(tails[Tail..]);
            Span<short> all = _outputs.AsSpan(Labels * _padding);
            for (int i = 0; _places is not null && i < _places.Length; i++)
            {
                _sent[i] = all[_places[i]];
            }

            quantizer.Read(_places is null ? all : _sent, extrinsics[..coded.Length]);
        }
    }

    /// <summary>The fewer the parities, the longer the metrics take to settle: 32 steps at rate 1/3.</summary>
    private static double WarmUp(int dataBits, int sentBits) => Math.Ceiling(16 * (1 + (2.0 * dataBits / (sentBits - dataBits))));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Load(ReadOnlySpan<float> coded, Quantizer quantizer)
    {
        if (_scale != 0 && _scale != quantizer.Scale)
        {
            _second.Rescale(quantizer.Scale / _scale);
        }

        _scale = quantizer.Scale;
        Span<short> all = _inputs.AsSpan(Labels * _padding);
        quantizer.Write(coded, _places is null ? all : _sent, TurboRecursions.DataLimit);
        for (int i = 0; _places is not null && i < _places.Length; i++)
        {
            all[_places[i]] = _sent[i];
        }

        Span<Shorts> labels = _labels.Deal(_inputs, Labels * _rows, Labels * _rows);
        Span<Shorts> systematic = _first.Systematic, first = _first.Parities, second = _second.Parities;
        for (int row = 0; row < systematic.Length; row++)
        {
            systematic[row] = labels[Labels * row];
            first[row] = Shorts.Clip(labels[(Labels * row) + 1], TurboRecursions.ParityLimit);
            second[row] = Shorts.Clip(labels[(Labels * row) + 2], TurboRecursions.ParityLimit);
        }

        _interleave.Apply(systematic, _second.Systematic);
        _first.LoadTail(_inputs.AsSpan(_inputs.Length - (2 * Tail)));
        _second.LoadTail(_inputs.AsSpan(_inputs.Length - Tail));
    }

    /// <summary>Leaves the data bits' extrinsics in the first half's priors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteData(Quantizer quantizer, Span<float> data)
    {
        Span<Shorts> learnt = _first.Priors, own = _first.Extrinsics, systematic = _first.Systematic, posteriors = _labels.Span;
        Shorts weight = Shorts.Broadcast(_weight);
        for (int row = 0; row < learnt.Length; row++)
        {
            learnt[row] += own[row].Times(weight);
            posteriors[row] = learnt[row] + systematic[row];
        }

        _labels.Collect(0, _rows, _outputs);
        quantizer.Read(_outputs.AsSpan(_padding), data);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CollectExtrinsics()
    {
        Span<Shorts> labels = _labels.Span, learnt = _first.Priors, parities = _told.Span;
        for (int row = 0; row < learnt.Length; row++)
        {
            (labels[Labels * row], labels[(Labels * row) + 1], labels[(Labels * row) + 2]) =
                (learnt[row], parities[row], parities[_rows + row]);
        }

        _labels.Collect(0, Labels * _rows, _outputs);
    }
}
