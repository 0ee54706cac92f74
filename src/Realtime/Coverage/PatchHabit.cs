using Field.Acquisition;
using Field.Realtime.Frame;

namespace Field.Realtime.Coverage;

/// <summary>
/// The shots that a patch with no plan has skipped. In any regular design the sources of one row, along the receiver lines, are evenly
/// spaced, so a wider gap between two of them has lost some. Each is counted as due, with its neighbour's spread moved along.
/// </summary>
internal sealed class PatchHabit(FoldGrid grid, UsualSpread spread, Binning binning, Fronts fronts)
{
    /// <summary>The usual step is the widest that makes up this share of the gaps, and at least so many of them.</summary>
    private const double UsualShare = 0.25, FewestGaps = 6;

    private readonly Dictionary<int, Row> rows = [];
    private readonly Dictionary<int, (Row Row, Front Front)> shots = [];
    private readonly HashSet<Row> changed = [];

    /// <summary>How many gaps there are of each length, in receiver intervals.</summary>
    private readonly Dictionary<int, int> gaps = [];

    private double? firstAcross;
    private int usual, frontsRevision;

    public IEnumerable<MissingShot> Missing => rows.Values.SelectMany(row => row.Skipped.Values).SelectMany(some => some)
        .Select(shot => new MissingShot(new Site { Position = shot.Source }, binning.Frame.Along(shot.Source), false, 0));

    /// <summary>Whether it lies in a gap that was found to be skipped.</summary>
    public bool IsPassed(Point source) =>
        Missing.Any(shot => shot.Source.Position!.Value.DistanceTo(source) <= binning.Frame.ReceiverInterval);

    public void Add(int id, Point source, Front front)
    {
        PatchGrid map = new(binning.Frame);
        Point local = map.Local(source);
        int number = (int)Math.Round((local.Y - (firstAcross ??= local.Y)) / map.Height / 2);
        Row row = rows.GetValueOrDefault(number) ?? (rows[number] = new());
        shots[id] = (row, front);
        row.Along[id] = local.X;
        changed.Add(row);
    }

    public void Remove(int id)
    {
        if (shots.Remove(id, out var shot) && shot.Row.Along.Remove(id))
            changed.Add(shot.Row);
    }

    public void Settle(Func<int, ShotHeader?> read)
    {
        foreach (Row row in changed)
        {
            Array.ForEach(row.Gaps, gap => gaps[gap.Intervals]--);
            KeyValuePair<int, double>[] inOrder = [.. row.Along.OrderBy(shot => (shot.Value, shot.Key))];
            row.Gaps = [.. inOrder.Zip(inOrder.Skip(1), (one, next) =>
                new Gap(one.Key, next.Key, (int)Math.Round((next.Value - one.Value) / binning.Frame.BinWidth / 2)))
                .Where(gap => gap.Intervals > 0)];
            Array.ForEach(row.Gaps, gap => gaps[gap.Intervals] = gaps.GetValueOrDefault(gap.Intervals) + 1);
        }
        double least = Math.Max(FewestGaps, UsualShare * gaps.Values.Sum());
        int now = gaps.Where(gap => gap.Value >= least).Select(gap => gap.Key).DefaultIfEmpty(0).Max();
        foreach (Row row in now == usual && frontsRevision == fronts.Revision ? changed : (IEnumerable<Row>)rows.Values)
        {
            Gap[] wide = Array.FindAll(row.Gaps, gap =>
                now > 0 && gap.Intervals > 1.5 * now && 2 * gap.Intervals * binning.Frame.BinWidth <= spread.Length
                && !fronts.Awaits(shots[gap.After].Front, default, shots[gap.Before].Front, default));
            foreach (Gap gap in row.Skipped.Keys.Where(gap => now != usual || !wide.Contains(gap)).ToArray())
            {
                Count(row.Skipped[gap], -1);
                row.Skipped.Remove(gap);
            }
            foreach (Gap gap in wide.Where(gap => !row.Skipped.ContainsKey(gap)))
                Count(row.Skipped[gap] = read(gap.After) is { } header ? Fill(ShotLayout.Of(header), gap, now) : [], 1);
        }
        usual = now;
        frontsRevision = fronts.Revision;
        changed.Clear();
    }

    private Ghost[] Fill(ShotLayout before, Gap gap, int step)
    {
        int count = (int)Math.Round((double)gap.Intervals / step);
        BinnedTrace[] traces = [.. BinnedTrace.All(before, binning.Frame)];
        Point along = binning.Frame.At(binning.Frame.BinWidth).Minus(binning.Frame.At(0));
        return [.. Enumerable.Range(1, count - 1).Select(n => 2 * (n * gap.Intervals / count))
            .Select(bins => new Ghost(before.Source.Plus(along, bins), traces, bins))];
    }

    private void Count(Ghost[] shots, int sign)
    {
        foreach (Ghost shot in shots)
        {
            foreach (BinnedTrace trace in shot.Traces)
                grid[trace with { Bin = trace.Bin + shot.Bins }].Due += Tally.One(trace.Offset, spread) * sign;
        }
    }

    /// <param name="After">The id of the shot that it follows, as <paramref name="Before"/> is of the one beyond it.</param>
    private readonly record struct Gap(int After, int Before, int Intervals);

    /// <param name="Bins">By how many its neighbour's traces are moved along.</param>
    private sealed record Ghost(Point Source, BinnedTrace[] Traces, int Bins);

    private sealed class Row
    {
        public Dictionary<int, double> Along { get; } = [];

        public Gap[] Gaps { get; set; } = [];

        public Dictionary<Gap, Ghost[]> Skipped { get; } = [];
    }
}
