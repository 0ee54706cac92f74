using Field.Acquisition;
using Field.Acquisition.Geometry;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;

namespace Field.Realtime.Coverage;

/// <summary>What is kept of a recorded shot: where its source stood, and the stretch over which its midpoints lie.</summary>
internal sealed record FiredShot(int Id, Site Source, double Along, BinRange Bins, Tally Traces, bool IsUsable, Front Front);

/// <summary>
/// The crew's habit, as the schedule of a line with no plan: the usual step between shots, the usual spread, and whether it rolls.
/// A gap of several steps stands for the shots that would have filled it, with spreads between those of its two sides, unless a
/// fleet is still to come to it.
/// </summary>
internal sealed class ShotPattern(FoldGrid grid, UsualSpread spread, Binning binning, TouchedBins touched, Fronts fronts) : IShotSchedule
{
    private readonly List<FiredShot> shots = [];
    private readonly double binWidth = binning.Frame.BinWidth;
    private int changes, direction = 1;

    /// <summary>The gaps that wait for a fleet, as of one revision of the fronts.</summary>
    private (FiredShot Before, FiredShot After)[] waiting = [];
    private int? frontsRevision;
    private Habit? habit;

    /// <summary>Null until most shots keep to one step.</summary>
    public double? Step => habit?.Step;

    public bool? Rolls => habit?.Rolls;

    public double NominalFold => habit?.Nominal.All ?? 0;

    /// <summary>Bins from a source beyond which it has no bearing on the outlook.</summary>
    private int Reach => (int)(Math.Max(spread.Length, spread.FarthestOffset) / binWidth) + 2;

    /// <summary>Whether a source there would leave no gap between itself and the shots so far.</summary>
    public bool IsAmongShots(double along) => habit is { Step: var step } && shots.Count > 0
        && along > shots[0].Along - (1.5 * step) && along < shots[^1].Along + (1.5 * step);

    /// <summary>Whether the crew has shot there, or passed it by.</summary>
    public bool IsPassed(double along)
    {
        int next = Sorted.FirstNotBelow(shots, shot => shot.Along, along);
        return next > 0 && next < shots.Count && !Waits(shots[next - 1], shots[next]);
    }

    /// <summary>Call it before the outlook is read.</summary>
    public void Settle()
    {
        if (frontsRevision == fronts.Revision && waiting.Length == 0)
            return;
        frontsRevision = fronts.Revision;
        (FiredShot Before, FiredShot After)[] now = [.. shots.Zip(shots.Skip(1)).Where(gap => Waits(gap.First, gap.Second))];
        foreach ((FiredShot before, FiredShot after) in now.Except(waiting).Concat(waiting.Except(now)))
            touched.Add(Around(before).Join(Around(after)));
        waiting = now;
    }

    public void Add(FiredShot shot)
    {
        int index = Sorted.FirstNotBelow(shots, other => other.Along, Math.BitIncrement(shot.Along));
        if (shots.Count > 0 && (shot.Along > shots[^1].Along + binWidth || shot.Along < shots[0].Along - binWidth))
            Turn(index == 0 ? -1 : 1);
        shots.Insert(index, shot);
        TouchAround(index);
        Relearn();
    }

    public void Remove(int id)
    {
        if (shots.FindLastIndex(shot => shot.Id == id) is >= 0 and int index)
        {
            TouchAround(index);
            shots.RemoveAt(index);
            Relearn();
        }
    }

    /// <summary>What a bin will still get if the spread rolls on as it has.</summary>
    public Tally? ToCome(int bin)
    {
        if (habit is not { IsSteady: true } || shots.Count == 0)
            return null;
        Tally sum = Ahead(direction > 0 ? shots[^1] : shots[0], direction, double.PositiveInfinity, bin);
        foreach ((FiredShot before, FiredShot after) in waiting)
            sum += Ahead(before, 1, (after.Along - before.Along - habit.Step) / binWidth, bin);
        return sum;
    }

