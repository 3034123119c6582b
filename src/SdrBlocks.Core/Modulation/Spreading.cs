using SdrBlocks.Core.Detectors;

namespace SdrBlocks.Core.Modulation;

/// <summary>One user of a spread channel.</summary>
/// <param name="Code">Its chips, which repeat. A code that is longer than a symbol is a long code.</param>
/// <param name="Delay">How late its symbols come, in chips; less than a symbol.</param>
/// <param name="Gain">Its amplitude and phase; a symbol has the energy |gain|².</param>
public sealed record SpreadUser(IReadOnlyList<float> Code, int Delay, Complex32 Gain);

/// <summary>
/// Asynchronous DS-CDMA at one sample a chip, as a channel whose senders are the users and whose receivers are the chips of a symbol.
/// Behind a front end the users take turns in one stream (Hafeez's thesis, 2.5), with a memory of one less than their number.
/// </summary>
public sealed class Spreading
{
    private readonly SpreadUser[] _users;
    private readonly int _chips;

    /// <summary>Takes the users in the order of their delays, and the chips of a symbol.</summary>
    public Spreading(IReadOnlyList<SpreadUser> users, int chips)
    {
        Require.InRange(users.Count, 1, 64, nameof(users));
        Require.InRange(chips, 1, 4096);
        Require.That(users.All(user => user.Code.Count > 0), "Each user needs a code.", nameof(users));
        Require.That(
            users[0].Delay >= 0 && users[^1].Delay < chips && users.Zip(users.Skip(1)).All(pair => pair.First.Delay <= pair.Second.Delay),
            $"List the users in the order of their delays, which lie between 0 and {chips - 1} chips.",
            nameof(users));
        (_users, _chips) = ([.. users], chips);
        Shape = new() { Senders = users.Count, Receivers = chips, Overlap = users.Count - 1 };
    }

    /// <summary>The shape of the channel.</summary>
    public ChannelShape Shape { get; }

    /// <summary>Whether the taps are the same in every step.</summary>
    public bool IsShort => _users.All(user => _chips % user.Code.Count == 0);

    private int Delays => _users[^1].Delay > 0 ? 2 : 1;

    /// <summary>The taps of one step.</summary>
    public Complex32[] Taps(long step = 0)
    {
        var taps = new Complex32[Delays * _chips * _users.Length];
        for (int user = 0; user < _users.Length; user++)
        {
            (IReadOnlyList<float> code, int delay, Complex32 gain) = _users[user];
            for (int chip = 0; chip < _chips; chip++)
            {
                // The chips that are late for their own step belong to the symbol before.
                long place = ((step - ((chip + delay) / _chips)) * _chips) + chip;
                taps[((chip + delay) * _users.Length) + user] =
                    gain * code[(int)(((place % code.Count) + code.Count) % code.Count)] / MathF.Sqrt(_chips);
            }
        }

        return taps;
    }

    /// <summary>The sum of the users' signals, for symbols listed by time and then by user. It lasts until the latest has ended.</summary>
    public Complex32[] Send(ReadOnlySpan<Complex32> symbols)
    {
        var samples = new Complex32[((symbols.Length / _users.Length) + Delays - 1) * _chips];
        for (int i = 0; i < symbols.Length; i++)
        {
            (IReadOnlyList<float> code, int delay, Complex32 gain) = _users[i % _users.Length];
            for (int chip = i / _users.Length * _chips, end = chip + _chips; chip < end; chip++)
            {
                samples[chip + delay] += symbols[i] * gain * (code[chip % code.Count] / MathF.Sqrt(_chips));
            }
        }

        return samples;
    }
}
