using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Framing;

/// <summary>A feed-forward convolutional code of one input.</summary>
public sealed class ConvolutionalStep : CodingStep
{
    private readonly int[] _generators;
    private readonly ConvolutionalCode _code;
    private readonly Termination _end;
    private readonly bool[] _inverts;

    /// <summary>For each output of each step of a period: whether it is sent.</summary>
    private readonly bool[] _isSent;

    /// <summary>It is replaced and never changed, since any thread may read it.</summary>
    private int[] _places = [];

    /// <param name="generators">One for each output. The highest bit of the longest taps the newest input.</param>
    /// <param name="end">How a frame starts and ends. A receiver takes any start of a truncated one.</param>
    /// <param name="invert">For each output, whether it is inverted.</param>
    /// <param name="puncture">A row for each output and a column for each input; true keeps.</param>
    public ConvolutionalStep(
        IReadOnlyList<int> generators,
        Termination end = Termination.ZeroTail,
        IReadOnlyList<bool>? invert = null,
        IReadOnlyList<IReadOnlyList<bool>>? puncture = null)
    {
        (_generators, _code, _end) = ([.. generators], new(generators), end);
        Memory = BitOperations.Log2((uint)_generators.Max());
        _inverts = [.. invert ?? new bool[Outputs]];
        Require.That(_inverts.Length == Outputs, $"It needs one value for each of the {Outputs} outputs.", nameof(invert));
        puncture ??= [.. generators.Select(_ => (bool[])[true])];
        Require.That(
            puncture.Count == Outputs && puncture.All(row => row.Count == puncture[0].Count),
            $"It needs a row for each of the {Outputs} outputs, all of one length.",
            nameof(puncture));
        _isSent = [.. Enumerable.Range(0, puncture[0].Count).SelectMany(column => puncture.Select(row => row[column]))];
        Require.That(_isSent.Count(true) >= Math.Max(1, puncture[0].Count), "It keeps fewer bits than come in.", nameof(puncture));
    }

    internal override bool Corrects => true;

    /// <summary>Whether a transmitter may start it in a state that the receiver does not know.</summary>
    private bool HasOpenStart => _end == Termination.Truncated;

    private int Outputs => _generators.Length;

    private int Memory { get; }

    private int Tail => _end == Termination.ZeroTail ? Memory : 0;

    /// <inheritdoc/>
    public override int OutputLength(int inputBits)
    {
        (int periods, int rest) = Math.DivRem((inputBits + Tail) * Outputs, _isSent.Length);
        return (periods * _isSent.Count(true)) + _isSent.AsSpan(0, rest).Count(true);
    }

    /// <inheritdoc/>
    public override byte[] Encode(ReadOnlySpan<byte> bits, int start = 0)
    {
        byte[] before = _end == Termination.TailBiting
            ? bits[^Memory..].ToArray()
            : [.. Enumerable.Range(0, Memory).Select(age => (byte)(HasOpenStart ? (start >> age) & 1 : 0))];
        byte[] all = _code.Encode([.. before, .. bits, .. new byte[Tail]], Termination.Truncated);
        byte[] sent = new byte[OutputLength(bits.Length)];
        ReadOnlySpan<int> places = PlacesOf(sent.Length);
        for (int i = 0; i < sent.Length; i++)
        {
            int place = places[i] < 0 ? ~places[i] : places[i];
            sent[i] = (byte)(all[(Memory * Outputs) + place] ^ (places[i] < 0 ? 1 : 0));
        }

        return sent;
    }

    /// <inheritdoc/>
    public override string ToString()
    {
        string Taps(int generator, int output) => (_inverts[output] ? "1 ^ " : "") + string.Join(" ^ ", Enumerable.Range(0, Memory + 1)
            .Where(age => (generator >> (Memory - age) & 1) != 0).Select(age => age == 0 ? "u[n]" : $"u[n-{age}]"));
        string kept = _isSent.Contains(false) ? $"; of those it keeps {string.Concat(_isSent.Select(isSent => isSent ? 1 : 0))}" : "";
        return $"convolutional: sends {string.Join(", then ", _generators.Select(Taps))}{kept}; "
            + (_end == Termination.ZeroTail ? $"{Memory} zeros end it" : HasOpenStart ? "no tail" : "it starts from its last inputs");
    }

    internal override string? Objection(int inputBits) =>
        _end == Termination.TailBiting && inputBits < Memory ? $"Tail-biting needs {Memory} bits, but it gets {inputBits}." : null;

    internal override StepDecoder CreateDecoder() => new Decoding(this);

