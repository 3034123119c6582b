using static SdrBlocks.IO.Soapy;

namespace SdrBlocks.IO;

/// <summary>An open and tuned SoapySDR device.</summary>
internal sealed class SoapyRadio : IDisposable
{
    private readonly nint _device;
    private readonly nuint _channel;
    private nint _stream;

    /// <exception cref="IOException">It cannot be opened.</exception>
    /// <exception cref="ParameterException">It refuses a setting.</exception>
    public SoapyRadio(SoapyInputBlock block, double frequency)
    {
        Require();
        Logged = null;
        (_device, _channel) = (Make(block.Device), (nuint)block.Receiver);
        if (_device == 0)
        {
            throw new IOException(LastError() is var error && error.Contains("no match", StringComparison.Ordinal)
                ? $"No such radio was found. Is it plugged in, and its module installed, such as soapysdr-module-rtlsdr? {Logged}".Trim()
                : $"The radio cannot be opened: {error}. {Logged}".Trim());
        }

        try
        {
            // A driver without a correction ignores one silently. Its crystal sets both the tuning and the rate.
            double crystal = HasFrequencyCorrection(_device, Receive, _channel) ? 1 : 1 + (1e-6 * block.Ppm);
            Tune(block with { Ppm = crystal == 1 ? block.Ppm : 0 }, Math.Round(frequency / crystal));
            (Rate, Frequency) = (crystal * GetSampleRate(_device, Receive, _channel), crystal * GetFrequency(_device, Receive, _channel));
            Check(Rate > 0 ? 0 : -1, nameof(block.SampleRate), "run without a sample rate");
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public double Rate { get; }

    public double Frequency { get; }

    public void Activate()
    {
        _stream = SetupStream(_device, Receive, "CF32", _channel, 1, 0);
        if (_stream == 0 || ActivateStream(_device, _stream, 0, 0, 0) != 0)
        {
            throw new IOException($"The radio does not start streaming. {LastError()}".Trim());
        }
    }

    public int Read(Span<float> values, out int flags, out long nanoseconds) =>
        Soapy.Read(_device, _stream, values, out flags, out nanoseconds);

    public void Dispose()
    {
        // A radio that is gone fails these, and there is nothing more to do about that.
        if (_stream != 0)
        {
            _ = DeactivateStream(_device, _stream, 0, 0);
            _ = CloseStream(_device, _stream);
        }

        _ = Unmake(_device);
    }

    private static void Check(int status, string property, string action, Func<string>? advice = null)
    {
        if (status != 0)
        {
            throw new ParameterException($"The radio cannot {action}: {LastError().TrimEnd('.')}. {advice?.Invoke()}".Trim(), property);
        }
    }

    private void Tune(SoapyInputBlock block, double frequency)
    {
        if (_channel >= GetChannelCount(_device, Receive))
        {
            throw new ParameterException($"The radio has no receiver {_channel}.", nameof(block.Receiver));
        }

        if (block.SampleRate is double rate)
        {
            Check(
                SetSampleRate(_device, Receive, _channel, rate),
                nameof(block.SampleRate),
                $"sample at {Numbers.Format(rate)}",
                () => $"Its rates are {RatesOf(_device)}.");
        }

        Check(block.Ppm == 0 ? 0 : SetFrequencyCorrection(_device, Receive, _channel, block.Ppm), nameof(block.Ppm), "correct its crystal");
        Check(block.Antenna is null ? 0 : SetAntenna(_device, Receive, _channel, block.Antenna), nameof(block.Antenna), "use that antenna");
        Check(
            SetFrequency(_device, Receive, _channel, frequency, 0), nameof(block.CenterFrequency), $"tune to {Numbers.Format(frequency)}");
        Check(block.Bandwidth is double width ? SetBandwidth(_device, Receive, _channel, width) : 0, nameof(block.Bandwidth), "filter so");

        // Many radios have no automatic gain.
        _ = SetGainMode(_device, Receive, _channel, block.Gain is null);
        Check(block.Gain is double gain ? SetGain(_device, Receive, _channel, gain) : 0, nameof(block.Gain), "take that gain");

        // Each driver has its own key, and ignores the others.
        foreach (string key in block.BiasTee ? ["biastee", "bias_tx", "biasT_ctrl"] : Array.Empty<string>())
        {
            _ = WriteSetting(_device, key, "true");
        }
    }
}
