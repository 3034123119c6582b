using System.Runtime.InteropServices;

namespace SdrBlocks.IO;

/// <summary>The C interface of SoapySDR 0.8.</summary>
internal static unsafe partial class Soapy
{
    public const int Receive = 1;

    private const string Name = "SoapySDR", Prefix = "SoapySDRDevice_", PathVariable = "SDRBLOCKS_SOAPYSDR";
    private const int ErrorLevel = 3;

    private static readonly string[] Files =
    [
        "libSoapySDR.so.0.8", "libSoapySDR.so.0.8-3", "libSoapySDR.0.8.dylib", "/opt/homebrew/lib/libSoapySDR.0.8.dylib",
        "/usr/local/lib/libSoapySDR.0.8.dylib", "SoapySDR",
    ];

    private static readonly Lazy<string?> Obstacle = new(Load);

    /// <summary>The last error that a driver has logged, which often says more than the failure that follows it.</summary>
    public static string? Logged { get; set; }

    /// <exception cref="IOException">The library is missing, or of another version.</exception>
    public static void Require()
    {
        if (Obstacle.Value is string obstacle)
        {
            throw new IOException(obstacle);
        }
    }

    public static string LastError() => Marshal.PtrToStringUTF8(ErrorText()) ?? "";

    /// <summary>The arguments that identify each radio found.</summary>
    public static List<Dictionary<string, string>> Enumerate(string arguments)
    {
        Require();
        Arguments* found = EnumerateStrArgs(arguments, out nuint count);
        List<Dictionary<string, string>> radios = [];
        foreach (Arguments radio in new ReadOnlySpan<Arguments>(found, (int)count))
        {
            radios.Add([]);
            for (nuint i = 0; i < radio.Count; i++)
            {
                radios[^1][Marshal.PtrToStringUTF8(radio.Keys[i])!] = Marshal.PtrToStringUTF8(radio.Values[i])!;
            }
        }

        Clear(found, count);
        return radios;
    }

    /// <summary>The sample rates that a radio states, in words.</summary>
    public static string RatesOf(nint device)
    {
        double* ranges = GetSampleRateRange(device, Receive, 0, out nuint count);
        double[][] all = [.. new ReadOnlySpan<double>(ranges, 3 * (int)count).ToArray().Chunk(3)];
        Free(ranges);
        return string.Join(", ", all.Select(range => string.Join(" to ", range[..2].Distinct().Select(Numbers.Format))));
    }

