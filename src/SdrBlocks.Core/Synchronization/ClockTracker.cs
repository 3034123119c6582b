namespace SdrBlocks.Core.Synchronization;

/// <summary>
/// A Kalman filter of where a transmitter's frames lie in the input: a position, and the samples from one frame to the next.
/// </summary>
/// <param name="position">The position of the first frame, as measured.</param>
/// <param name="frameLength">The nominal length of a frame, in samples.</param>
/// <param name="clockError">The standard deviation of the clock's error, as a ratio.</param>
/// <param name="jitter">The standard deviation of a measurement, in samples.</param>
public sealed class ClockTracker(double position, double frameLength, double clockError, double jitter)
{
    /// <summary>How fast the clock error wanders, as a share of its first uncertainty in each frame.</summary>
    private const double Wander = 2e-4;

    private readonly double _measurementVariance = jitter * jitter;
    private readonly double _wanderVariance = Math.Pow(Wander * clockError * frameLength, 2);
    private double _position = position;
    private long _frame;
    private (double Position, double Cross, double Length) _covariance = (jitter * jitter, 0, Math.Pow(clockError * frameLength, 2));

    /// <summary>The samples from one frame to the next.</summary>
    public double FrameLength { get; private set; } = frameLength;

    /// <summary>The standard deviation of that estimate.</summary>
    public double FrameLengthDeviation => Math.Sqrt(_covariance.Length);

    /// <summary>The expected position of a frame, counted from the first.</summary>
    public double PositionOf(long frame) => _position + ((frame - _frame) * FrameLength);

    /// <summary>Takes in that a frame came so many samples later than <see cref="PositionOf"/> said.</summary>
    public void Update(long frame, double lateness)
    {
        (double position, double cross, double length) = _covariance;
        double frames = frame - _frame;
        position += (2 * frames * cross) + (frames * frames * length);
        cross += frames * length;
        length += frames * _wanderVariance;

        double total = position + _measurementVariance, kept = _measurementVariance / total;
        (_position, _frame) = (PositionOf(frame) + (lateness * position / total), frame);
        FrameLength += lateness * cross / total;
        _covariance = (position * kept, cross * kept, length - (cross * cross / total));
    }
}
