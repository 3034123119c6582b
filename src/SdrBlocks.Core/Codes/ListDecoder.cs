using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Codes;

/// <summary>
/// Gives the codewords of a convolutional code one by one, the likeliest first, so that a check can choose among them.
/// One Viterbi pass finds what each detour from a survivor costs; every further word is an earlier one with one more detour
/// (the tree-trellis search of Soong and Huang 1991). One instance serves one thread.
/// </summary>
public sealed class ListDecoder
{
    /// <summary>The most detours that are stored, for all words together.</summary>
    private const int MostDetours = 1 << 24;

    private readonly ConvolutionalCode _code;
    private readonly Termination _termination;
    private readonly int _steps;
    private readonly int _states;
    private readonly int _stateBits;
    private readonly int _rivals;

    /// <summary>For each branch, the step's coded bits and its data bits, the first one lowest.</summary>
    private readonly (int Coded, int Data)[] _labels;
    private readonly float[] _llrs;
    private readonly float[] _labelCosts;
    private readonly float[] _stateCosts;

    /// <summary>For each step and branch, the cost of the best path that ends with it.</summary>
    private readonly float[] _costs;
    private readonly int[] _survivors;

    /// <summary>For each word: its branches, its cost, and the extra cost of each detour that has not been taken from it yet.</summary>
    private readonly int[] _branches;
    private readonly float[] _wordCosts;
    private readonly float[] _detours;
    private readonly PriorityQueue<(int Word, int Place), float> _queue;
    private int _words;
    private float _least;

    /// <summary>Prepares to give up to so many words of each frame. A tail-biting frame is refused.</summary>
    public ListDecoder(ConvolutionalCode code, int dataBits, int words, Termination termination = Termination.ZeroTail)
    {
        Require.That(termination != Termination.TailBiting, "A tail-biting code cannot be list decoded.", nameof(termination));
        Require.InRange(words, 1, 1 << 16);
        (_code, _termination, _steps, DataBits) = (code, termination, code.Steps(dataBits, termination), dataBits);
        (_stateBits, _rivals, CodedBits) = (code.Inputs * code.Memory, (1 << code.Inputs) - 1, code.CodedLength(dataBits, termination));
        _states = 1 << _stateBits;
        Require.That(
            (long)_steps * (_rivals + 1) * Math.Max(words, _states) <= MostDetours,
            "The frame is too long for a list of that size.",
            nameof(words));
        static int Label(int branch, int[] masks) => masks.Select((mask, i) => Trellis.Label(branch, mask) << i).Sum();
        _labels = [.. Enumerable.Range(0, _states << code.Inputs)
            .Select(branch => (Label(branch, code.CodedLabels), Label(branch, code.DataLabels)))];
        (_llrs, _labelCosts, _stateCosts) = (new float[CodedBits], new float[1 << code.Outputs], new float[_states]);
        (_costs, _survivors) = (new float[_steps * _labels.Length], new int[_steps * _states]);
        (_branches, _wordCosts, _detours) = (new int[words * _steps], new float[words], new float[words * _steps * _rivals]);
        _queue = new(words + _states + 1);
    }

    /// <summary>The data bits of a frame.</summary>
    public int DataBits { get; }

    /// <summary>The bits sent for a frame.</summary>
    public int CodedBits { get; }

    /// <summary>How much less likely the last word is than the first, in nats.</summary>
    public float Cost { get; private set; }

