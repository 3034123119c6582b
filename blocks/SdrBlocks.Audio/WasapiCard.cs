using System.Runtime.InteropServices;
using System.Runtime.Versioning;
using NAudio.CoreAudioApi;
using NAudio.Wave;

namespace SdrBlocks.Audio;

/// <summary>A soundcard on Windows, through NAudio.</summary>
[SupportedOSPlatform("windows")]
internal sealed class WasapiCard(string device, SampleLayout layout) : Device($"audio:{device}", layout)
{
    private readonly System.Collections.Concurrent.BlockingCollection<(float[] Values, bool FollowsLoss)> _packets = [];
    private WasapiRecorder? _recorder;
    private volatile bool _hasStopped;

    public static IReadOnlyList<string> List() => Translate(() => Cards().Select(card => card.FriendlyName).ToArray());

    public override void Close()
    {
        _recorder?.Dispose();
        _recorder = null;
    }

    protected override void Open() => _recorder = Translate(() =>
    {
        MMDevice[] cards = Cards();
        WasapiRecorderBuilder builder = new WasapiRecorderBuilder()
            .WithFormat(WaveFormat.CreateIeeeFloatWaveFormat((int)Layout.Rate, Layout.Width));
        if (device != "" || cards.Length == 0)
        {
            builder = builder.WithDevice(cards[AudioInputBlock.Choose([.. cards.Select(card => card.FriendlyName)], device)]);
        }

        WasapiRecorder recorder = builder.Build();
        recorder.DataAvailable += (bytes, flags, _, _) => _packets.Add((
            flags.HasFlag(AudioClientBufferFlags.Silent)
                ? new float[bytes.Length / sizeof(float)]
                : [.. MemoryMarshal.Cast<byte, float>(bytes)],
            flags.HasFlag(AudioClientBufferFlags.DataDiscontinuity)));
        recorder.RecordingStopped += (sender, _) => _hasStopped |= sender == _recorder;
        _hasStopped = false;
        recorder.StartRecording();
        return recorder;
    });

    protected override void Read(Feed feed)
    {
        if (_packets.TryTake(out (float[] Values, bool FollowsLoss) packet, millisecondsTimeout: 100))
        {
            if (packet.FollowsLoss)
            {
                feed.Skip(0);
            }

            feed.Write(packet.Values);
        }
        else if (_hasStopped)
        {
            throw new IOException("The soundcard was unplugged.");
        }
    }

    private static MMDevice[] Cards()
    {
        using var system = new MMDeviceEnumerator();
        return [.. system.EnumerateAudioEndPoints(DataFlow.Capture, DeviceState.Active)];
    }

    private static T Translate<T>(Func<T> use)
    {
        try
        {
            return use();
        }
        catch (Exception failure) when (failure is ExternalException or UnauthorizedAccessException or InvalidOperationException)
        {
            throw new IOException($"The soundcard cannot be opened. {failure.Message}", failure);
        }
    }
}
