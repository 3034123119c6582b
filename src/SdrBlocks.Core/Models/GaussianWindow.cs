using System.Numerics;
using System.Runtime.CompilerServices;
using SdrBlocks.Core.Numerics;
using SdrBlocks.Core.Trellises;

namespace SdrBlocks.Core.Models;

/// <summary>
/// Which samples a <see cref="GaussianWindow"/> takes, and which symbols it treats as noise; counted from the step at hand.
/// </summary>
/// <param name="First">The first step whose samples count.</param>
/// <param name="Last">The last.</param>
/// <param name="FirstSoft">The symbols from this step on are Gaussian.</param>
/// <param name="Memory">The result is a function of the step's own symbols, and of those of so many steps before it.</param>
internal readonly record struct WindowPlan(int First, int Last, int FirstSoft, int Memory);

/// <summary>
/// The likelihood of a window of samples, if some symbols are Gaussian with the means and variances of their priors,
/// as a square form in the others (Vithanage, Andrieu and Piechocki 2007, IV-E, without the pseudo-covariance).
/// A symbol that is both counts from its mean.
/// </summary>
/// <remarks>
/// With Σ the covariance, A the others' taps and AᴴΣ⁻¹A = L Lᴴ, the form's taps are Lᴴ and its observations L⁻¹AᴴΣ⁻¹(y − mean).
/// That is one linear filter, which is kept for as long as the channel and the variances stay.
/// </remarks>
internal sealed class GaussianWindow
{
    private readonly Timeline _timeline;
    private readonly WindowPlan _plan;
    private readonly FormSize _size;
    private readonly BandMatrix _covariance;
    private readonly BandMatrix _gram;
    private readonly Complex[] _columns;
    private readonly Complex[] _scratch;
    private readonly Complex32[] _filter;
    private readonly Complex32[] _residuals;
    private readonly Complex32[] _observations;
    private readonly History<Complex32> _means = new();
    private readonly History<float> _variances = new();
    private readonly float[] _designVariances;
    private (BranchForm? Form, int Version) _designStamp;

    public GaussianWindow(Timeline timeline, WindowPlan plan)
    {
        (_timeline, _plan, _size) = (timeline, plan, timeline.Size);
        int samples = (plan.Last - plan.First + 1) * _size.Rows, columns = (plan.Memory + 1) * _size.Senders;
        int band = Math.Max(0, Math.Min(samples, (_size.Memory + 1) * _size.Rows) - 1);
        Trellis.RequireWorkspace(samples * ((4L * band) + (6L * columns)));
        Form = new(new(columns, _size.Senders, plan.Memory, IsSquare: true));
        (_covariance, _gram) = (new(samples, band), new(columns, columns - 1));
        (_columns, _filter) = (new Complex[columns * samples], new Complex32[columns * samples]);
        (_scratch, _observations, _residuals) = (new Complex[columns], new Complex32[columns], new Complex32[samples]);
        _designVariances = new float[(plan.Last - plan.FirstSoft + 1) * _size.Senders];
    }

    /// <summary>After <see cref="MoveTo"/>: the form.</summary>
    public BranchForm Form { get; }

    /// <summary>After <see cref="MoveTo"/>: its observations.</summary>
    public ReadOnlySpan<Complex32> Observations => _observations;

    public void Reset()
    {
        // Symbols before the start have no priors. Where they are known, no tap meets them.
        int before = Math.Max(0, -_plan.FirstSoft) * _size.Senders;
        _means.Reset();
        _variances.Reset();
        _means.AppendZeros(before);
        _variances.Extend(before).Fill(1);
    }

    /// <summary>Steps come in order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MoveTo(long step)
    {
        long first = Math.Max(0, step + _plan.First), end = Math.Max(first, Math.Min(_timeline.End, step + _plan.Last + 1));
        TakeMoments(step + _plan.FirstSoft, end);
        (BranchForm? Form, int) stamp = _timeline.CommonStamp(step + _plan.First, step + _plan.Last);
        if (stamp.Form is null || stamp != _designStamp || !_variances.Held.SequenceEqual(_designVariances))
        {
            Design(step, first, (int)(end - first));
            _designStamp = stamp;
            _variances.Held.CopyTo(_designVariances);
        }

        Span<Complex32> residuals = _residuals.AsSpan(0, _covariance.Size);
        _timeline.Observations(first, (int)(end - first)).CopyTo(residuals);
        if (ComplexSpan.Floats(_means.Held).ContainsAnyExcept(0))
        {
            SubtractMeans(step, first, residuals);
        }

        for (int row = 0; row < _observations.Length; row++)
        {
            _observations[row] = ComplexSpan.Correlate(_filter.AsSpan(row * residuals.Length, residuals.Length), residuals);
        }
    }

