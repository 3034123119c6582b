using SDL;
using static SDL.SDL3;

namespace SdrBlocks.Audio;

/// <summary>A soundcard on Linux and macOS, through SDL 3.</summary>
internal sealed unsafe class SdlCard(string device, SampleLayout layout) : Device($"audio:{device}", layout)
{
    private static readonly Lock Library = new();

    /// <summary>SDL has one queue of events for all cards.</summary>
    private static readonly HashSet<SDL_AudioDeviceID> Removed = [];

    private readonly float[] _values = new float[8192 * layout.Width];
    private SDL_AudioStream* _stream;
    private SDL_AudioDeviceID[] _watched = [];
    private bool _usesLibrary;
    private string? _conversion;

    public static IReadOnlyList<string> List()
    {
        lock (Library)
        {
            Initialize();
            string[] names = [.. Cards().Select(NameOf)];
            SDL_QuitSubSystem(SDL_InitFlags.SDL_INIT_AUDIO);
            return names;
        }
    }

    /// <summary>Leaves the library too, so that it looks for cards afresh.</summary>
    public override void Close()
    {
        lock (Library)
        {
            if (_usesLibrary)
            {
                SDL_DestroyAudioStream(_stream);
                SDL_QuitSubSystem(SDL_InitFlags.SDL_INIT_AUDIO);
            }

            _stream = null;
            _usesLibrary = false;
        }
    }

    protected override void Open()
    {
        lock (Library)
        {
            Initialize();
            _usesLibrary = true;
            SDL_AudioDeviceID[] cards = Cards();
            SDL_AudioDeviceID card = device == "" && cards.Length > 0
                ? SDL_AUDIO_DEVICE_DEFAULT_RECORDING
                : cards[AudioInputBlock.Choose([.. cards.Select(NameOf)], device)];
            SDL_AudioSpec wanted = new() { format = SDL_AudioFormat.SDL_AUDIO_F32LE, channels = Layout.Width, freq = (int)Layout.Rate };
            SDL_AudioSpec own;
            _stream = SDL_OpenAudioDeviceStream(card, &wanted, null, 0);
            if (_stream is null || !SDL_ResumeAudioStreamDevice(_stream))
            {
                throw new IOException($"The soundcard cannot be opened. {SDL_GetError()}");
            }

            SDL_AudioDeviceID opened = SDL_GetAudioStreamDevice(_stream);

            // A stream on the default card would follow it to another, so the event comes only for the card itself.
            _watched = [opened, .. cards.Where(each => NameOf(each) == NameOf(opened))];
            Removed.ExceptWith(_watched);
            _conversion = SDL_GetAudioDeviceFormat(opened, &own, null) && (own.channels < wanted.channels || own.freq < wanted.freq)
                ? $"The card gives only {own.channels} channels at {own.freq} Hz, from which the system makes what was asked for."
                : null;
        }
    }

    protected override void Read(Feed feed)
    {
        if (_conversion is not null)
        {
            feed.Warn(_conversion);
            _conversion = null;
        }

        // After an unplug SDL delivers zeros at the right pace, and only its event tells.
        int bytes;
        fixed (float* values = _values)
        {
            bytes = SDL_GetAudioStreamData(_stream, (nint)values, sizeof(float) * _values.Length);
        }

        feed.Write(_values.AsSpan(0, Math.Max(0, bytes) / sizeof(float)));
        if (bytes <= 0)
        {
            if (bytes < 0 || IsRemoved())
            {
                throw new IOException("The soundcard was unplugged.");
            }

            Thread.Sleep(20);
        }
    }

    private static void Initialize()
    {
        try
        {
            SDL_SetLogPriorities(SDL_LogPriority.SDL_LOG_PRIORITY_CRITICAL);
            SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
            SDL_SetHint(SDL_HINT_AUDIO_DEVICE_SAMPLE_FRAMES, "8192"); // Its usual buffer overruns on a busy machine.
            if (!SDL_InitSubSystem(SDL_InitFlags.SDL_INIT_AUDIO))
            {
                throw new IOException(
                    $"No sound system can be used ({SDL_GetError()}). "
                    + "On Linux, one of libasound2, libpulse0 and libpipewire-0.3-0 must be installed, and a card present.");
            }
        }
        catch (DllNotFoundException failure)
        {
            throw new IOException("The library SDL3 cannot be loaded. Ours needs glibc 2.34; else install SDL 3 (libsdl3-0).", failure);
        }
    }

    private static SDL_AudioDeviceID[] Cards()
    {
        int count;
        SDL_AudioDeviceID* ids = SDL_GetAudioRecordingDevices(&count);
        SDL_AudioDeviceID[] cards = ids is null ? [] : new ReadOnlySpan<SDL_AudioDeviceID>(ids, count).ToArray();
        SDL_free(ids);
        return cards;
    }

    private static string NameOf(SDL_AudioDeviceID card) => SDL_GetAudioDeviceName(card) ?? "";

    private bool IsRemoved()
    {
        lock (Library)
        {
            for (SDL_Event next; SDL_PollEvent(&next);)
            {
                if (next.Type == SDL_EventType.SDL_EVENT_AUDIO_DEVICE_REMOVED)
                {
                    Removed.Add(next.adevice.which);
                }
            }

            return Removed.Overlaps(_watched);
        }
    }
}
