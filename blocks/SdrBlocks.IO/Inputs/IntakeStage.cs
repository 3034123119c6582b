using System.Diagnostics;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SdrBlocks.IO;

/// <summary>Runs an intake on its thread, and turns what it feeds into the graph's items.</summary>
internal sealed class IntakeStage<T> : SourceStage<T>, IDisposable
{
    /// <summary>Its square, summed over a burst, still fits a float.</summary>
    private const float LargestValue = 1e12f;

    private const double SilentSeconds = 2;

    private readonly Intake _intake;
    private readonly Feed _feed;
    private readonly bool _swapsIq;
    private readonly Counter? _invalid;
    private Thread? _thread;

    /// <summary>The stage and its thread. Whichever ends last closes the intake, since a read cannot be interrupted.</summary>
    private int _users = 1;
    private float _power;
    private long _zeros;

    public IntakeStage(Intake intake, Feed feed, bool swapsIq = false)
        : base(feed.Format)
    {
        (_intake, _feed, _swapsIq) = (intake, feed, swapsIq);
        _invalid = typeof(T) == typeof(Frame) ? null : AddCounter("not finite");
        feed.Counters = intake.IsLive
            ? new(AddCounter("dropped"), AddCounter("lost"), AddCounter("gaps"), AddCounter("reconnections"))
            : null;
        (feed.Warning, feed.CountWork) = (Warn, CountWork);
    }

    public override double? Progress => _intake.IsLive || _feed.WindowProgress > _intake.Progress || _intake.Progress is null
        ? _feed.WindowProgress
        : _intake.Progress;

    public override double? QueueFill => _intake.IsLive ? Math.Min(1, _feed.Queue.Fill) : null;

    public override string? Status => !_intake.IsLive ? null
        : _feed.Trouble
            ?? (_invalid is null ? "live" : string.Create(CultureInfo.InvariantCulture, $"{10 * Math.Log10(_power + 1e-20):0} dBFS"));

    public override void Start()
    {
        try
        {
            _intake.Start();
        }
        catch (IOException failure)
        {
            throw Named(failure);
        }
    }

    public override async Task RunAsync(SourceOutput<T> output, CancellationToken stop)
    {
        (_feed.Stopping, _users) = (stop, 2);
        _thread = new(Pump) { IsBackground = true, Name = "input" };
        _thread.Start();
        FeedQueue queue = _feed.Queue;
        try
        {
            // After a stop, what a live input has already given is still decoded: it cannot be read again.
            using CancellationTokenRegistration ending = stop.Register(() => queue.Complete(null));
            while (await queue.Reader.WaitToReadAsync(CancellationToken.None).ConfigureAwait(false))
            {
                (double? progress, long start) = (null, Stopwatch.GetTimestamp());
                for (int cost = 0; cost < output.ChunkItems && queue.Reader.TryRead(out FeedEntry entry); cost += entry.Cost)
                {
                    Take(entry, output.Items);
                    progress = entry.Frame?.Time ?? entry.Time;
                    queue.Release(entry);
                }

                CountWork(start);
                await output.SendAsync(progress).ConfigureAwait(false);
                if (!_intake.IsLive)
                {
                    stop.ThrowIfCancellationRequested();
                }
            }
        }
        finally
        {
            queue.Abandon();
        }
    }

    public void Dispose()
    {
        // A radio should be switched off before the process ends; an idle pipe is not waited for.
        _thread?.Join(TimeSpan.FromSeconds(_intake.IsLive ? 1 : 0.2));
        Leave();
    }

    private IOException Named(IOException failure) => new($"{_intake.Name}: {failure.Message}", failure);

    private void Leave()
    {
        if (Interlocked.Decrement(ref _users) == 0)
        {
            _intake.Dispose();
        }
    }

    private void Pump()
    {
        try
        {
            _intake.Run(_feed);
            _feed.Queue.Complete(null);
        }
        catch (Exception failure)
        {
            _feed.Queue.Complete(failure is IOException unnamed ? Named(unnamed) : failure);
        }
        finally
        {
            Leave();
        }
    }

    private void Take(FeedEntry entry, Output<T> output)
    {
        if (entry.Mark is not null)
        {
            output.Mark(entry.Mark);
        }
        else if (entry.Time is double time)
        {
            output.SetTime(time, Format.Rate > 0 ? 1 / Format.Rate : 0);
        }
        else if (entry.Frame is T frame)
        {
            output.Write(frame);
        }
        else
        {
            Span<float> values = entry.Values;
            int count = _intake.Layout.IsComplex ? values.Length / 2 : values.Length;
            Inspect(values, count);
            for (int i = 0; _swapsIq && i < values.Length; i += 2)
            {
                (values[i], values[i + 1]) = (values[i + 1], values[i]);
            }

            Convert(values, output.GetSpan(count)[..count]);
            output.Advance(count);
        }
    }

    private static void Convert(ReadOnlySpan<float> values, Span<T> items)
    {
        if (typeof(T) == typeof(byte))
        {
            Span<byte> bits = Unsafe.BitCast<Span<T>, Span<byte>>(items);
            for (int i = 0; i < bits.Length; i++)
            {
                bits[i] = values[i] == 0 ? (byte)0 : (byte)1;
            }
        }
        else if (typeof(T) == typeof(float))
        {
            values.CopyTo(Unsafe.BitCast<Span<T>, Span<float>>(items));
        }
        else if (Unsafe.BitCast<Span<T>, Span<Complex32>>(items) is var samples && samples.Length < values.Length)
        {
            MemoryMarshal.Cast<float, Complex32>(values).CopyTo(samples);
        }
        else
        {
            for (int i = 0; i < samples.Length; i++)
            {
                samples[i] = new(values[i], 0);
            }
        }
    }

    /// <summary>One sum gives the level, and shows whether any value needs a closer look.</summary>
    private void Inspect(Span<float> values, int count)
    {
        float energy = SampleLevel.Energy(values);
        if (!(energy <= LargestValue * LargestValue))
        {
            Scrub(values, values.Length / count);
            return;
        }

        _power += 0.2f * ((energy / count) - _power);
        bool wasSilent = _zeros > SilentSeconds * Format.Rate;
        _zeros = energy == 0 ? _zeros + count : 0;
        if (_intake.IsLive && !wasSilent && _zeros > SilentSeconds * Format.Rate)
        {
            Warn($"{_intake.Name}: It gives only zeros. It may be muted, or the system may deny access to it.");
        }
    }

    private void Scrub(Span<float> values, int parts)
    {
        for (int i = 0; i < values.Length; i += parts)
        {
            if (!(Math.Abs(values[i]) <= LargestValue && Math.Abs(values[i + parts - 1]) <= LargestValue))
            {
                if (_invalid!.Value == 0)
                {
                    Warn(
                        $"{_intake.Name}: Values that are NaN, infinite or above 1e12 were replaced. If many are, the format is wrong.");
                }

                // An infinite soft bit is a certain one, whereas such a sample says nothing.
                values.Slice(i, parts).Fill(typeof(T) == typeof(float) && !float.IsNaN(values[i]) ? MathF.CopySign(1e4f, values[i]) : 0);
                _invalid.Add();
            }
        }
    }
}
