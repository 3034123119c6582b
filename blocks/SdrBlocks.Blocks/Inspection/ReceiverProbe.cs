using SdrBlocks.Core.Inspection;

namespace SdrBlocks.Blocks;

/// <summary>
/// A trait of a detector's or a burst receiver's output, through which a display asks what that block sees.
/// The block spends nothing on it while nobody asks.
/// </summary>
public sealed class ReceiverProbe
{
    private int _wantsPassed, _wantsFailed;

    /// <summary>The last view of a frame that passed its check, or of a stream.</summary>
    public TimedView? Passed { get; private set; }

    /// <summary>The last view of a frame that failed it.</summary>
    public TimedView? Failed { get; private set; }

    /// <summary>Asks for one more view of each kind. Any thread may call it.</summary>
    public void Request() => (_wantsPassed, _wantsFailed) = (1, 1);

    /// <summary>Whether a view is wanted. The caller then owes it.</summary>
    internal bool TakeRequest(bool passed) => Interlocked.Exchange(ref passed ? ref _wantsPassed : ref _wantsFailed, 0) == 1;

    internal void Show(bool passed, TimedView view) => _ = passed ? Passed = view : Failed = view;
}

/// <summary>A view, with the seconds from the start of the input to its first symbol.</summary>
public sealed record TimedView(double Time, SignalView View);