    public BinOutlook[] Outlook(BinRange range)
    {
        var outlook = new BinOutlook[range.Count];
        if (habit is null || shots.Count == 0)
            return outlook;
        var absent = new Tally[range.Count];
        float[] skipped = new float[range.Count];
        foreach ((MissingShot shot, BinRange bins, float traces) in Absent(range))
        {
            for (int bin = Math.Max(bins.First, range.First); bin <= Math.Min(bins.Last, range.Last); bin++)
            {
                absent[bin - range.First] += Tally.One(2 * Math.Abs((bin * binWidth) - shot.Along), spread) * (traces / bins.Count);
                skipped[bin - range.First] += shot.WasFired ? 0 : traces / bins.Count;
            }
        }

        // Near a spread that was laid short, a bin is held to the whole nominal fold; but not at the ends, where spreads roll on and off.
        var inner = habit.IsSteady ? new BinRange(Around(shots[0]).Last, Around(shots[^1]).First) : BinRange.None;
        int from = IndexAt(range.First - Reach), to = IndexAt(range.Last + Reach);
        List<BinRange> laidShort = BinRange.Merged(shots[from..to].Where(shot => shot.Traces.All < 0.95 * habit.Channels).Select(Around));
        for (int i = 0, next = 0; i < outlook.Length; i++)
        {
            FoldCell cell = grid.Read(range.First + i);
            Tally toCome = ToCome(range.First + i) ?? default, due = cell.Fired + absent[i];
            while (next < laidShort.Count && laidShort[next].Last < range.First + i)
                next++;
            if (inner.Holds(range.First + i) && next < laidShort.Count && laidShort[next].Holds(range.First + i))
                due = Tally.Max(due, habit.Nominal);

            // Make-up shots count wherever they were fired: nothing is lost from a bin that will reach the nominal fold.
            Tally lost = Tally.Min(due - cell.Usable, habit.Nominal - cell.Usable - toCome);
            float forecast = habit.IsSteady ? Math.Max(cell.Usable.All + toCome.All, 0) : cell.Usable.All;
            outlook[i] = new(habit.Nominal.All, forecast, Tally.Min(due, habit.Nominal), lost, skipped[i], toCome.All > 0.5);
        }
        return outlook;
    }

    public IEnumerable<MissingShot> Missing(BinRange range) => Absent(range).Select(absent => absent.Shot);

    public IEnumerable<Site> SourcesOver(BinRange range) =>
        shots.Take(IndexAt(range.First)..IndexAt(range.Last)).Select(shot => shot.Source);

    /// <summary>On a bend the path is the shorter way between two sources, and past a skid the longer.</summary>
    private static double Gap(FiredShot a, FiredShot b) =>
        Math.Min(b.Along - a.Along, b.Source.Position!.Value.Minus(a.Source.Position!.Value).Length());

    private static Station? StationBetween(Station? before, Station? after, int place, int steps)
    {
        if ((before, after) is not ({ } a, { } b) || a.Line != b.Line)
            return null;

        // Numbers that merely count the shots leave no room for the skipped ones.
        double halves = 2 * (b.Point - a.Point) / steps;
        return Math.Abs(halves) > 0.9 ? new(a.Line, a.Point + (Math.Round(halves * place) / 2)) : null;
    }

    private bool Waits(FiredShot before, FiredShot after) =>
        fronts.Awaits(before.Front, new(before.Along, 0), after.Front, new(after.Along, 0));

    /// <summary>Each later shot lays over a bin the trace that the leading shot has one more step behind it.</summary>
    /// <param name="room">Bins that the source may still advance.</param>
    private Tally Ahead(FiredShot lead, int toward, double room, int bin)
    {
        double step = habit!.Step / binWidth, density = lead.Traces.All / lead.Bins.Count;
        double source = toward * lead.Along / binWidth, at = (toward * bin) - (step / 2);
        (double low, double high) = toward > 0
            ? (lead.Bins.First - 0.5, lead.Bins.Last + 0.5)
            : (-lead.Bins.Last - 0.5, -lead.Bins.First + 0.5);
        low = Math.Max(low, at - room);
        high = Math.Min(high, at);
        if (high <= low)
            return default;
        double Within(double offset) =>
            Math.Max(0, Math.Min(high, source + (offset / 2 / binWidth)) - Math.Max(low, source - (offset / 2 / binWidth)));
        return new Tally(
            (float)(high - low), (float)Within(spread.NearLimit), (float)(high - low - Within(spread.FarLimit))) * (density / step);
    }

    private int IndexAt(int bin) => Sorted.FirstNotBelow(shots, shot => shot.Along, bin * binWidth);

    private BinRange Around(FiredShot shot) => new BinRange((int)(shot.Along / binWidth), (int)(shot.Along / binWidth)).Widened(Reach);

    private void Turn(int toward)
    {
        if (direction != toward)
        {
            touched.Add(Around(shots[0]));
            touched.Add(Around(shots[^1]));
        }
        direction = toward;
    }

    private void TouchAround(int index)
    {
        changes++;
        touched.Add(Around(shots[Math.Max(index - 1, 0)]).Join(Around(shots[Math.Min(index + 1, shots.Count - 1)])));
    }

