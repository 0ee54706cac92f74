using System.Runtime.InteropServices;
using Field.Acquisition;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;

namespace Field.Realtime.Coverage;

/// <summary>The size of a usual shot, in metres.</summary>
/// <param name="Interval">Between receivers; null where there is only one.</param>
internal sealed record UsualSpread(double? Interval, double Length, double NearestOffset, double FarthestOffset)
{
    /// <summary>The nearest fifth of the offsets ends here.</summary>
    public double NearLimit => double.Lerp(NearestOffset, FarthestOffset, 0.2);

    /// <summary>The farthest fifth begins here.</summary>
    public double FarLimit => double.Lerp(NearestOffset, FarthestOffset, 0.8);

    /// <summary>A spread farther than this from all the others is taken for a wrong coordinate.</summary>
    public double Jump => Math.Max(10 * Length, 1000);
}

/// <summary>A frame worked out from a set of shots, and the means to tell whether it is worth binning everything anew for it.</summary>
internal sealed class FrameFit
{
    /// <summary>No spread or offset spans more bins than this, whatever the coordinates and the settings say.</summary>
    public const int MostBins = 100_000;

    private readonly ShotLayout[] shots;
    private readonly double maxOffset, binWidth;

    /// <param name="layouts">At least one, each with receivers.</param>
    /// <param name="listed">A plan's receivers in the order of its files; null where the shots are records.</param>
    public FrameFit(IReadOnlyList<ShotLayout> layouts, IReadOnlyList<Site>? listed, CoverageSettings settings)
    {
        shots = MainGroup(layouts);
        ShotLayout[] few = [.. shots.Where((_, i) => i % ((shots.Length + 15) / 16) == 0)];
        SurveyUnit unit = shots[0].Unit ?? SurveyUnit.Metres;
        double? interval = IntervalOf([.. few.Select(shot => shot.Shape)], unit)
            ?? IntervalOf([new(shots.Select(shot => shot.Source))], unit);
        double length = few.Select(shot => Math.Min(shot.Shape.Length, 4 * shot.Receivers.Length * (interval ?? 0))).LowerMedian();
        binWidth = Math.Max(settings.BinWidthM ?? (interval ?? 2) / 2, Math.Max(0.01, 4 * length / MostBins));
        length = Math.Max(length, 16 * binWidth);

        // Three shots that agree on a long offset are believed.
        double usualOffset = shots.Length < 3 ? 0 : few.Select(shot => shot.Shape.Centre.Minus(shot.Source).Length()).LowerMedian();
        maxOffset = Math.Min(Math.Max(Math.Max(10 * length, 1000), 3 * usualOffset), MostBins * binWidth);
        double[][] offsets = [.. few.Select(shot => Admitted(shot).Select(shot.Offset).ToArray()).Where(some => some.Length > 0)];
        Spread = offsets.Length == 0
            ? new(interval, length, 0, length)
            : new(interval, length, offsets.Select(some => some.Min()).LowerMedian(), offsets.Select(some => some.Max()).LowerMedian());

        bool isAreal = settings.Layout == SurveyLayout.Patch
            || (settings.Layout == SurveyLayout.Auto && (2 * few.Count(shot => shot.Shape.IsAreal) > few.Length || SourcesCross()));
        Frame = (isAreal ? FitPatch(few, unit) : FitLine(listed)) with { Unit = unit, MaxOffset = maxOffset };
    }

    public LineFrame Frame { get; }

    public UsualSpread Spread { get; }

    /// <summary>Of the spreads that the frame was fitted to.</summary>
    public IEnumerable<Point> Centres => shots.Select(shot => shot.Shape.Centre);

    /// <summary>How far a line may wander before the path follows it.</summary>
    public static double Tolerance(double binWidth, UsualSpread spread) => Math.Max(2 * binWidth, spread.Length / 200);

    public bool Beats(LineFrame other)
    {
        static bool Differ(double? a, double? b, double share) => a is null != b is null || Math.Abs((a / b ?? 1) - 1) > share;
        if (Differ(Frame.BinWidth, other.BinWidth, 0.02) || Differ(Frame.CrossWidth, other.CrossWidth, 0.1) || Frame.Unit != other.Unit)
            return true;
        var (ours, theirs) = (Judge(Frame), Judge(other));
        return (ours.Centring > theirs.Centring + 0.25 && ours.Miss < theirs.Miss + binWidth)
            || theirs.Miss > (1.5 * ours.Miss) + Tolerance(binWidth, Spread)
            || theirs.Refused > ours.Refused + 0.3;
    }

    /// <summary>The shots that are linked to the most central one by no step longer than a jump.</summary>
    private static ShotLayout[] MainGroup(IReadOnlyList<ShotLayout> layouts)
    {
        ShotLayout[] few = [.. layouts.Where((_, i) => i % ((layouts.Count + 63) / 64) == 0)];
        ShotLayout central = few.MinBy(shot => few.Sum(other => other.Shape.Centre.Minus(shot.Shape.Centre).Length()))!;
        double Distance(ShotLayout shot) => shot.Shape.Centre.Minus(central.Shape.Centre).Length();
        double jump = new UsualSpread(null, central.Shape.Length, 0, 0).Jump, reach = 0;
        foreach (double distance in layouts.Select(Distance).Order())
            reach = distance <= reach + jump ? distance : reach;
        return [.. layouts.Where(shot => Distance(shot) <= reach)];
    }

