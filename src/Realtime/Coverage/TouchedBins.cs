namespace Field.Realtime.Coverage;

/// <summary>The bins whose outlook has changed since the holes were last judged.</summary>
internal sealed class TouchedBins
{
    public List<BinRange> Ranges { get; } = [];

    public void Add(BinRange bins)
    {
        if (Ranges is [.., var last] && last.Overlaps(bins))
            Ranges[^1] = last.Join(bins);
        else
            Ranges.Add(bins);
    }
}
