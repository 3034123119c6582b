using System.Numerics.Tensors;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Models;

/// <summary>
/// Runs a soft engine backwards in time, window by window, which suits a channel whose energy comes late
/// (Colavolpe, Ferrari and Raheli 2001, IV-A). Going back, a step's new symbol is the oldest that it hears.
/// </summary>
/// <param name="timeline">The signal, with the Euclidean metric.</param>
/// <param name="mirror">The timeline of <paramref name="engine"/>.</param>
/// <param name="engine">It reads out a window and two lags at once.</param>
/// <param name="window">The steps read out at once.</param>
/// <param name="lag">The steps on each side of them.</param>
internal sealed class ReversedEngine(Timeline timeline, Timeline mirror, Engine engine, int window, int lag) : Engine
{
    private readonly int _memory = timeline.Size.Memory;
    private readonly float[] _reversed = new float[StepsAtOnce(timeline.Size.Memory, window, lag) * timeline.Alphabet.Bits];
    private long _step;

    public override int Delay => window + lag + _memory - 1;

    public override int LookBack => lag + _memory;

    public override bool IsSoft => true;

    public static int StepsAtOnce(int memory, int window, int lag) => window + (2 * lag) + (2 * memory);

    public override void Reset() => _step = 0;

    public override int Run(Span<float> output)
    {
        long first = _step;
        while (timeline.End - _step > Delay)
        {
            ReadOut(_step + Delay + 1, window, output[((int)(_step - first) * timeline.Alphabet.Bits)..]);
        }

        return (int)(_step - first);
    }

    public override int Finish(Span<float> output)
    {
        int count = (int)(timeline.End - _step);
        ReadOut(timeline.End, count, output);
        return count;
    }

    private void ReadOut(long end, int count, Span<float> output)
    {
        int bits = timeline.Alphabet.Bits;
        (BranchForm? Form, int) mirrored = default;
        mirror.Reset(startIsOpen: true);
        for (long step = end + _memory - 1; step >= Math.Max(0, _step - lag); step--)
        {
            // The last symbols enter in steps beyond the end, which hear nothing.
            BranchForm? form = step < end ? timeline.FormAt(step) : null;
            if (mirror.End == 0 || (form?.Stamp ?? default) != mirrored)
            {
                Mirror(form, mirror.Change()[0]);
                mirrored = form?.Stamp ?? default;
            }

            Span<Complex32> observations = mirror.Extend(1, step >= _memory ? timeline.Priors(step - _memory) : []);
            observations.Clear();
            (form is null ? [] : timeline.Observations(step)).CopyTo(observations);
        }

        mirror.IsFinished = true;
        engine.Reset();
        engine.Finish(_reversed.AsSpan(engine.Run(_reversed) * bits));
        for (int i = 0; i < count; i++, _step++)
        {
            _reversed.AsSpan((int)(end - 1 - _step) * bits, bits).CopyTo(output[(i * bits)..]);
        }
    }

    private void Mirror(BranchForm? form, BranchForm mirrored)
    {
        mirrored.Clear();
        for (int row = 0, senders = mirrored.Size.Senders; form is not null && row < mirrored.Size.Rows; row++)
        {
            for (int age = 0; age <= _memory; age++)
            {
                form.Left(row).Slice(age * senders, senders).CopyTo(mirrored.Left(row)[((_memory - age) * senders)..]);
            }

            mirrored.EnergyWeight = form.EnergyWeight;
        }

        mirrored.Seal();
    }
}

/// <summary>The mean of two soft engines' posteriors.</summary>
internal sealed class MeanEngine(Timeline timeline, Engine first, Engine second) : Engine
{
    private readonly (Engine Engine, History<float> Llrs)[] _parts = [(first, new()), (second, new())];
    private readonly History<float> _room = new();

    public override int Delay => Math.Max(first.Delay, second.Delay);

    public override int LookBack => Math.Max(first.LookBack, second.LookBack);

    public override bool IsSoft => true;

    public override void Reset()
    {
        foreach ((Engine engine, History<float> llrs) in _parts)
        {
            engine.Reset();
            llrs.Reset();
        }
    }

    public override int Run(Span<float> output) => Combine(output, finish: false);

    public override int Finish(Span<float> output) => Combine(output, finish: true);

    private int Combine(Span<float> output, bool finish)
    {
        int bits = timeline.Alphabet.Bits;
        foreach ((Engine engine, History<float> llrs) in _parts)
        {
            _room.Reset();
            Span<float> room = _room.Extend((int)((timeline.End * bits) - llrs.End));
            llrs.Append(room[..((finish ? engine.Finish(room) : engine.Run(room)) * bits)]);
        }

        (History<float> left, History<float> right) = (_parts[0].Llrs, _parts[1].Llrs);
        int count = Math.Min(left.Count, right.Count);
        TensorPrimitives.AddMultiply(left.Held[..count], right.Held[..count], 0.5f, output);
        left.DiscardBefore(left.Start + count);
        right.DiscardBefore(right.Start + count);
        return count / bits;
    }
}