    /// <summary>Crews chain round numbers, so the roundest one within the measurement's error is the interval.</summary>
    private static double? IntervalOf(SpreadShape[] shapes, SurveyUnit unit)
    {
        var measured = shapes.Select(shape => shape.Interval()).OfType<(double Metres, double Error)>().OrderBy(one => one.Metres)
            .ToArray();
        if (measured.Length == 0)
            return null;
        (double metres, double error) = measured[(measured.Length - 1) / 2];
        double value = unit.FromMetres(metres), decade = Math.Pow(10, Math.Floor(Math.Log10(value)));
        foreach (double parts in (ReadOnlySpan<double>)[1, 2, 10, 20, 40, 80])
        {
            double round = Math.Round(value / decade * parts) * decade / parts;
            if (Math.Abs((round / value) - 1) <= Math.Clamp(4 * error, 0.0006, 0.02))
                return round * unit.InMetres;
        }
        return metres;
    }

    private IEnumerable<int> Admitted(ShotLayout shot) =>
        Enumerable.Range(0, shot.Receivers.Length).Where(i => shot.Offset(i) <= maxOffset);

    private IEnumerable<Point> Midpoints() => shots.SelectMany(shot => Admitted(shot).Select(shot.Midpoint));

    private Point[] SoundSources() =>
        [.. shots.Where(shot => shot.Shape.Centre.Minus(shot.Source).Length() <= maxOffset).Select(shot => shot.Source)];

    /// <summary>A cross-spread: one receiver line, and sources that walk across it.</summary>
    private bool SourcesCross()
    {
        Point[] sources = SoundSources();
        double Extent(Point direction)
        {
            double[] places = [.. sources.Select(source => source.Minus(sources[0]).Dot(direction)).Order()];
            return places[^2] - places[1];
        }
        SpreadShape first = shots[0].Shape;
        return sources.Length >= 6 && first.Points.Length >= 6 && shots[^1].Shape.Centre.Minus(first.Centre).Length() < Spread.Length / 8
            && Extent(first.Direction.Left()) > Math.Max(Spread.Length / 8, 2 * Extent(first.Direction));
    }

    private LineFrame FitPatch(ShotLayout[] few, SurveyUnit unit)
    {
        Point direction = few[few.Length / 2].Shape.LineDirection(), origin = few[0].Shape.Points[0];
        Point[] sources = SoundSources();
        double[] steps =
            [.. sources.Zip(sources.Skip(1), (a, b) => Math.Abs(b.Minus(a).Dot(direction.Left()))).Where(step => step > binWidth / 2)];
        double usual = steps.LowerMedian(), crossWidth = binWidth;
        if (usual <= 16 * binWidth && Math.Abs((usual / (2 * binWidth)) - 1) > 0.05)
        {
            double mean = steps.Where(step => Math.Abs(step - usual) < 0.3 * usual).Average(), step = unit.FromMetres(mean);
            double round = Math.Round(mean / binWidth) * binWidth;
            crossWidth = (Math.Abs((round / mean) - 1) < 0.02 ? round : Math.Round(step, 2) * unit.InMetres) / 2;
        }
        BinPhase inline = default, crossline = default;
        foreach (Point arm in Midpoints().Select(midpoint => midpoint.Minus(origin)))
        {
            inline.Add(arm.Dot(direction) / binWidth);
            crossline.Add(arm.Dot(direction.Left()) / crossWidth);
        }
        origin = origin.Plus(direction, inline.Error * binWidth).Plus(direction.Left(), crossline.Error * crossWidth);
        Point end = origin.Plus(direction, Spread.Length);
        return new() { Path = [origin, end], BinWidth = binWidth, CrossWidth = crossWidth, IsAreal = true };
    }

    private LineFrame FitLine(IReadOnlyList<Site>? listed)
    {
        IEnumerable<Point> receivers = shots.SelectMany(shot => shot.Shape.Points);
        if (listed is { Count: > 0 })
            receivers = listed.Select(site => site.Position!.Value).Intersect(receivers);
        Point[] distinct = [.. receivers.DistinctBy(point => (Math.Round(point.X / binWidth), Math.Round(point.Y / binWidth)))];
        SpreadShape pooled = shots.Length == 1 ? shots[0].Shape : new(distinct, areInOrder: listed is { Count: > 0 });
        if (pooled.IsAreal)
            pooled = new(distinct, areInOrder: false);
        Point[] guide = pooled.Smoothed(Spread.Length);
        if (guide.Length == 1 && SoundSources() is [_, ..] sources)
            guide = [guide[0], guide[0].Midway(sources[^1])];
        if (RunsBackward(guide))
            Array.Reverse(guide);
        LinePath path = Straightened(guide);

        // Distance 0 is at the first receiver, which the smoothed line stops short of.
        path = path.Shifted([(0, -Math.Min(path.Locate(pooled.Points[0]).Along, path.Locate(pooled.Points[^1]).Along))]);
        if (listed is not null && Centroids(path) is { Length: > 4 } centroids)
        {
            LinePath through = Straightened(centroids);
            path = through.Shifted([(0, path.Locate(through.Points[0]).Along)]);
        }
        return new() { Course = Centred(path), BinWidth = binWidth };
    }

