namespace SdrBlocks.Core.Blind;

/// <summary>What is known of one symbol. The samples and a track of these are all that a demodulator needs to go on.</summary>
internal struct TrackPoint
{
    /// <summary>Its centre, in samples.</summary>
    public double Time;

    /// <summary>The carrier's phase there, in cycles and unwrapped.</summary>
    public double Phase;

    /// <summary>What the signal says of its bit, without any prior.</summary>
    public float Llr;

    /// <summary>For tones: in cycles a symbol.</summary>
    public float Deviation;

    /// <summary>Es/N₀ of the burst, as a ratio; 0 until it has been refined.</summary>
    public float Snr;
}