    [LibraryImport(Name, EntryPoint = Prefix + "makeStrArgs", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint Make(string arguments);

    [LibraryImport(Name, EntryPoint = Prefix + "unmake")]
    public static partial int Unmake(nint device);

    [LibraryImport(Name, EntryPoint = Prefix + "setSampleRate")]
    public static partial int SetSampleRate(nint device, int direction, nuint channel, double rate);

    [LibraryImport(Name, EntryPoint = Prefix + "getSampleRate")]
    public static partial double GetSampleRate(nint device, int direction, nuint channel);

    [LibraryImport(Name, EntryPoint = Prefix + "setFrequency")]
    public static partial int SetFrequency(nint device, int direction, nuint channel, double frequency, nint arguments);

    [LibraryImport(Name, EntryPoint = Prefix + "getFrequency")]
    public static partial double GetFrequency(nint device, int direction, nuint channel);

    [LibraryImport(Name, EntryPoint = Prefix + "setGainMode")]
    public static partial int SetGainMode(nint device, int direction, nuint channel, [MarshalAs(UnmanagedType.U1)] bool automatic);

    [LibraryImport(Name, EntryPoint = Prefix + "setGain")]
    public static partial int SetGain(nint device, int direction, nuint channel, double decibels);

    [LibraryImport(Name, EntryPoint = Prefix + "setAntenna", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SetAntenna(nint device, int direction, nuint channel, string antenna);

    [LibraryImport(Name, EntryPoint = Prefix + "setBandwidth")]
    public static partial int SetBandwidth(nint device, int direction, nuint channel, double hertz);

    [LibraryImport(Name, EntryPoint = Prefix + "hasFrequencyCorrection")]
    [return: MarshalAs(UnmanagedType.U1)]
    public static partial bool HasFrequencyCorrection(nint device, int direction, nuint channel);

    [LibraryImport(Name, EntryPoint = Prefix + "setFrequencyCorrection")]
    public static partial int SetFrequencyCorrection(nint device, int direction, nuint channel, double ppm);

    [LibraryImport(Name, EntryPoint = Prefix + "writeSetting", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int WriteSetting(nint device, string key, string value);

    [LibraryImport(Name, EntryPoint = Prefix + "getNumChannels")]
    public static partial nuint GetChannelCount(nint device, int direction);

    [LibraryImport(Name, EntryPoint = Prefix + "setupStream", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint SetupStream(nint device, int direction, string format, in nuint channels, nuint count, nint arguments);

    [LibraryImport(Name, EntryPoint = Prefix + "activateStream")]
    public static partial int ActivateStream(nint device, nint stream, int flags, long nanoseconds, nuint count);

    [LibraryImport(Name, EntryPoint = Prefix + "deactivateStream")]
    public static partial int DeactivateStream(nint device, nint stream, int flags, long nanoseconds);

    [LibraryImport(Name, EntryPoint = Prefix + "closeStream")]
    public static partial int CloseStream(nint device, nint stream);

    /// <summary>Returns the samples read, or a negative code.</summary>
    public static int Read(nint device, nint stream, Span<float> values, out int flags, out long nanoseconds)
    {
        fixed (float* start = values)
        {
            float* buffer = start;
            return ReadStream(device, stream, &buffer, (nuint)values.Length / 2, out flags, out nanoseconds, new(100_000));
        }
    }

    private static string? Load()
    {
        string[] files = Environment.GetEnvironmentVariable(PathVariable) is { Length: > 0 } named ? [named] : Files;
        nint library = 0;
        if (!files.Any(file => NativeLibrary.TryLoad(file, out library)) || !NativeLibrary.TryGetExport(library, "SoapySDR_free", out _))
        {
            return "The SoapySDR 0.8 library is missing. Install it with your radio's module: "
                + (OperatingSystem.IsWindows() ? "both are in PothosSDR and radioconda"
                    : OperatingSystem.IsMacOS() ? "brew install soapysdr soapyrtlsdr"
                    : "apt install libsoapysdr0.8 soapysdr-module-all")
                + $". If it is in an unusual place, set {PathVariable} to its file.";
        }

        NativeLibrary.SetDllImportResolver(typeof(Soapy).Assembly, (name, _, _) => name == Name ? library : 0);
        string version = Marshal.PtrToStringUTF8(AbiVersion())!;
        RegisterLogHandler(&Log);
        return version.StartsWith("0.8", StringComparison.Ordinal) ? null : $"This is SoapySDR {version}. Install version 0.8.";
    }

    /// <summary>Keeps colour codes, and an O for each overflow, off the terminal.</summary>
    [UnmanagedCallersOnly]
    private static void Log(int level, nint text) => Logged = level <= ErrorLevel ? Marshal.PtrToStringUTF8(text) : Logged;

    [LibraryImport(Name, EntryPoint = Prefix + "readStream")]
    private static partial int ReadStream(
        nint device, nint stream, float** buffers, nuint count, out int flags, out long nanoseconds, CLong microseconds);

    [LibraryImport(Name, EntryPoint = Prefix + "enumerateStrArgs", StringMarshalling = StringMarshalling.Utf8)]
    private static partial Arguments* EnumerateStrArgs(string arguments, out nuint count);

    [LibraryImport(Name, EntryPoint = Prefix + "getSampleRateRange")]
    private static partial double* GetSampleRateRange(nint device, int direction, nuint channel, out nuint count);

    [LibraryImport(Name, EntryPoint = Prefix + "lastError")]
    private static partial nint ErrorText();

    [LibraryImport(Name, EntryPoint = "SoapySDRKwargsList_clear")]
    private static partial void Clear(Arguments* list, nuint count);

    [LibraryImport(Name, EntryPoint = "SoapySDR_free")]
    private static partial void Free(void* memory);

    [LibraryImport(Name, EntryPoint = "SoapySDR_getABIVersion")]
    private static partial nint AbiVersion();

    [LibraryImport(Name, EntryPoint = "SoapySDR_registerLogHandler")]
    private static partial void RegisterLogHandler(delegate* unmanaged<int, nint, void> handler);

    [StructLayout(LayoutKind.Sequential)]
    private readonly struct Arguments
    {
        public readonly nuint Count;
        public readonly nint* Keys;
        public readonly nint* Values;
    }
}
