using SdrBlocks.Core.Detectors;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.FrontEnds;

/// <summary>
/// A filter matched to each sender's whole response. A response takes each of its samples from the channel of that time, so the statistic
/// and its correlation are exact where the channel changes, as it does with every symbol of a long code, and where the samples end.
/// </summary>
internal sealed class MatchedBank : FrontEndFilter
{
    /// <summary>The responses of the symbols of the last steps, newest first, sender by sender.</summary>
    private readonly Complex32[][] _responses;
    private readonly int _length;
    private bool _isSteady;

    public MatchedBank(ChannelEstimate channel)
        : base(channel, Serial(channel, FrontEnd.Matched).Shape, Serial(channel, FrontEnd.Matched).Taps, reach: 0)
    {
        _length = Delays * Input.Receivers;
        _responses = [.. Enumerable.Range(0, Lead + 1).Select(_ => new Complex32[Input.Senders * _length])];
    }

    private protected override (int Steps, bool IsNew) Filter(long step, int steps, ReadOnlySpan<Complex32> samples, Span<Complex32> output)
    {
        // Behind a matched filter the pulses reach past both ends of the samples, so only white ones stop there.
        long stop = Input.FrontEnd == FrontEnd.White ? Length : long.MaxValue;
        long steadyUntil = Math.Min(stop, Changes.Count > 1 ? Changes[1].From : long.MaxValue) - (Delays - 1);
        bool isSteady = step - Lead >= Changes[0].From && step < steadyUntil, isNew = !(isSteady && _isSteady);
        if (isNew)
        {
            Follow(step, stop);
        }

        (_isSteady, steps) = (isSteady, isSteady ? (int)Math.Min(steps, steadyUntil - step) : 1);
        for (int i = 0, senders = Input.Senders; i < steps * senders; i++)
        {
            output[i] = ComplexSpan.Correlate(Response(0, i % senders), samples[(i / senders * Input.Receivers)..]);
        }

        return (steps, isNew);
    }

    private Span<Complex32> Response(int age, int sender) => _responses[age].AsSpan(sender * _length, _length);

    private void Follow(long step, long stop)
    {
        (int senders, int rate, Complex32[] oldest) = (Input.Senders, Input.Receivers, _responses[^1]);
        Array.Copy(_responses, 0, _responses, 1, Lead);
        _responses[0] = oldest;
        for (int age = step == -Lead ? Lead : 0; age >= 0; age--)
        {
            Array.Clear(_responses[age]);
        }

        for (int delay = 0, change = 0; delay < Delays && step + delay < stop; delay++)
        {
            change += change + 1 < Changes.Count && Changes[change + 1].From <= step + delay ? 1 : 0;
            for (int sender = 0; sender < senders && (step + delay >= 0 || Input.FrontEnd != FrontEnd.White); sender++)
            {
                Changes[change].Response(sender).Slice(delay * rate, rate).CopyTo(Response(0, sender)[(delay * rate)..]);
            }
        }

        for (int i = 0; i < Taps.Length; i++)
        {
            (int lag, int sender) = Math.DivRem(i, senders);
            int age = (lag - sender + senders - 1) / senders;
            Taps[i] = Correlation(Response(0, sender), Response(age, sender - lag + (age * senders)), age);
        }

        (NoiseVariance, Loading) = (Changes[0].NoiseVariance, Changes[0].Loading);
    }
}