    /// <summary>
    /// For a sender whose symbol is Gaussian here too: takes that assumption out again. With w = 2 hᴴΣ⁻¹(y − mean),
    /// a point x then has the log-likelihood scale × Re conj(x) w + its own term. Returns the scale.
    /// </summary>
    public float Extrinsic(int sender, Span<float> ownTerms)
    {
        float gain = 0;
        for (int row = 0; row <= sender; row++)
        {
            gain += Form.Left(row)[sender].MagnitudeSquared;
        }

        int place = (-_plan.FirstSoft * _size.Senders) + sender;
        (Complex32 mean, float scale) = (_means.Held[place], 1 / Math.Max(1e-6f, 1 - (_variances.Held[place] * gain)));
        for (int label = 0; label < ownTerms.Length; label++)
        {
            Complex32 point = _timeline.Alphabet.Points[label];
            ownTerms[label] =
                scale * gain * ((2 * ((point.Real * mean.Real) + (point.Imaginary * mean.Imaginary))) - point.MagnitudeSquared);
        }

        return scale;
    }

    private void TakeMoments(long firstStep, long endStep)
    {
        (int bits, long origin) = (_timeline.Alphabet.PointBits, Math.Min(0, _plan.FirstSoft));
        for (long step = origin + (_means.End / _size.Senders); step < endStep; step++)
        {
            for (int sender = 0; sender < _size.Senders; sender++)
            {
                (_means.Extend(1)[0], _variances.Extend(1)[0]) =
                    _timeline.Alphabet.Moments(_timeline.Priors(step).Slice(sender * bits, bits));
            }
        }

        _means.DiscardBefore((firstStep - origin) * _size.Senders);
        _variances.DiscardBefore((firstStep - origin) * _size.Senders);
    }

    /// <summary>Where the moments of a step's first sender are held; negative if its symbols are not Gaussian.</summary>
    private int PlaceOf(long sent, long step) => (int)(sent - step - _plan.FirstSoft) * _size.Senders;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SubtractMeans(long step, long first, Span<Complex32> residuals)
    {
        ReadOnlySpan<Complex32> means = _means.Held;
        for (int sample = 0; sample < residuals.Length; sample++)
        {
            long time = first + (sample / _size.Rows);
            ReadOnlySpan<Complex32> taps = _timeline.FormAt(time).Left(sample % _size.Rows);
            for (int column = 0, place = PlaceOf(time, step); column < taps.Length && place >= 0; place -= _size.Senders)
            {
                for (int sender = 0; sender < _size.Senders; sender++)
                {
                    residuals[sample] -= taps[column++] * means[place + sender];
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Design(long step, long first, int steps)
    {
        int samples = steps * _size.Rows, width = _observations.Length;
        Span<Complex> Column(int column) => _columns.AsSpan(column * samples, samples);
        FillCovariance(step, first, samples);
        _covariance.Factor(1);
        for (int sample = 0; sample < samples; sample++)
        {
            long time = first + (sample / _size.Rows);
            ReadOnlySpan<Complex32> taps = _timeline.FormAt(time).Left(sample % _size.Rows);
            for (int column = 0, tap = (int)(time - step) * _size.Senders; column < width; column++, tap++)
            {
                Column(column)[sample] = tap >= 0 && tap < taps.Length ? taps[tap].ToComplex() : 0;
            }
        }

        double trace = 0;
        for (int row = 0; row < width; row++)
        {
            _covariance.SolveLower(Column(row));
            for (int column = 0; column <= row; column++)
            {
                _gram[row, column] = BandMatrix.Dot(Column(column), Column(row));
            }

            trace += _gram[row, row].Real;
        }

        // Symbols that the window does not see, or cannot tell apart, leave the matrix singular.
        _gram.Factor((1e-9 * trace) + 1e-20);
        for (int row = 0; row < width; row++)
        {
            _covariance.SolveUpper(Column(row));
            for (int column = row; column < width; column++)
            {
                Form.Left(row)[column] = (Complex32)Complex.Conjugate(_gram[column, row]);
            }
        }

        Form.Seal();
        for (int sample = 0; sample < samples; sample++)
        {
            for (int row = 0; row < width; row++)
            {
                _scratch[row] = Complex.Conjugate(Column(row)[sample]);
            }

            _gram.SolveLower(_scratch);
            for (int row = 0; row < width; row++)
            {
                _filter[(row * samples) + sample] = new((float)_scratch[row].Real, (float)-_scratch[row].Imaginary);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillCovariance(long step, long first, int samples)
    {
        ReadOnlySpan<float> variances = _variances.Held;
        _covariance.Reset(samples, 1);
        for (int earlier = 0; earlier < samples; earlier++)
        {
            long time = first + (earlier / _size.Rows);
            ReadOnlySpan<Complex32> taps = _timeline.FormAt(time).Left(earlier % _size.Rows);
            for (int later = earlier; later < Math.Min(samples, earlier + _covariance.Band + 1); later++)
            {
                int apart = (later / _size.Rows) - (earlier / _size.Rows);
                ReadOnlySpan<Complex32> shared = _timeline.FormAt(time + apart).Left(later % _size.Rows)[(apart * _size.Senders)..];
                Complex sum = 0;
                for (int column = 0, place = PlaceOf(time, step); column < shared.Length && place >= 0; place -= _size.Senders)
                {
                    for (int sender = 0; sender < _size.Senders; sender++, column++)
                    {
                        sum += shared[column].ToComplex() * Complex.Conjugate(taps[column].ToComplex()) * variances[place + sender];
                    }
                }

                _covariance[later, earlier] += sum;
            }
        }
    }
}