    /// <summary>For each of the first bits sent: its place among the code's outputs, or the complement of that if it is inverted.</summary>
    private ReadOnlySpan<int> PlacesOf(int sent)
    {
        int[] places = _places;
        if (places.Length < sent)
        {
            places = new int[BitOperations.RoundUpToPowerOf2((uint)sent)];
            for (int i = 0, place = 0; i < places.Length; place++)
            {
                if (_isSent[place % _isSent.Length])
                {
                    places[i++] = _inverts[place % Outputs] ? ~place : place;
                }
            }

            Volatile.Write(ref _places, places);
        }

        return places.AsSpan(0, sent);
    }

    /// <summary>
    /// Lays a frame of any length into a longer trellis with open ends. Known zeros before and after it then stand for a start and a tail,
    /// and copies of its other end for tail-biting.
    /// </summary>
    private sealed class Decoding(ConvolutionalStep step) : StepDecoder
    {
        private readonly Dictionary<(int Size, bool IsExact), SisoDecoder> _decoders = [];
        private readonly int _depth = 6 * step.Memory * step._isSent.Length / step._isSent.Count(true);
        private float[] _coded = [];
        private float[] _priors = [];
        private float[] _data = [];
        private float[] _told = [];
        private int? _lead;

        public override void Reset() => _lead = null;

        public override bool Decode(StepFrame frame, Span<float> data)
        {
            Run(frame, data, data.Length + step.Tail, isWhole: true);
            return true;
        }

        public override void Feed(StepFrame frame, Span<float> extrinsics)
        {
            extrinsics.Clear();
            if (_lead is int lead)
            {
                ReadOnlySpan<int> places = step.PlacesOf(extrinsics.Length);
                ReadOnlySpan<float> told = _told.AsSpan(lead * step.Outputs);
                for (int sent = 0; sent < places.Length; sent++)
                {
                    extrinsics[sent] = Clip(places[sent] < 0 ? -told[~places[sent]] : told[places[sent]]);
                }
            }
        }

        public override int Peek(StepFrame frame, Span<float> data, bool isAll)
        {
            int steps = (int)Math.Min(data.Length,
                (((long)frame.Coded.Length * step._isSent.Length / step._isSent.Count(true)) + step.Outputs - 1) / step.Outputs);
            Run(frame, data[..steps], steps, isWhole: false);
            return isAll ? steps : Math.Max(0, steps - _depth);
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private static void Spread(ReadOnlySpan<float> sent, ReadOnlySpan<int> places, Span<float> outputs)
        {
            for (int i = 0; i < places.Length; i++)
            {
                (int place, float llr) = places[i] < 0 ? (~places[i], -sent[i]) : (places[i], sent[i]);
                if (place < outputs.Length)
                {
                    outputs[place] = llr;
                }
            }
        }

        private void Run(StepFrame frame, Span<float> data, int steps, bool isWhole)
        {
            (int outputs, bool bites) = (step.Outputs, isWhole && step._end == Termination.TailBiting);
            int lead = bites ? _depth : step.Memory, needed = steps + (bites ? 2 : 1) * lead;

            // A few sizes serve every length.
            int grain = Math.Max(32, (int)BitOperations.RoundUpToPowerOf2((uint)needed) / 8), size = (needed + grain - 1) / grain * grain;
            Span<float> coded = Scratch.Of(ref _coded, size * outputs), priors = Scratch.Of(ref _priors, size);
            coded.Clear();
            priors.Clear();
            Spread(frame.Coded, step.PlacesOf(frame.Coded.Length), coded.Slice(lead * outputs, steps * outputs));
            frame.Priors[..data.Length].CopyTo(priors[lead..]);
            priors[(lead + data.Length)..(lead + steps)].Fill(Llr.Of(0));
            priors[..lead].Fill(step._end == Termination.ZeroTail ? Llr.Of(0) : 0);
            for (int i = 0; bites && i < 2 * lead; i++)
            {
                int to = i < lead ? i : steps + i, from = lead + ((((to - lead) % steps) + steps) % steps);
                coded.Slice(from * outputs, outputs).CopyTo(coded[(to * outputs)..]);
                priors[to] = priors[from];
            }

            SisoDecoder decoder = _decoders.GetValueOrDefault((size, frame.IsExact)) ?? (_decoders[(size, frame.IsExact)] =
                new(step._code, size, Termination.Truncated, frame.IsExact ? Semiring.LogSum : Semiring.MaxLog));
            decoder.Decode(coded, priors, Scratch.Of(ref _data, size), Scratch.Of(ref _told, coded.Length));
            _data.AsSpan(lead, data.Length).CopyTo(data);
            _lead = lead;
        }
    }
}
