namespace SdrBlocks.IO;

/// <summary>Receives from any radio that SoapySDR supports.</summary>
/// <remarks>
/// On the command line it is soapy:ARGUMENTS. The rate and frequency that the radio really takes are read back, and those count.
/// Its overflows are gaps.
/// </remarks>
[Block("soapy-input")]
public sealed record SoapyInputBlock : RadioInputBlock
{
    /// <summary>Which radio, such as driver=airspy; 'sdrblocks devices' lists them. By default the first one found.</summary>
    public string Device { get; init; } = "";

    /// <summary>The antenna port, by the driver's name for it.</summary>
    public string? Antenna { get; init; }

    /// <summary>The width of the radio's analogue filter.</summary>
    [Unit("Hz")]
    [Limits(1, StreamFormat.MaxRate)]
    public double? Bandwidth { get; init; }

    /// <summary>Which of a radio's receivers, counted from 0.</summary>
    [Limits(0, 255)]
    public int Receiver { get; init; }

    /// <summary>The radios that are present, each as a label and a value for <see cref="Device"/>.</summary>
    /// <param name="arguments">Narrows the search. Without any, every module is asked, and some search the network.</param>
    /// <exception cref="IOException">SoapySDR is not installed.</exception>
    public static IReadOnlyList<(string Label, string Device)> List(string arguments = "") =>
    [
        .. Soapy.Enumerate(arguments).Select(radio => (
            radio.GetValueOrDefault("label") ?? radio.GetValueOrDefault("driver", ""),
            string.Join(',', radio
                .Where(pair => radio.ContainsKey("serial") ? pair.Key is "driver" or "serial" or "remote" : pair.Key != "label")
                .Select(pair => $"{pair.Key}={pair.Value}")))),
    ];

    /// <inheritdoc/>
    protected override Intake CreateIntake()
    {
        double frequency = RequireFrequency();
        try
        {
            return new SoapyIntake(this, frequency, new(this, frequency));
        }
        catch (IOException failure)
        {
            throw new IOException($"soapy:{Device}: {failure.Message}", failure);
        }
    }

    /// <summary>The first radio is open from the start, since only it can tell the rate that the graph is built for.</summary>
    private sealed class SoapyIntake(SoapyInputBlock block, double frequency, SoapyRadio first)
        : Device($"soapy:{block.Device}", new(first.Rate) { IsComplex = true, CenterFrequency = first.Frequency })
    {
        private const int Timeout = -1, Corrupt = -3, Overflow = -4, HasTime = 4, LossFollows = 8;

        private readonly float[] _values = new float[1 << 17];
        private SoapyRadio? _radio = first;

        /// <summary>When the next sample is due by the radio's own clock, if it has one.</summary>
        private double? _dueNanoseconds;
        private bool _hasOverflowed;

        public override void Close()
        {
            _radio?.Dispose();
            (_radio, _dueNanoseconds, _hasOverflowed) = (null, null, false);
        }

        protected override void Open()
        {
            try
            {
                _radio ??= new(block, frequency);
            }
            catch (ParameterException refusal)
            {
                throw new IOException(refusal.Message, refusal);
            }

            _radio.Activate();
        }

        protected override void Read(Feed feed)
        {
            int count = _radio!.Read(_values, out int flags, out long nanoseconds);
            if (count is < 0 and not (Timeout or Overflow or Corrupt))
            {
                throw new IOException($"Its stream failed, with SoapySDR's code {count}.");
            }

            if (count <= 0)
            {
                _hasOverflowed |= count is Overflow or Corrupt;
                return;
            }

            // Without time stamps, only our own clock can tell how much is missing.
            double? jump = (flags & HasTime) != 0 ? Math.Round((nanoseconds - _dueNanoseconds ?? 0) * 1e-9 * Layout.Rate) : null;
            if (_hasOverflowed || jump > Math.Max(2, 1e-5 * Layout.Rate))
            {
                feed.Skip(Math.Max(0, jump ?? Math.Round((feed.Lag * Layout.Rate) - count)));
                feed.Warn("The radio has lost samples: its driver or its link does not keep up.");
            }

            _hasOverflowed = (flags & LossFollows) != 0;
            _dueNanoseconds = jump is null ? null : nanoseconds + (1e9 * count / Layout.Rate);
            feed.Write(_values.AsSpan(0, 2 * count));
        }
    }
}
