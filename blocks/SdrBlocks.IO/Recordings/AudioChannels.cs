namespace SdrBlocks.IO.Recordings;

/// <summary>Decides what the channels of an audio file are: I and Q, one signal twice, or signals of their own.</summary>
internal static class AudioChannels
{
    private const int SamplesCompared = 65_536;

    public static void Decide(Recording recording, string name)
    {
        bool? named = FileName.SaysIq(name);
        if (recording.Width != 2 || named is true)
        {
            recording.IsComplex = new(recording.Width == 2, recording.Width == 2 ? FileName.Source : "its number of channels");
        }
        else if (StartsEqual(recording))
        {
            (recording.IsComplex, recording.Width) = (new(false, "its two channels being equal"), 1);
            recording.Pieces = LeftOnly(recording.Pieces);
        }
        else
        {
            recording.IsComplex = named is false ? new(false, FileName.Source) : new(true, "its two channels being different");
        }
    }

    /// <summary>Reads ahead, and puts back what it has read.</summary>
    private static bool StartsEqual(Recording recording)
    {
        IEnumerator<Piece> pieces = recording.Own(recording.Pieces.GetEnumerator());
        List<Piece> seen = [];
        (bool isEqual, int compared) = (true, 0);
        while (isEqual && compared < SamplesCompared && seen.Count < 2 * SamplesCompared && pieces.MoveNext())
        {
            float[] values = pieces.Current.Values.ToArray();
            seen.Add(pieces.Current with { Values = values });
            for (int i = 0; i < values.Length && compared < SamplesCompared; i += 2, compared++)
            {
                isEqual &= values[i].Equals(values[i + 1]);
            }
        }

        recording.Pieces = seen.Concat(Rest(pieces));
        return isEqual && compared > 0;
    }

    private static IEnumerable<Piece> Rest(IEnumerator<Piece> pieces)
    {
        while (pieces.MoveNext())
        {
            yield return pieces.Current;
        }
    }

    private static IEnumerable<Piece> LeftOnly(IEnumerable<Piece> pieces)
    {
        float[] left = [];
        foreach (Piece piece in pieces)
        {
            int count = piece.Values.Length / 2;
            left = left.Length < count ? new float[count] : left;
            ReadOnlySpan<float> both = piece.Values.Span;
            for (int i = 0; i < count; i++)
            {
                left[i] = both[2 * i];
            }

            yield return piece with { Values = left.AsMemory(0, count) };
        }
    }
}
