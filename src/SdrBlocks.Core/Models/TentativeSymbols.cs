using System.Runtime.CompilerServices;
using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Models;

/// <summary>First guesses of a timeline's symbols, made ahead of a search.</summary>
internal abstract class TentativeSymbols
{
    /// <summary>The most steps by which the guesses trail the timeline.</summary>
    public abstract int Delay { get; }

    protected History<Complex32> Symbols { get; } = new();

    /// <summary>Guesses what can be, and returns the first step without a guess.</summary>
    public abstract long CatchUp();

    public virtual void Reset() => Symbols.Reset();

    /// <summary>Some guesses; those before them are forgotten.</summary>
    public ReadOnlySpan<Complex32> Take(long step, int count)
    {
        Symbols.DiscardBefore(step);
        return Symbols.Slice(step, count);
    }
}

/// <summary>Each symbol from its own matched-filter output z alone: (5.3), (5.19), (5.20) and (5.44) of Hafeez's thesis.</summary>
internal sealed class MatchedGuesses(Timeline timeline, TentativeRule rule, float? interference) : TentativeSymbols
{
    private readonly Complex32[] _correlation = new Complex32[(2 * timeline.Size.Memory) + 1];
    private (BranchForm? Form, int Version) _stamp;
    private float _energy;
    private float _disturbance;

    public override int Delay => timeline.Size.Memory;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override long CatchUp()
    {
        for (long step = Symbols.End; step < timeline.ReadyWith(Delay); step++)
        {
            int steps = (int)Math.Min(Delay + 1, timeline.End - step);
            (BranchForm? Form, int) stamp = timeline.CommonStamp(step, step + Delay);
            if (stamp.Form is null || stamp != _stamp)
            {
                Correlate(step, steps);
                _stamp = stamp;
            }

            Complex32 matched = 0;
            for (int age = 0; age < steps; age++)
            {
                BranchForm form = timeline.FormAt(step + age);
                for (int row = 0; age < form.LeftColumns && row < form.Size.Rows; row++)
                {
                    matched += form.Left(row)[age].Conjugate() * timeline.Observations(step + age)[form.Size.RightOffset + row];
                }
            }

            Symbols.Extend(1)[0] = _energy > 0 ? Guess(matched / (2 * _energy)) : 0;
        }

        return Symbols.End;
    }

    /// <summary>The value is the symbol plus noise and interference, whose variance is the disturbance.</summary>
    private Complex32 Guess(Complex32 value)
    {
        Alphabet alphabet = timeline.Alphabet;
        value = alphabet.IsReal ? value.Real : value;
        if (rule != TentativeRule.Tanh)
        {
            return rule == TentativeRule.Hard ? alphabet.Points[alphabet.Nearest(value)] : value / (1 + _disturbance);
        }

        float least = (value - alphabet.Points[alphabet.Nearest(value)]).MagnitudeSquared, total = 0;
        Complex32 mean = 0;
        for (int label = 0; label < alphabet.Points.Length; label++)
        {
            float weight =
                MathF.Exp((least - (value - alphabet.Points[label]).MagnitudeSquared) / (alphabet.IsReal ? 2 : 1) / _disturbance);
            (mean, total) = (mean + (alphabet.Points[label] * weight), total + weight);
        }

        return mean / total;
    }

    /// <summary>Finds the symbol's row of the channel's correlation, from the terms of the forms in which it stands.</summary>
    private void Correlate(long step, int steps)
    {
        Array.Clear(_correlation);
        for (int age = 0; age < steps; age++)
        {
            BranchForm form = timeline.FormAt(step + age);
            for (int row = 0; row < form.Size.Rows; row++)
            {
                ReadOnlySpan<Complex32> p = form.Left(row), q = form.Right(row);
                for (int other = 0; other < (age < form.LeftColumns ? q.Length : form.LeftColumns); other++)
                {
                    _correlation[Delay + age - other] += ((p[age].Conjugate() * q[other]) + (q[age].Conjugate() * p[other])) * 0.5f;
                }
            }
        }

        // Real symbols meet only the real parts of noise and interference.
        (bool isReal, float others) = (timeline.Alphabet.IsReal, 0);
        (_energy, _correlation[Delay]) = (_correlation[Delay].Real, 0);
        foreach (Complex32 value in _correlation)
        {
            others += isReal ? value.Real * value.Real : value.MagnitudeSquared;
        }

        _disturbance = ((isReal ? 0.5f : 1) / _energy) + (interference ?? (others / (_energy * _energy)));
    }
}

/// <summary>The decisions of an earlier stage (section 5.2.1).</summary>
internal sealed class StageDecisions(Timeline timeline, Engine stage, int delay) : TentativeSymbols
{
    private readonly History<float> _decisions = new();

    public override int Delay => delay;

    public override void Reset()
    {
        base.Reset();
        stage.Reset();
    }

    public override long CatchUp()
    {
        int bits = timeline.Alphabet.Bits;
        _decisions.Reset();
        Span<float> decisions = _decisions.Extend((int)(timeline.End - Symbols.End) * bits);
        int steps = stage.Run(decisions);
        steps += timeline.IsFinished && steps * bits < decisions.Length ? stage.Finish(decisions[(steps * bits)..]) : 0;
        foreach (ref Complex32 symbol in Symbols.Extend(steps))
        {
            int label = 0;
            foreach (float decision in decisions[..bits])
            {
                label = (2 * label) + (decision < 0 ? 1 : 0);
            }

            symbol = timeline.Alphabet.Points[label];
            decisions = decisions[bits..];
        }

        return Symbols.End;
    }
}
