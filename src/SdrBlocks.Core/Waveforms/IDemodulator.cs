using SdrBlocks.Core.Inspection;

namespace SdrBlocks.Core.Waveforms;

/// <summary>
/// Turns a candidate's samples into LLRs of its labels. It finds and follows all that the channel does. One serves one thread.
/// </summary>
internal interface IDemodulator
{
    /// <summary>How many ways it has to start on the candidate at hand.</summary>
    int Hypotheses { get; }

    double SnrDb { get; }

    /// <summary>The symbols from the candidate's position to the centre of the first symbol.</summary>
    double Delay { get; }

    /// <summary>Starts afresh from the known symbols. Returns false if a first look shows that they are not there.</summary>
    bool Begin(WaveformCandidate candidate, int hypothesis);

    /// <summary>
    /// Reaches out to a longer frame than the last; on any other it first estimates anew from the last one's soft symbols.
    /// </summary>
    void Detect(SymbolFrame frame);

    /// <summary>As <see cref="WaveformCandidate.Evidence"/>, from all the symbols of the last frame.</summary>
    double Evidence(SymbolFrame frame);

    /// <summary>What it saw of the last frame.</summary>
    SignalView View(SymbolFrame frame);
}
