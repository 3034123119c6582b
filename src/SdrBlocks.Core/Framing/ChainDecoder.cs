using SdrBlocks.Core.Codes;
using SdrBlocks.Core.Numerics;

namespace SdrBlocks.Core.Framing;

/// <summary>One guess at a frame's size, and at the starts of its NRZI steps.</summary>
/// <param name="Lengths">The bits before each step, and after the last.</param>
/// <param name="Starts">One bit for each NRZI step.</param>
internal sealed record FramePlan(int[] Lengths, int Starts);

/// <summary>
/// The soft inverse of a coding chain. It first measures a frame from its beginning. Then each pass sweeps from the air to the payload
/// and back, so that every code's knowledge reaches the detector and the other codes. One instance serves one thread.
/// </summary>
internal sealed class ChainDecoder
{
    /// <summary>A length field is doubted where another value is less than so many nats behind.</summary>
    private const float Doubt = 7;

    private const int MostSizes = 3;

    private readonly CodingChain _chain;
    private readonly StepDecoder[] _steps;

    /// <summary>For the bits before each step and after the last: what the air's side says, and what the payload's side says.</summary>
    private readonly float[][] _fromAir, _fromPayload;
    private readonly bool _hasBareLength;
    private FramePlan _plan = new([], 0);

    /// <param name="chain">The chain.</param>
    /// <param name="mostBits">The most bits that it will be given.</param>
    public ChainDecoder(CodingChain chain, int mostBits)
    {
        (_chain, _steps) = (chain, [.. chain.Steps.Select(step => step.CreateDecoder())]);
        _fromAir = [.. Enumerable.Range(0, _steps.Length + 1).Select(_ => new float[mostBits])];
        _fromPayload = [.. _fromAir.Select(_ => new float[mostBits])];
        _hasBareLength = chain.Steps.Any(step => step is HeaderStep { IsProtected: false });
    }

    /// <inheritdoc cref="StepFrame.IsExact"/>
    public bool IsExact { get; set; }

    /// <summary>What the codes say of each bit on the air.</summary>
    public ReadOnlySpan<float> Priors => FromPayload(_steps.Length);

    /// <summary>The payload, or its last guess; after a length field was read, the bytes so far.</summary>
    public byte[] Payload { get; private set; } = [];

    /// <summary>Tells the decisions that were last checked from any others.</summary>
    public int Fingerprint { get; private set; }

    /// <summary>The bits on the air without any opening flags beyond those described.</summary>
    public int DescribedBits => _chain.HdlcPlace is int place && _steps[place] is HdlcStep.Unstuffing { ExtraBits: > 0 } hdlc
        ? _chain.Lengths(_plan.Lengths[0] / 8, _plan.Lengths[place + 1] - hdlc.ExtraBits)[^1]
        : _plan.Lengths[^1];

    /// <summary>The errors that the LLRs expect among the bits that the first CRC was last given.</summary>
    public float ExpectedErrors()
    {
        float sum = 0;
        foreach (float llr in _chain.CheckPlaces is [int place, ..] && _chain.Steps[place] is CrcStep ? FromAir(place + 1) : [])
        {
            sum += Math.Abs(llr) < 12 ? 1 / (1 + MathF.Exp(Math.Abs(llr))) : 0;
        }

        return sum;
    }

    /// <summary>Adds the plans that the first bits of a frame allow, the likeliest first. Returns false if it needs more bits.</summary>
    /// <param name="llrs">The first bits.</param>
    /// <param name="isAll">No frame has more.</param>
    /// <param name="starts">The starts to assume.</param>
    /// <param name="plans">The plans.</param>
    public bool Measure(ReadOnlySpan<float> llrs, bool isAll, int starts, List<FramePlan> plans)
    {
        (IEnumerable<int> sizes, int? framedBits, int count) = (_chain.Sizes, null, llrs.Length);
        Payload = [];
        llrs.CopyTo(_fromAir[^1]);
        for (int i = _steps.Length - 1; i >= 0 && (_chain.Sizes.Count > 1 || i >= _chain.HdlcPlace); i--)
        {
            Array.Clear(_fromPayload[i], 0, count);
            StepFrame frame = new()
            {
                Coded = _fromAir[i + 1].AsSpan(0, count),
                Priors = _fromPayload[i].AsSpan(0, count),
                Start = _chain.StartOf(i, starts)
            };
            count = _steps[i].Peek(frame, _fromAir[i].AsSpan(0, count), isAll);
            if (_steps[i] is HdlcStep.Unstuffing hdlc)
            {
                (framedBits, sizes, isAll) = hdlc.FramedBits is null
                    ? (null, [], isAll)
                    : (hdlc.FramedBits, _chain.SizesByContent[count], true);
                if (sizes.Count() < 2)
                {
                    return Add(sizes) || isAll;
                }
            }
            else if (i == _chain.SizePlace && _steps[i] is HeaderStep.Reading header)
            {
                float least = header.Readings.Select(reading => reading.Cost).DefaultIfEmpty().Min();
                return Add(header.Readings.Where(reading => reading.Cost < least + Doubt).OrderBy(reading => reading.Cost)
                    .SelectMany(reading => _chain.SizesByContent[reading.Bits]).Distinct().Take(MostSizes)) || count > 0 || isAll;
            }
        }

        Payload = Decide(_fromAir[0].AsSpan(0, count / 8 * 8));
        bool hasField = count >= 8 * _chain.Payload.Length?.End;
        return Add(_chain.Sizes.Count == 1 ? sizes : hasField ? Likeliest(sizes) : []) || hasField || isAll;

        bool Add(IEnumerable<int> chosen)
        {
            int before = plans.Count;
            plans.AddRange(chosen.Select(size => new FramePlan(_chain.Lengths(size, framedBits), starts))
                .Where(plan => plan.Lengths.Max() <= _fromAir[0].Length));
            return plans.Count > before;
        }
    }

