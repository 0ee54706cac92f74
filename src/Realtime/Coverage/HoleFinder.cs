namespace Field.Realtime.Coverage;

[Flags]
internal enum Lack { None = 0, Fold = 1, NearOffsets = 2, FarOffsets = 4 }

/// <summary>A stretch of bins that will fall short. It is judged by the means of its worst group of bins.</summary>
/// <param name="Worst">The one bin whose fold the crew is told, so that they find the same number on the map.</param>
internal sealed record Hole(BinRange Bins, Lack Lack, float Lost, float Expected, BinOutlook Worst, bool IsOpen)
{
    public Hole Join(Hole other) => (other.Lost > Lost ? other : this) with
    {
        Bins = Bins.Join(other.Bins),
        Lack = Lack | other.Lack,
        Worst = Shortfall(other.Worst).CompareTo(Shortfall(Worst)) > 0 ? other.Worst : Worst,
        IsOpen = IsOpen || other.IsOpen,
    };

    /// <summary>Of two bins that lack as many traces, the one at full fold is the worse, and not the one in a taper.</summary>
    public static (float Traces, float Of) Shortfall(BinOutlook bin) => (bin.Expected - bin.Forecast, bin.Expected);
}

/// <summary>Judges each bin's outlook, and keeps the verdicts so that only bins that change are judged again.</summary>
internal sealed class HoleFinder(CoverageSettings settings, IShotSchedule schedule, int spreadBins)
{
    /// <summary>Bins are judged in groups, because one bad receiver or an odd shot step makes the fold a comb.</summary>
    private const int Window = 8;

    /// <summary>The traces that a bin may lose in any case: one to a bad shot, and one to a bad receiver.</summary>
    private const float Forgiven = 2;

    private const int BlocksAtOnce = 16;

    private readonly SortedDictionary<int, List<Hole>> byBlock = [];

    public void Judge(IEnumerable<BinRange> changed)
    {
        static BinRange Blocks(BinRange bins) =>
            new((bins.First - Window) >> FoldGrid.BlockBits, (bins.Last + Window) >> FoldGrid.BlockBits);
        foreach (BinRange blocks in BinRange.Merged(changed.Where(bins => !bins.IsEmpty).Select(Blocks)))
        {
            for (int first = blocks.First; first <= blocks.Last; first += BlocksAtOnce)
                JudgeBlocks(new(first, Math.Min(first + BlocksAtOnce - 1, blocks.Last)));
        }
    }

    /// <summary>In order along the line. Those that the same shots would mend are one.</summary>
    public List<Hole> Holes()
    {
        var holes = new List<Hole>();
        foreach (Hole hole in byBlock.Values.SelectMany(some => some))
            Append(holes, hole, spreadBins / 2);
        holes.RemoveAll(hole => hole.Bins.Count < Window / 2);
        return holes;
    }

    private static void Append(List<Hole> holes, Hole hole, int joinWithin)
    {
        if (holes is [.., var last] && hole.Bins.First - last.Bins.Last <= joinWithin)
            holes[^1] = last.Join(hole);
        else
            holes.Add(hole);
    }

    private void JudgeBlocks(BinRange blocks)
    {
        BinRange bins = new BinRange(blocks.First << FoldGrid.BlockBits, ((blocks.Last + 1) << FoldGrid.BlockBits) - 1).Widened(Window / 2);
        BinOutlook[] outlook = schedule.Outlook(bins);
        for (int block = blocks.First; block <= blocks.Last; block++)
        {
            List<Hole>? holes = null;
            for (int bin = block << FoldGrid.BlockBits; bin < (block + 1) << FoldGrid.BlockBits; bin++)
            {
                if (Judge(settings, schedule.NominalFold, bin, outlook.AsSpan(bin - bins.First - (Window / 2), Window)) is { } hole)
                    Append(holes ??= [], hole, 1);
            }
            if (holes is null)
                byBlock.Remove(block);
            else
                byBlock[block] = holes;
        }
    }

    /// <summary>What the mean of some bins lacks; null where it is good enough.</summary>
    public static Hole? Judge(CoverageSettings settings, double nominal, int bin, ReadOnlySpan<BinOutlook> around)
    {
        float share = 1f / around.Length;
        Tally due = default, lost = default;
        float expected = 0, skipped = 0;
        foreach (ref readonly BinOutlook one in around)
        {
            due = due + (one.Due * share);
            lost = lost + (one.Lost * share);
            expected = expected + (one.Expected * share);
            skipped += one.Skipped * share;
        }

        // In the tapers a loss is weighed against half the nominal fold, so that two traces of three are no alarm.
        double scale = Math.Max(expected, nominal / 2);
        Lack lack = Lack.None;
        if (Exceeds(Math.Min(skipped, lost.All), settings.MaxSkippedPercent, scale, Math.Min(1.5, 0.45 * nominal)))
            lack |= Lack.Fold;
        if (Exceeds(lost.All, 100 - settings.MinFoldPercent, scale, Math.Clamp(scale / 2, Forgiven, Forgiven + 1)))
            lack |= Lack.Fold;
        if (Exceeds(lost.Near, 100 - settings.MinNearFarPercent, Math.Max(due.Near, scale / 5), Forgiven))
            lack |= Lack.NearOffsets;
        if (Exceeds(lost.Far, 100 - settings.MinNearFarPercent, Math.Max(due.Far, scale / 5), Forgiven))
            lack |= Lack.FarOffsets;
        BinOutlook own = around[around.Length / 2];
        return lack == Lack.None ? null : new(new(bin, bin), lack, lost.All, expected, own, own.IsOpen);
    }

    /// <summary>The last hundredth keeps a loss that is exactly at its limit from being decided by rounding.</summary>
    private static bool Exceeds(double lost, double percent, double of, double forgiven) =>
        lost > Math.Max(percent / 100 * of, forgiven) * 1.01;
}
