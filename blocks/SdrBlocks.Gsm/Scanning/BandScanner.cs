using SdrBlocks.Core.Bursts;
using SdrBlocks.Core.Filters;

namespace SdrBlocks.Gsm;

/// <summary>Runs a finder on every carrier of one tuning, and decodes each cell's blocks until it has told its id.</summary>
internal sealed class BandScanner
{
    /// <summary>A carrier is scanned if the 100 kHz on each side of it lie within the input.</summary>
    private const double HalfWidth = 100e3;

    /// <summary>The signal, and an error of up to 100 kHz.</summary>
    private const double Bandwidth = 400e3;

    /// <summary>Less work than gsm-bcch spends on a block, since many cells may be weak at once and each block comes again.</summary>
    private static readonly BurstReceiverOptions Options =
        new() { Taps = 7, Residue = 0.01f, Iterations = 3, Weight = 0.9f, List = 128, Whitening = 4 };

    private readonly BurstReceiver _receiver = new(BurstFormats.Bcch, Options);
    private readonly CellList _cells;
    private readonly Counter _blocks;
    private readonly CellFinder[] _finders;
    private readonly Channelizer _channelizer;
    private readonly ChannelSink _take;

    /// <summary>Lays out the carriers.</summary>
    /// <param name="input">The samples' format. Without a centre frequency, one carrier is taken to lie at its centre.</param>
    /// <param name="shift">How many hertz above the format's centre the radio is tuned.</param>
    /// <param name="maxOffset">How many hertz a carrier may be off.</param>
    /// <param name="cells">Gets what is found.</param>
    /// <param name="counts">What the finders count.</param>
    /// <param name="blocks">Counts the blocks read.</param>
    public BandScanner(StreamFormat input, double shift, double maxOffset, CellList cells, FinderCounts counts, Counter blocks)
    {
        double nearest = -Math.IEEERemainder((input.CenterFrequency ?? 0) + shift, GsmBands.Spacing);
        int side = (int)(input.Rate / 2 / GsmBands.Spacing) + 1;
        double[] carriers = [.. Enumerable.Range(-side, (2 * side) + 1).Select(index => nearest + (index * GsmBands.Spacing))
            .Where(carrier => carrier == nearest || Math.Abs(carrier) + HalfWidth <= (input.Rate / 2) + 1)];
        (_cells, _blocks, _take) = (cells, blocks, Take);
        _channelizer =
            new([.. carriers.Select(hertz => hertz / input.Rate)], input.Rate / Baseband.Rate, Math.Min(1, Bandwidth / input.Rate));
        _finders = [.. carriers.Select(carrier =>
            new CellFinder(maxOffset / Baseband.Rate, counts) { Locked = cell => cells.Add(shift + carrier, cell), Wants = cells.Wants })];
    }

    public void Write(ReadOnlySpan<Complex32> samples) => _channelizer.Process(samples, _take);

    /// <summary>Looks at all that is held back, and starts afresh.</summary>
    public void Finish()
    {
        _channelizer.Finish(_take);
        foreach (CellFinder finder in _finders)
        {
            finder.Finish();
            Drain(finder);
        }
    }

    private void Take(int channel, ReadOnlySpan<Complex32> samples)
    {
        _finders[channel].Write(samples);
        Drain(_finders[channel]);
    }

    private void Drain(CellFinder finder)
    {
        while (finder.Read() is FoundBlock block)
        {
            if (_receiver.Decode(block.Signal) is { Ok: true, Payload: byte[] octets })
            {
                _blocks.Add();
                _cells.Read(block.Cell, SystemInformation.Parse(octets, new(block.FrameNumber, block.Cell.Bsic)), octets);
            }
        }
    }
}