    /// <summary>Starts on a frame. The <see cref="Priors"/> are then the bits that are known.</summary>
    public void Reset(FramePlan plan)
    {
        _plan = plan;
        for (int i = 0; i <= _steps.Length; i++)
        {
            FromAir(i).Clear();
            FromPayload(i).Clear();
        }

        Array.ForEach(_steps, step => step.Reset());
        Feed(1);
    }

    /// <summary>Decodes what a detector says of each bit on the air, and returns whether the frame passes its check.</summary>
    public bool Decode(ReadOnlySpan<float> extrinsics)
    {
        extrinsics.CopyTo(FromAir(_steps.Length));
        (bool passes, var decisions) = (true, default(HashCode));
        for (int i = _steps.Length - 1; i >= 0; i--)
        {
            bool holds = _steps[i].Decode(FrameOf(i), FromAir(i)), isCheck = _chain.CheckPlaces.Contains(i);
            passes &= holds || !(isCheck || i == _chain.HdlcPlace);
            passes &= _steps[i] is not ReedSolomonStep.Correcting { MayBeShorter: true } || !_hasBareLength;
            foreach (float llr in isCheck ? FromAir(i + 1) : [])
            {
                decisions.Add(llr < 0);
            }
        }

        (Payload, Fingerprint) = (Decide(FromAir(0)), decisions.ToHashCode());
        return passes && (_chain.Payload.Length?.Read(Payload) ?? Payload.Length) == Payload.Length && !IsIdle();
    }

    /// <summary>Renews the <see cref="Priors"/> after a failed pass.</summary>
    /// <param name="weight">Scales what a convolutional code says, which max-log overstates.</param>
    public void Feed(float weight)
    {
        for (int i = 0; i < _steps.Length; i++)
        {
            Span<float> told = FromPayload(i + 1);
            _steps[i].Feed(FrameOf(i), told);
            FloatSpan.Multiply(told, _chain.Steps[i] is ConvolutionalStep ? weight : 1, told);
        }
    }

    /// <summary>
    /// Equal bytes are a Reed-Solomon codeword, and so is CCSDS's randomiser. If only that code checks, a preamble or a carrier would pass.
    /// </summary>
    private bool IsIdle()
    {
        if (_chain.CheckPlaces is not [int place, ..] || _chain.Steps[place] is not ReedSolomonStep)
        {
            return false;
        }

        do
        {
            _steps[place].Feed(FrameOf(place), FromPayload(place + 1));
        }
        while (++place < _steps.Length && _chain.Steps[place] is AdditiveScrambler);
        return FromPayload(place)[8..].SequenceEqual(FromPayload(place)[..^8]);
    }

    private byte[] Decide(ReadOnlySpan<float> llrs)
    {
        byte[] bits = new byte[llrs.Length];
        Llr.Decide(llrs, bits);
        return Bits.Pack(bits, _chain.Payload.BitOrder);
    }

    private Span<float> FromAir(int place) => _fromAir[place].AsSpan(0, _plan.Lengths[place]);

    private Span<float> FromPayload(int place) => _fromPayload[place].AsSpan(0, _plan.Lengths[place]);

    private StepFrame FrameOf(int step) =>
        new() { Coded = FromAir(step + 1), Priors = FromPayload(step), Start = _chain.StartOf(step, _plan.Starts), IsExact = IsExact };

    private IEnumerable<int> Likeliest(IEnumerable<int> sizes)
    {
        LengthField field = _chain.Payload.Length!;
        float[] llrs = [.. Enumerable.Range(0, field.Bits).Select(bit => _fromAir[0][field.PlaceOf(bit, _chain.Payload.BitOrder)])];
        float Cost(int size)
        {
            float cost = 0;
            for (int bit = 0; bit < llrs.Length; bit++)
            {
                cost += Math.Max(0, ((size - field.Plus) >> bit & 1) == 1 ? llrs[bit] : -llrs[bit]);
            }

            return cost;
        }

        return sizes.Where(size => Cost(size) < Doubt).OrderBy(Cost).Take(MostSizes);
    }
}
