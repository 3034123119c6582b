using System.Runtime.CompilerServices;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Waveforms;

/// <summary>
/// Binary FSK with continuous phase, for noncoherent sequence detection (Colavolpe and Raheli 1999). Each path keeps a phase reference:
/// the fading sum of its own symbols' correlations. A branch's metric is by how much it lengthens that sum.
/// </summary>
/// <remarks>
/// A symbol's shape depends on its two neighbours, so step k adds bit k and hears symbol k − 1.
/// A shape is those three bits, with the newest lowest.
/// </remarks>
internal abstract class PhaseReferenceModel(int paths) : IPathModel
{
    public const float LargestPrior = 1000;
    public const int Shapes = 8;

    private readonly Complex32[] _heard = new Complex32[Shapes], _references = new Complex32[paths], _extended = new Complex32[2 * paths];
    private readonly float[] _lengths = new float[paths], _extendedLengths = new float[2 * paths];
    private int[] _recent = new int[paths], _nextRecent = new int[paths];
    private int _paths;
    private ReadOnlyMemory<float> _priors;
    private float _fading, _scale;

    public int SymbolBits => 1;

    public int Memory => 2;

    public bool StartIsOpen => true;

    public bool Ranks => false;

    /// <summary>How each shape turns the phase.</summary>
    protected Complex32[] Turns { get; } = new Complex32[Shapes];

    /// <summary>Half of each shape's energy, where they differ.</summary>
    protected float[] HalfEnergies { get; } = new float[Shapes];

    public long CatchUp() => _priors.Length + 1;

    public void Reset()
    {
        Array.Clear(_references);
        Array.Clear(_lengths);
        Array.Clear(_extended);
        Array.Clear(_extendedLengths);
        (_paths, _recent[0]) = (1, 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Extend(long step, Span<float> grid)
    {
        Array.Clear(_heard);
        if (step > 0)
        {
            Hear((int)step - 1, _heard);
        }

        float prior = step < _priors.Length ? Math.Clamp(_priors.Span[(int)step], -LargestPrior, LargestPrior) : 0;
        for (int path = 0, stride = PathGrid.Stride(_paths); path < _paths; path++)
        {
            for (int bit = 0; bit < 2; bit++)
            {
                int shape = (2 * _recent[path]) + bit;
                Complex32 sum = _references[path] + _heard[shape];
                float length = MathF.Sqrt(sum.MagnitudeSquared);
                grid[(bit * stride) + path] = (_scale * (length - _lengths[path] - HalfEnergies[shape])) - (bit * prior);
                (_extended[(2 * path) + bit], _extendedLengths[(2 * path) + bit]) = (sum, length);
            }
        }
    }

    public void Rank(long step, Span<float> grid) => throw new NotSupportedException();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Select(int count, ReadOnlySpan<int> parents, ReadOnlySpan<int> symbols)
    {
        for (int path = 0; path < count; path++)
        {
            int branch = (2 * parents[path]) + symbols[path], shape = (2 * _recent[parents[path]]) + symbols[path];
            (_references[path], _lengths[path]) = (_extended[branch] * Turns[shape] * _fading, _extendedLengths[branch] * _fading);
            _nextRecent[path] = shape & 3;
        }

        (_paths, _recent, _nextRecent) = (count, _nextRecent, _recent);
    }

    /// <param name="priors">An LLR for each symbol. There is one step more.</param>
    /// <param name="fading">What a reference keeps from one symbol to the next.</param>
    /// <param name="scale">Turns a correlation into nats.</param>
    protected void Begin(ReadOnlyMemory<float> priors, float fading, float scale) => (_priors, _fading, _scale) = (priors, fading, scale);

    /// <summary>Adds a symbol's correlation with each shape.</summary>
    protected abstract void Hear(int symbol, Span<Complex32> heard);
}