    /// <summary>Starts on a frame, given an LLR for each bit sent.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Start(ReadOnlySpan<float> coded)
    {
        Require.Length(coded.Length, CodedBits, nameof(coded));
        Llr.Clip(coded, _llrs);
        Array.Fill(_stateCosts, float.PositiveInfinity);
        _stateCosts[0] = 0;
        for (int step = 0, sent = 0, place = 0, inputs = _code.Inputs; step < _steps; step++)
        {
            FillLabelCosts(ref sent, ref place);
            Span<float> costs = _costs.AsSpan(step * _labels.Length, _labels.Length);
            for (int branch = 0; branch < costs.Length; branch++)
            {
                costs[branch] = _stateCosts[branch >> inputs] + _labelCosts[_labels[branch].Coded];
            }

            for (int state = 0; state < _states; state++)
            {
                int best = state;
                for (int branch = state + _states; branch < costs.Length; branch += _states)
                {
                    best = costs[branch] < costs[best] ? branch : best;
                }

                (_survivors[(step * _states) + state], _stateCosts[state]) = (best, costs[best]);
            }
        }

        // A word without a parent is the survivor of a last state.
        _queue.Clear();
        _words = 0;
        for (int state = 0; state < (_termination == Termination.ZeroTail ? 1 : _states); state++)
        {
            _queue.Enqueue((-1, state), _stateCosts[state]);
        }
    }

    /// <summary>Writes the data bits of the next word, one byte each. False when the list is full, or the code has no more.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Next(Span<byte> data)
    {
        Require.Length(data.Length, DataBits, nameof(data));
        if (_words == _wordCosts.Length || !_queue.TryDequeue(out (int Word, int Place) from, out float cost) || float.IsInfinity(cost))
        {
            return false;
        }

        int word = _words++;
        Span<int> branches = _branches.AsSpan(word * _steps, _steps);
        if (from.Word < 0)
        {
            TraceBack(word, _steps, from.Place);
        }
        else
        {
            (int step, int rival) = Math.DivRem(from.Place, _rivals);
            _branches.AsSpan(from.Word * _steps, _steps).CopyTo(branches);
            branches[step] ^= (rival + 1) << _stateBits;
            TraceBack(word, step, branches[step] >> _code.Inputs);
            OfferBestDetour(from.Word);
        }

        _least = word == 0 ? cost : _least;
        (_wordCosts[word], Cost) = (cost, cost - _least);
        OfferBestDetour(word);
        for (int step = 0, bit = 0, inputs = _code.Inputs; bit < data.Length; step++)
        {
            for (int input = 0, label = _labels[branches[step]].Data; input < inputs; input++)
            {
                data[bit++] = (byte)((label >> input) & 1);
            }
        }

        return true;
    }

    private Span<float> DetoursOf(int word) => _detours.AsSpan(word * _steps * _rivals, _steps * _rivals);

    /// <summary>A bit costs the size of its LLR where it goes against it. So the costs of the best paths stay small, and precise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillLabelCosts(ref int sent, ref int place)
    {
        _labelCosts[0] = 0;
        for (int known = 1; known < _labelCosts.Length; known *= 2)
        {
            float llr = _code.IsSent(ref place) ? _llrs[sent++] : 0;
            for (int label = 0; label < known; label++)
            {
                _labelCosts[known + label] = _labelCosts[label] + float.MaxNative(llr, 0);
                _labelCosts[label] += float.MaxNative(-llr, 0);
            }
        }
    }

    /// <summary>Follows the survivors back from a state. Only these steps may have further detours, so no word comes twice.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TraceBack(int word, int steps, int state)
    {
        Span<float> detours = DetoursOf(word);
        detours[(steps * _rivals)..].Fill(float.PositiveInfinity);
        for (int step = steps - 1, inputs = _code.Inputs; step >= 0; step--)
        {
            int branch = _branches[(word * _steps) + step] = _survivors[(step * _states) + state], row = step * _labels.Length;
            for (int rival = 0; rival < _rivals; rival++)
            {
                detours[(step * _rivals) + rival] = _costs[row + (branch ^ ((rival + 1) << _stateBits))] - _costs[row + branch];
            }

            state = branch >> inputs;
        }
    }

    private void OfferBestDetour(int word)
    {
        Span<float> detours = DetoursOf(word);
        float least = FloatSpan.Min(detours);
        int place = MemoryMarshal.Cast<float, int>(detours).IndexOf(BitConverter.SingleToInt32Bits(least));
        _queue.Enqueue((word, place), _wordCosts[word] + least);
        detours[place] = float.PositiveInfinity;
    }
}