    private IEnumerable<(MissingShot Shot, BinRange Bins, float Traces)> Absent(BinRange range)
    {
        if (habit is not { Step: var step })
            yield break;
        long order = 0;
        for (int i = Math.Max(IndexAt(range.First - Reach) - 1, 0), end = IndexAt(range.Last + Reach); i < end;)
        {
            // Repeat blows at one station are one place, which any good one of them fills.
            FiredShot here = shots[i];
            bool isFilled = false;
            for (double first = here.Along; i < shots.Count && shots[i].Along - first < step / 3; i++)
                isFilled |= (here = shots[i]).IsUsable;
            if (!isFilled && here.Bins.Overlaps(range))
                yield return (new(here.Source, here.Along, true, order), here.Bins, here.Traces.All);
            order++;

            // Off the ends of a fixed spread, crews shoot at whatever distances suit them.
            if (i == shots.Count || Waits(here, shots[i]) || (!habit.Rolls && !(IsOverSpread(here) && IsOverSpread(shots[i]))))
                continue;
            FiredShot next = shots[i];
            int steps = (int)Math.Round((Gap(here, next) / step) - 0.1);
            for (int place = 1; place < steps; place++, order++)
            {
                double share = (double)place / steps, along = double.Lerp(here.Along, next.Along, share);
                var bins = new BinRange(
                    (int)Math.Round(double.Lerp(here.Bins.First, next.Bins.First, share)),
                    (int)Math.Round(double.Lerp(here.Bins.Last, next.Bins.Last, share)));
                if (!bins.Overlaps(range))
                    continue;
                Station? station = StationBetween(here.Source.Station, next.Source.Station, place, steps);
                var site = new Site { Position = binning.Frame.At(along), Station = station };
                yield return (new(site, along, false, order), bins, Math.Min(here.Traces.All, next.Traces.All));
            }
        }
    }

    private bool IsOverSpread(FiredShot shot) => shot.Bins.Widened(2).Holds((int)Math.Round(shot.Along / binWidth));

    /// <summary>Learns the habit again once a sixteenth of the shots have changed, which keeps the cost of a shot level.</summary>
    private void Relearn()
    {
        if (changes * 16 <= shots.Count)
            return;
        changes = 0;
        Habit? learnt = Learn();
        if (learnt is not null && habit is not null && learnt.IsLike(habit))
            return;
        if (learnt != habit && shots.Count > 0)
            touched.Add(Around(shots[0]).Join(Around(shots[^1])));
        habit = learnt;
    }

    /// <summary>Without the outermost at either end, which may be an odd record.</summary>
    private double Travel(Func<FiredShot, double> placeOf)
    {
        double[] places = [.. shots.Select(placeOf).Order()];
        int odd = places.Length > 4 ? 1 : 0;
        return places[^(odd + 1)] - places[odd];
    }

    private Habit? Learn()
    {
        double Middle(FiredShot shot) => (shot.Bins.First + shot.Bins.Last) * binWidth / 2;
        var pairs = shots.Zip(shots.Skip(1), (a, b) => (Gap: Gap(a, b), Shift: Middle(b) - Middle(a)))
            .Where(pair => pair.Gap > binWidth / 2).ToArray();
        double usual = pairs.Select(pair => pair.Gap).LowerMedian();
        var regular = pairs.Where(pair => Math.Abs(pair.Gap - usual) <= 0.25 * usual).ToArray();
        if (regular.Length < 2 || regular.Length < 0.6 * pairs.Length)
            return null;

        // Neighbours along the line may be of two passes, so it is the whole travel of the spread that tells whether it rolls.
        double step = regular.Average(pair => pair.Gap);
        bool rolls = Travel(shot => (2 * Middle(shot)) - shot.Along) > Travel(shot => shot.Along) / 2;
        bool isSteady = rolls && regular.Count(pair => Math.Abs(pair.Shift - step) < (0.3 * step) + (binWidth / 4)) > 0.6 * regular.Length;
        var traces = new Tally(
            (float)shots.Select(shot => (double)shot.Traces.All).LowerMedian(),
            (float)shots.Select(shot => (double)shot.Traces.Near).LowerMedian(),
            (float)shots.Select(shot => (double)shot.Traces.Far).LowerMedian());
        Tally nominal = traces * (binWidth / (rolls ? step : step / 2));
        return new(step, rolls, isSteady, traces.All, nominal with { All = MathF.Round(nominal.All, 1) });
    }

    /// <param name="IsSteady">The spread moves with every shot, so that the fold is level.</param>
    private sealed record Habit(double Step, bool Rolls, bool IsSteady, float Channels, Tally Nominal)
    {
        public bool IsLike(Habit other) => (Rolls, IsSteady) == (other.Rolls, other.IsSteady)
            && Math.Abs((Step / other.Step) - 1) < 0.01 && Math.Abs(Nominal.All - other.Nominal.All) <= 0.01 * Nominal.All;
    }
}
