using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Codes;

/// <summary>Encodes an endless stream or frames, one byte a bit.</summary>
public sealed class ConvolutionalEncoder(ConvolutionalCode code)
{
    private readonly int _states = 1 << (code.Inputs * code.Memory);
    private int _state;
    private int _data;
    private int _dataBits;
    private int _punctured;

    /// <summary>The most coded bits that one call with so many data bits can give.</summary>
    public int MaxOutput(int dataBits) => ((dataBits / code.Inputs) + 1) * code.Outputs;

    /// <summary>Returns to state zero and to the start of the puncturing pattern.</summary>
    public void Reset() => (_state, _data, _dataBits, _punctured) = (0, 0, 0, 0);

    /// <summary>Continues a stream, and returns the number of coded bits written.</summary>
    public int Process(ReadOnlySpan<byte> data, Span<byte> coded)
    {
        int written = 0;
        foreach (byte bit in data)
        {
            _data = (_data << 1) | (bit & 1);
            if (++_dataBits == code.Inputs)
            {
                written += Take(Branch(_state, _data), coded[written..]);
                (_data, _dataBits) = (0, 0);
            }
        }

        return written;
    }

    /// <summary>Encodes a whole frame into <see cref="ConvolutionalCode.CodedLength"/> bits.</summary>
    /// <exception cref="ArgumentException">A recursive code cannot bite its tail at this length.</exception>
    public void Encode(ReadOnlySpan<byte> data, Span<byte> coded, Termination termination)
    {
        Require.Length(coded.Length, code.CodedLength(data.Length, termination), nameof(coded));
        int start = termination == Termination.TailBiting ? CirculationState(data, coded) : 0;
        Reset();
        _state = start;
        int written = Process(data, coded);
        for (int step = 0; termination == Termination.ZeroTail && step < code.Memory; step++)
        {
            written += Take(_state << code.Inputs, coded[written..]);
        }
    }

    /// <summary>The code is linear: the end state is that from zero, XOR what is left of the start state without data.</summary>
    private int CirculationState(ReadOnlySpan<byte> data, Span<byte> scratch)
    {
        Reset();
        Process(data, scratch);
        Span<int> leftOfBit = stackalloc int[code.Inputs * code.Memory];
        for (int bit = 0; bit < leftOfBit.Length; bit++)
        {
            leftOfBit[bit] = 1 << bit;
            for (int step = 0; step < data.Length / code.Inputs; step++)
            {
                leftOfBit[bit] = Branch(leftOfBit[bit], 0) % _states;
            }
        }

        (int found, int count) = (0, 0);
        for (int start = 0; start < _states; start++)
        {
            int end = _state;
            for (int bit = 0; bit < leftOfBit.Length; bit++)
            {
                end ^= ((start >> bit) & 1) * leftOfBit[bit];
            }

            (found, count) = end == start ? (start, count + 1) : (found, count);
        }

        Require.That(count == 1, "This recursive code cannot bite its tail when the frame is a multiple of its feedback's period.");
        return found;
    }

    private int Branch(int state, int data)
    {
        int branch = state << code.Inputs, entering = data;
        for (int input = 0; input < code.Inputs; input++)
        {
            entering ^= Trellis.Label(branch, code.DataLabels[input]) << (code.Inputs - 1 - input);
        }

        return branch | entering;
    }

    private int Take(int branch, Span<byte> coded)
    {
        int written = 0;
        foreach (int label in code.CodedLabels)
        {
            if (code.IsSent(ref _punctured))
            {
                coded[written++] = (byte)Trellis.Label(branch, label);
            }
        }

        _state = branch & (_states - 1);
        return written;
    }
}
