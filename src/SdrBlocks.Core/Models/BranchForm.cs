namespace SdrBlocks.Core.Models;

/// <summary>
/// The metric of one step of a known linear channel, behind any front end:
/// −Re Σ conj(ξ − p·a) (η − q·a), summed over some rows, where a lists the branch's symbols and ξ and η are observed.
/// </summary>
/// <remarks>
/// Equal sides make the Euclidean metric. With p·a the newest symbol, ξ = 0 and q the channel's correlation it is Ungerboeck's,
/// (2.19) of Hafeez's thesis; his (3.18), (4.38) and (4.44) are further cases. The noise variance is scaled to 1.
/// Column age × senders + sender meets that sender's symbol of so many steps ago. A step's observations are all ξ and then all η.
/// </remarks>
internal sealed class BranchForm
{
    private readonly Complex32[] _left;
    private readonly Complex32[] _right;
    private float[] _ownTerms = [];
    private int _version;
    private int _ownTermsVersion = -1;

    public BranchForm(FormSize size)
    {
        Size = size;
        _left = new Complex32[size.Rows * size.Columns];
        _right = size.IsSquare ? _left : new Complex32[_left.Length];
    }

    public FormSize Size { get; }

    /// <summary>The columns of p beyond which it is zero.</summary>
    public int LeftColumns { get; private set; }

    /// <summary>The metric also has this times the newest symbols' energy.</summary>
    public float EnergyWeight { get; set; }

    /// <summary>Differs whenever the values do, so that what is derived from them can be kept.</summary>
    public (BranchForm? Form, int Version) Stamp => (this, _version);

    public Span<Complex32> Left(int row) => _left.AsSpan(row * Size.Columns, Size.Columns);

    public Span<Complex32> Right(int row) => _right.AsSpan(row * Size.Columns, Size.Columns);

    public void Clear()
    {
        Array.Clear(_left);
        Array.Clear(_right);
        EnergyWeight = 0;
    }

    /// <summary>Ends a change of the values.</summary>
    public void Seal()
    {
        (_version, LeftColumns) = (unchecked(_version + 1), 0);
        for (int row = 0; row < Size.Rows; row++)
        {
            ReadOnlySpan<Complex32> left = Left(row);
            for (int column = LeftColumns; column < left.Length; column++)
            {
                LeftColumns = left[column].IsZero() ? LeftColumns : column + 1;
            }
        }
    }

    /// <summary>Gives a column's symbol a value: moves its part into one step's observations, and clears the column.</summary>
    public void Substitute(int column, Complex32 symbol, Span<Complex32> observations)
    {
        for (int row = 0; row < Size.Rows; row++)
        {
            observations[row] -= Left(row)[column] * symbol;
            Left(row)[column] = 0;
            observations[Size.RightOffset + row] -= Right(row)[column] * symbol;
            Right(row)[column] = 0;
        }
    }

    /// <summary>The part of the metric that depends on the newest symbol alone.</summary>
    public float OwnTerm(Alphabet alphabet, int symbol)
    {
        float term = 0;
        for (int row = 0; row < Size.Rows; row++)
        {
            Complex32 left = 0, right = 0;
            for (int sender = 0; sender < Size.Senders; sender++)
            {
                Complex32 point = alphabet.Point(symbol, sender);
                (left, right) = (left + (Left(row)[sender] * point), right + (Right(row)[sender] * point));
                term += row == 0 ? EnergyWeight * point.MagnitudeSquared : 0;
            }

            term -= (left.Real * right.Real) + (left.Imaginary * right.Imaginary);
        }

        return term;
    }

    /// <summary><see cref="OwnTerm"/> of every symbol.</summary>
    public ReadOnlySpan<float> OwnTerms(Alphabet alphabet)
    {
        if (_ownTermsVersion != _version)
        {
            (_ownTerms, _ownTermsVersion) = (_ownTerms.Length > 0 ? _ownTerms : new float[1 << alphabet.Bits], _version);
            for (int symbol = 0; symbol < _ownTerms.Length; symbol++)
            {
                _ownTerms[symbol] = OwnTerm(alphabet, symbol);
            }
        }

        return _ownTerms;
    }
}

/// <summary>The dimensions of a <see cref="BranchForm"/>. A square one has equal sides, and one observation for each row.</summary>
internal readonly record struct FormSize(int Rows, int Senders, int Memory, bool IsSquare)
{
    public int Columns => (Memory + 1) * Senders;

    /// <summary>Where η starts among a step's observations.</summary>
    public int RightOffset => IsSquare ? 0 : Rows;

    public int Observations => RightOffset + Rows;
}
