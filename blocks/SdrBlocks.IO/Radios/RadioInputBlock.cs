namespace SdrBlocks.IO;

/// <summary>An input that is tuned: its sample rate and centre frequency are settings.</summary>
public abstract record RadioInputBlock : SignalInputBlock
{
    /// <summary>The gain; by default the radio sets it itself.</summary>
    [Unit("dB")]
    [Limits(-100, 200)]
    public double? Gain { get; init; }

    /// <summary>By how much the radio's crystal is fast.</summary>
    [Unit("ppm")]
    [Limits(-1000, 1000)]
    public double Ppm { get; init; }

    /// <summary>Feed power to the antenna cable.</summary>
    public bool BiasTee { get; init; }

    /// <summary>The rate that is asked for when none is given; null leaves it to the radio.</summary>
    public virtual double? UsualRate => null;

    /// <summary>The centre frequency, without which a radio would stay wherever its last user left it.</summary>
    protected double RequireFrequency()
    {
        RequireSamples();
        return Iq is false ? throw new ParameterException("A radio's samples are I and Q.", nameof(Iq))
            : CenterFrequency
            ?? throw new ParameterException("A radio must be tuned. Give --center-frequency or --frequency.", nameof(CenterFrequency));
    }
}