    /// <summary>Distance runs with the station numbers, or else from a streamer's tail toward its source.</summary>
    private bool RunsBackward(Point[] guide)
    {
        ShotLayout shot = shots[0];
        var path = LinePath.Through(guide);
        double first = path.Locate(shot.Receivers[0]).Along, last = path.Locate(shot.Receivers[^1]).Along;
        return (shot.SiteOf(0).Station, shot.SiteOf(shot.Receivers.Length - 1).Station) is ({ } a, { } b) && a.Point != b.Point
            ? b.Point > a.Point != last > first
            : path.Locate(shot.Source).Along < Math.Min(first, last) - binWidth;
    }

    /// <summary>The least-squares line if all the points lie near it, and else a path through them.</summary>
    private LinePath Straightened(Point[] points)
    {
        Point mean = Plane.Mean(points), chord = points[^1].Minus(points[0]).Unit();
        double spread = points.Sum(point => Math.Pow(point.Minus(mean).Dot(chord), 2));
        double skew = points.Sum(point => point.Minus(mean).Dot(chord) * point.Minus(mean).Dot(chord.Left()));
        Point direction = chord.Plus(chord.Left(), spread > 0 ? skew / spread : 0).Unit();
        return points.All(point => Math.Abs(point.Minus(mean).Dot(direction.Left())) <= Tolerance(binWidth, Spread))
            ? LinePath.Through(new[] { points[0], points[^1] }.Select(end => mean.Plus(direction, end.Minus(mean).Dot(direction))))
            : LinePath.Through(Plane.Rounded(points));
    }

    /// <summary>The mean midpoint of each short stretch, smoothed. Sideways only, so that uneven fold does not bunch the points.</summary>
    private Point[] Centroids(LinePath path)
    {
        double stride = Math.Max(Spread.Length / 16, 4 * binWidth);
        var sums = new Dictionary<long, (double Across, int Count)>();
        foreach (Footing footing in Midpoints().Select(path.Locate))
        {
            long key = (long)Math.Round(footing.Along / stride);
            var sum = sums.GetValueOrDefault(key);
            sums[key] = (sum.Across + footing.Across, sum.Count + 1);
        }
        return [.. sums.Keys.Order().Select(key =>
        {
            var near = Enumerable.Range(-2, 5).Select(step => (Sum: sums.GetValueOrDefault(key + step), Weight: 3 - Math.Abs(step)))
                .ToArray();
            return path.At(key * stride, near.Sum(one => one.Weight * one.Sum.Across) / near.Sum(one => one.Weight * one.Sum.Count));
        })];
    }

    /// <summary>
    /// Shifts the distances so that midpoints lie at the centres of bins: by one amount, or by one that follows their drift.
    /// </summary>
    private LinePath Centred(LinePath path)
    {
        const int Window = 48;
        BinPhase whole = default;
        var windows = new Dictionary<long, BinPhase>();
        foreach (double bins in Midpoints().Select(midpoint => path.Locate(midpoint).Along / binWidth))
        {
            whole.Add(bins);
            CollectionsMarshal.GetValueRefOrAddDefault(windows, (long)Math.Round(bins / Window), out _).Add(bins);
        }
        var shifts = new List<(double Along, double Shift)>();
        double error = whole.Error, widest = 0;
        var telling = windows.Where(window => window.Value is { Coherence: > 0.5, Count: >= Window });
        foreach ((long key, BinPhase phase) in telling.OrderBy(window => window.Key))
        {
            error += Math.IEEERemainder(phase.Error - error, 1);
            widest = Math.Max(widest, Math.Abs(error - whole.Error));
            shifts.Add((key * Window * binWidth, -error * binWidth));
        }
        return path.Shifted(widest < 0.12 ? [(0, -whole.Error * binWidth)] : shifts);
    }

    private (double Centring, double Miss, double Refused) Judge(LineFrame frame)
    {
        BinPhase inline = default, crossline = default;
        double miss = 0, refused = 0;
        foreach (ShotLayout shot in shots)
        {
            refused += shot.Shape.Centre.Minus(shot.Source).Length() > frame.MaxOffset ? 1.0 / shots.Length : 0;
            foreach (Footing footing in Admitted(shot).Select(i => frame.Course.Locate(shot.Midpoint(i))))
            {
                inline.Add(footing.Along / frame.BinWidth);
                if (frame.CrossWidth is { } width)
                    crossline.Add(footing.Across / width);
                else
                    miss += footing.Across * footing.Across;
            }
        }
        return (inline.Centring + crossline.Centring, Math.Sqrt(miss / Math.Max(inline.Count, 1)), refused);
    }
}
