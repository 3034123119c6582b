using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Waveforms;

/// <summary>The labels of one burst between a demodulator and a decoder: which are known, and an LLR each way for every bit.</summary>
internal sealed class SymbolFrame(WaveformFormat format)
{
    /// <summary>What the decision of a detector without soft outputs counts as.</summary>
    public const float DecisionLlr = 6;

    private readonly int _bits = format.Waveform.SymbolBits;
    private readonly float[] _priors = new float[format.MostSymbols * format.Waveform.SymbolBits];
    private readonly float[] _extrinsics = new float[format.MostSymbols * format.Waveform.SymbolBits];
    private readonly int[] _places = new int[format.MostSymbols * format.Waveform.SymbolBits];
    private readonly float[] _coded = new float[format.MostSymbols * format.Waveform.SymbolBits];
    private readonly KnownSymbol?[] _known = new KnownSymbol?[format.MostSymbols];
    private (int CodedBits, KnownSymbol?[] Symbols) _arranged = (0, []);

    /// <summary>The last layout, and its priors before any decoder spoke. Bursts of one size share them.</summary>
    private (int CodedBits, KnownPattern? Pattern, int? Symbols) _layout;
    private readonly float[] _knownPriors = new float[format.MostSymbols * format.Waveform.SymbolBits];
    private int _codedBits;

    public int Length { get; private set; }

    public int CodedBits => _codedBits;

    /// <summary>Whether it is only the beginning of a burst.</summary>
    public bool IsOpen { get; private set; }

    public ReadOnlySpan<KnownSymbol?> Known => _known.AsSpan(0, Length);

    public ReadOnlySpan<float> Priors => _priors.AsSpan(0, Length * _bits);

    /// <summary>A demodulator may leave those that it has written for a shorter frame as they are.</summary>
    public Span<float> Extrinsics => _extrinsics.AsSpan(0, Length * _bits);

    /// <summary>Lays out a burst of so many coded bits, or only its first symbols.</summary>
    public void Arrange(int codedBits, KnownPattern pattern, int? symbols = null)
    {
        if (codedBits != _layout.CodedBits || !ReferenceEquals(pattern, _layout.Pattern) || symbols != _layout.Symbols)
        {
            _layout = (codedBits, pattern, symbols);
            LayOut(codedBits, pattern, symbols);
        }

        _knownPriors.AsSpan(0, Length * _bits).CopyTo(_priors);
    }

    public void SetPriors(ReadOnlySpan<float> coded)
    {
        for (int i = 0; i < _codedBits; i++)
        {
            _priors[_places[i]] = _known[_places[i] / _bits] is null ? coded[i] : _priors[_places[i]];
        }
    }

    /// <summary>What the channel and the pattern say of each coded bit.</summary>
    public ReadOnlySpan<float> Coded()
    {
        for (int i = 0; i < _codedBits; i++)
        {
            _coded[i] = _known[_places[i] / _bits] is null ? _extrinsics[_places[i]] : _priors[_places[i]];
        }

        return _coded.AsSpan(0, _codedBits);
    }

    /// <summary>
    /// Whether the demodulator finds the known bits about as often as its own LLRs promise. Another signal, or another part of this one,
    /// can be loud enough to pass for a burst by its energy, but not by this.
    /// </summary>
    public bool Agrees(Range symbols)
    {
        (double allowed, int wrong) = (0, 0);
        for (int place = symbols.Start.Value * _bits; place < Math.Min(symbols.End.Value, Length) * _bits; place++)
        {
            if (_known[place / _bits]?.Label is not null)
            {
                allowed += 0.12 + (1.5 / (1 + MathF.Exp(Math.Abs(_extrinsics[place]))));
                wrong += _extrinsics[place] * _priors[place] < 0 ? 1 : 0;
            }
        }

        return wrong <= allowed;
    }

    private void LayOut(int codedBits, KnownPattern pattern, int? symbols)
    {
        _arranged = _arranged.CodedBits == codedBits ? _arranged : (codedBits, format.Waveform.Arrange(codedBits));
        (Length, IsOpen, _codedBits) = (Math.Min(symbols ?? int.MaxValue, _arranged.Symbols.Length), symbols is not null, 0);
        for (int k = 0, place = 0; k < Length; k++)
        {
            _known[k] = _arranged.Symbols[k] ?? (k < pattern.Symbols.Length ? pattern.Symbols[k] : null);
            for (int bit = _bits - 1; bit >= 0; bit--, place++)
            {
                bool isCoded = _arranged.Symbols[k] is null && _codedBits < codedBits;
                _knownPriors[place] = isCoded && _known[k] is null ? 0 : Llr.Of(((_known[k]?.Label ?? 0) >> bit) & 1);
                if (isCoded)
                {
                    _places[_codedBits++] = place;
                }
            }
        }
    }
}
