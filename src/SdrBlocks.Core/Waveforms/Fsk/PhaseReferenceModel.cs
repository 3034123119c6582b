using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Waveforms;

/// <summary>
/// Binary FSK with continuous phase, for noncoherent sequence detection (Colavolpe and Raheli 1999). Each path keeps a phase reference:
/// the fading sum of its own symbols' correlations. A branch's metric is by how much it lengthens that sum.
/// </summary>
/// <remarks>
/// A symbol's shape depends on its two neighbours, so step k adds bit k and hears symbol k − 1.
/// A shape is those three bits, with the newest lowest. The lanes run across four paths: with a new bit, a path can have one of four
/// shapes, so one shuffle by its two last bits looks them up.
/// </remarks>
internal abstract class PhaseReferenceModel(int paths) : IPathModel
{
    public const float LargestPrior = 1000;
    public const int Shapes = 8;

    private const int Lanes = 4;

    private readonly int _stride = PathGrid.Stride(paths);

    /// <summary>For each four paths; and for their branches, first those of a 0 and then those of a 1.</summary>
    private readonly References[] _references = new References[PathGrid.Stride(paths) / Lanes];
    private readonly References[] _extended = new References[2 * PathGrid.Stride(paths) / Lanes];
    private ShapeValues _turns;
    private ShapeFloats _halfEnergies;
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
        Array.Clear(_extended);
        _paths = 1;
        (_turns, _halfEnergies) = (ShapeValues.Of(Turns), ShapeFloats.Of(HalfEnergies));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Extend(long step, Span<float> grid)
    {
        ShapeValues heard = step > 0 ? Hear((int)step - 1) : default;
        float prior = step < _priors.Length ? Math.Clamp(_priors.Span[(int)step], -LargestPrior, LargestPrior) : 0;
        int rows = PathGrid.Stride(_paths) / Lanes;
        Span<Vector128<float>> metrics = MemoryMarshal.Cast<float, Vector128<float>>(grid);
        for (int row = 0; row < rows; row++)
        {
            ref readonly References path = ref _references[row];
            metrics[row] = Extend(path, 0, heard, ref _extended[row]);
            metrics[rows + row] = Extend(path, 1, heard, ref _extended[(_stride / Lanes) + row]) - Vector128.Create(prior);
        }
    }

    public void Rank(long step, Span<float> grid) => throw new NotSupportedException();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Select(int count, ReadOnlySpan<int> parents, ReadOnlySpan<int> symbols)
    {
        ReadOnlySpan<int> from = MemoryMarshal.Cast<References, int>(_extended);
        for (int row = 0; row * Lanes < count; row++)
        {
            Vector128<int> branches = Vector128.Create(parents[(row * Lanes)..]) + (Vector128.Create(symbols[(row * Lanes)..]) * _stride);
            Vector128<int> places = ((branches & Vector128.Create(-Lanes)) * References.Fields) + (branches & Vector128.Create(Lanes - 1));
            _references[row] = References.Gather(from, places);
        }

        _paths = count;
    }

    /// <param name="priors">An LLR for each symbol. There is one step more.</param>
    /// <param name="fading">What a reference keeps from one symbol to the next.</param>
    /// <param name="scale">Turns a correlation into nats.</param>
    protected void Begin(ReadOnlyMemory<float> priors, float fading, float scale) => (_priors, _fading, _scale) = (priors, fading, scale);

    /// <summary>A symbol's correlation with each shape, by <see cref="Correlate"/>.</summary>
    protected abstract ShapeValues Hear(int symbol);

    /// <param name="samples">Those of one symbol.</param>
    /// <param name="templates">The conjugated shapes, sample by sample.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static ShapeValues Correlate(ReadOnlySpan<Complex32> samples, ReadOnlySpan<ShapeValues> templates)
    {
        Vector128<float> realZero = default, realOne = default, imaginaryZero = default, imaginaryOne = default;
        for (int i = 0; i < samples.Length; i++)
        {
            ref readonly ShapeValues template = ref templates[i];
            Vector128<float> x = Vector128.Create(samples[i].Real), y = Vector128.Create(samples[i].Imaginary);
            realZero += (template.Real.Zero * x) - (template.Imaginary.Zero * y);
            realOne += (template.Real.One * x) - (template.Imaginary.One * y);
            imaginaryZero += (template.Real.Zero * y) + (template.Imaginary.Zero * x);
            imaginaryOne += (template.Real.One * y) + (template.Imaginary.One * x);
        }

        return new(new(realZero, realOne), new(imaginaryZero, imaginaryOne));
    }

    /// <summary>Returns the branches' metrics, and leaves their references as the next step will see them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector128<float> Extend(in References path, int bit, in ShapeValues heard, ref References next)
    {
        Vector128<float> x = path.Real + heard.Real.Pick(bit, path.Recent), y = path.Imaginary + heard.Imaginary.Pick(bit, path.Recent);
        Vector128<float> length = Vector128.Sqrt((x * x) + (y * y));
        Vector128<float> cos = _turns.Real.Pick(bit, path.Recent) * _fading, sin = _turns.Imaginary.Pick(bit, path.Recent) * _fading;
        (next.Real, next.Imaginary, next.Length) = ((x * cos) - (y * sin), (x * sin) + (y * cos), length * _fading);
        next.Recent = ((path.Recent << 1) + Vector128.Create(bit)) & Vector128.Create(3);
        return (length - path.Length - _halfEnergies.Pick(bit, path.Recent)) * _scale;
    }

    /// <summary>Four paths' references, the lengths of those, and the paths' two last bits.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private struct References
    {
        public const int Fields = 4;
        private const int Reach = ((Fields - 1) * Lanes) + 1;

        public Vector128<float> Real, Imaginary, Length;
        public Vector128<int> Recent;

        /// <summary>Four paths out of many, each by the place of its real part.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static References Gather(ReadOnlySpan<int> from, Vector128<int> places)
        {
            ReadOnlySpan<int> a = from.Slice(places[0], Reach), b = from.Slice(places[1], Reach);
            ReadOnlySpan<int> c = from.Slice(places[2], Reach), d = from.Slice(places[3], Reach);
            return new()
            {
                Real = Vector128.Create(a[0], b[0], c[0], d[0]).AsSingle(),
                Imaginary = Vector128.Create(a[Lanes], b[Lanes], c[Lanes], d[Lanes]).AsSingle(),
                Length = Vector128.Create(a[2 * Lanes], b[2 * Lanes], c[2 * Lanes], d[2 * Lanes]).AsSingle(),
                Recent = Vector128.Create(a[3 * Lanes], b[3 * Lanes], c[3 * Lanes], d[3 * Lanes]),
            };
        }
    }
}
