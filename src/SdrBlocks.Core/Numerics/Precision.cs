using System.Diagnostics.CodeAnalysis;

namespace SdrBlocks.Core.Numerics;

/// <summary>The arithmetic of a detector's or a decoder's metrics. Inputs and outputs are floats either way.</summary>
[SuppressMessage("Naming", "CA1720", Justification = "Files and users call it float, as the field does.")]
public enum Precision
{
    /// <summary>Fixed point where the algorithm has such a kernel, and floating point elsewhere.</summary>
    Auto,

    /// <summary>Single-precision floating point, which is exact but for rounding.</summary>
    Float,

    /// <summary>Saturating integers of 8 or 16 bits, which lose at most 0.05 dB. An algorithm with no such kernel refuses it.</summary>
    Fixed,
}
