using System.Runtime.InteropServices;

namespace Field.Acquisition.Formats;

/// <summary>
/// Makes sense of one shot's coordinates and offsets as the file gives them, and brings them to metres. Zeros that mean "not entered"
/// become null, degrees are projected, and a contradiction is mended or reported. The traces are changed in place, and
/// become the shot's own.
/// </summary>
internal sealed class ShotPositions(ShotHeader shot, TraceHeader[] traces, ReaderSettings settings, List<string> warnings)
{
    private const double MetresPerDegree = 111_320;

    /// <summary>Of a coordinate that is stored as a float, and so has no scalar to tell it.</summary>
    private const double FinestStep = 1e-6;

    private readonly double unit = shot.Unit?.InMetres ?? 1;
    private Site source = shot.Source;

    /// <param name="scale">What the file's scalar multiplied the coordinates by.</param>
    public ShotHeader Settle(CoordinateKind kind, double scale)
    {
        DropUnsetValues();
        source = InMetres(source);
        for (int i = 0; i < traces.Length; i++)
            traces[i] = traces[i] with { Receiver = InMetres(traces[i].Receiver), StatedOffset = (float?)(traces[i].StatedOffset * unit) };
        double step = CoarseCoordinates.Step([.. Positions()], Math.Min(scale, FinestStep));
        (int Zone, double Metres)? angles = TryProject(kind);
        if (angles is null)
            Move(point => new Point(point.X * unit, point.Y * unit));
        DropFarOrigins();
        if (source.Position is { } stated && CoarseCoordinates.Mend(stated, traces, step * (angles?.Metres ?? unit), unit) is { } better)
        {
            source = source with { Position = better };
            warnings.Add("The coordinates are coarsely rounded, so the stations were placed along them by the stated offsets.");
        }
        CompareWithOffsets(scale);
        // A projection gives metres, whatever the file's unit of length.
        return shot with
        {
            Source = source,
            Traces = ImmutableCollectionsMarshal.AsImmutableArray(traces),
            UtmZone = angles?.Zone,
            Unit = angles is null ? shot.Unit : SurveyUnit.Metres,
        };
    }

    private Site InMetres(Site site) => site with
    {
        Elevation = (float?)(site.Elevation * unit),
        Depth = (float?)(site.Depth * unit),
        WaterDepth = (float?)(site.WaterDepth * unit),
    };

    private void DropUnsetValues()
    {
        bool noOffsets = traces.All(trace => trace.StatedOffset is null or 0);
        bool noElevations = source.Elevation is null or 0 && traces.All(trace => trace.Receiver.Elevation is null or 0);
        Point? first = traces[0].Receiver.Position;
        Point? placed =
            traces.Select(trace => trace.Receiver.Position).FirstOrDefault(point => point is not null && point != default(Point));
        // Up to four components share a station; more receivers than that in one place were never given their own.
        bool heaped = placed is null || traces.Length > 4 && traces.All(trace => trace.Receiver.Position == first);
        if (heaped && placed is not null)
            warnings.Add("Every receiver has the same coordinates, so they were ignored.");
        // One station may well stand at 0, 0, but not more receivers than stand anywhere else.
        bool zeroIsUnset = heaped || traces.Count(trace => trace.Receiver.Position == default(Point))
            > traces.Count(trace => trace.Receiver.Position == placed);

        if (heaped && source.Position == default(Point))
            source = source with { Position = null };
        if (noElevations)
            source = source with { Elevation = null };
        for (int i = 0; i < traces.Length; i++)
        {
            Site receiver = traces[i].Receiver;
            if (heaped || zeroIsUnset && receiver.Position == default(Point))
                receiver = receiver with { Position = null };
            traces[i] = traces[i] with
            {
                Receiver = noElevations ? receiver with { Elevation = null } : receiver,
                StatedOffset = noOffsets ? null : traces[i].StatedOffset,
            };
        }
    }

    /// <summary>0, 0 is a place only on a local grid, where the rest of the shot lies near it.</summary>
    private void DropFarOrigins()
    {
        const double Near = 20_000;
        Point[] others = [.. Positions().Where(point => point != default)];
        if (others.Length > 0 && others.Min(point => point.DistanceTo(default)) > Near && !IsOriginBorneOut())
            Move(point => point == default ? null : point);
    }

    /// <summary>
    /// With a wrong scalar a true origin looks far away, but the offsets are still in proportion to the distances from it.
    /// </summary>
    private bool IsOriginBorneOut() => source.Position == default(Point) && Ratio(point => point) is { Steady: true };

    /// <returns>The zone, and the metres in one of the file's units of latitude; null where the coordinates are lengths.</returns>
    private (int Zone, double Metres)? TryProject(CoordinateKind declared)
    {
        Point[] points = [.. Positions().Where(point => point != default)];
        if (points.Length == 0)
            return null;
        bool fitsAsLengths = Ratio(point => new Point(point.X * unit, point.Y * unit)) is { Agrees: true };
        ReadOnlySpan<CoordinateKind> kinds = fitsAsLengths ? [] : [declared, CoordinateKind.Degrees, CoordinateKind.ArcSeconds];
        foreach (CoordinateKind kind in kinds)
        {
            if (kind == CoordinateKind.Length
                || !points.All(point => ToDegrees(point, kind) is { X: >= -180 and <= 360, Y: > -85 and < 85 }))
                continue;
            int zone = settings.UtmZone ?? Utm.ZoneOf(ToDegrees(points[0], kind));
            Point? Project(Point point) => point != default && Utm.Project(ToDegrees(point, kind), zone) is var projected
                ? HeaderValues.Position(projected.X, projected.Y)
                : null;

            // Undeclared angles must give the stated offsets or, with none, put the receivers within a centimetre of one another.
            bool fits = kind == declared || Ratio(Project) switch
            {
                { } ratio => ratio.Agrees && ratio.Steady && Math.Abs(ratio.Median - 1) < 0.02,
                null => kind == CoordinateKind.Degrees && points.Length > 4 && points.Max(points[0].DistanceTo) < 0.002 * points.Length,
            };
            if (!fits)
                continue;
            Move(Project);
            warnings.Add($"The coordinates are longitude and latitude; they were projected to {Utm.Name(zone)} on WGS 84.");
            return (zone, kind == CoordinateKind.Degrees ? MetresPerDegree : MetresPerDegree / 3600);
        }
        if (declared != CoordinateKind.Length)
            warnings.Add("The header calls the coordinates angles, but they can only be lengths and were read so.");
        return null;
    }

    private static Point ToDegrees(Point point, CoordinateKind kind) => kind switch
    {
        CoordinateKind.ArcSeconds => new Point(point.X / 3600, point.Y / 3600),
        CoordinateKind.DegreesMinutesSeconds => new Point(FromSexagesimal(point.X), FromSexagesimal(point.Y)),
        _ => point,
    };

    private static double FromSexagesimal(double packed) =>
        Math.Truncate(packed / 10000) + Math.Truncate(packed % 10000 / 100) / 60 + packed % 100 / 3600;

    private void CompareWithOffsets(double scale)
    {
        if (Ratio(point => point) is not { Agrees: false } ratio)
            return;
        double power = Math.Pow(10, Math.Round(Math.Log10(ratio.Median)));
        if (!ratio.Steady || power == 1 || Math.Abs(ratio.Median / power - 1) > 0.05)
        {
            bool feet = ratio.Steady && Math.Abs(Math.Abs(Math.Log(ratio.Median)) + Math.Log(SurveyUnit.Feet.InMetres)) < 0.03;
            warnings.Add(feet
                ? "Coordinates and offsets differ as feet and metres do. The coordinates were used; "
                    + "if they are in the other unit, set unit under [reader]."
                : "The coordinates contradict the offsets in the headers. The coordinates were used.");
        }
        else if (TrustsOffsets(power, scale))
        {
            Move(point => new Point(point.X / power, point.Y / power));
            warnings.Add($"The coordinates give {power:0.######} times the stated offsets, so their scalar was taken to be wrong "
                + "and they were rescaled; trust under [reader] overrules this.");
        }
        else
        {
            for (int i = 0; i < traces.Length; i++)
                traces[i] = traces[i] with { StatedOffset = (float?)(traces[i].StatedOffset * power) };
            warnings.Add(
                $"The coordinates give {power:0.######} times the stated offsets, and were believed; trust under [reader] overrules this.");
        }
    }

    /// <summary>
    /// The standard gives offsets no scalar, so they are the harder to get wrong, unless the writer scaled them like the coordinates.
    /// Then the record's length decides: the far offset over it is some hundreds of metres a second, from hammer lines to streamers.
    /// </summary>
    private bool TrustsOffsets(double power, double scale)
    {
        const double UsualReach = 300;
        if (settings.Trust != PositionTrust.Auto || settings.CoordinateScalar is not null)
            return settings.Trust == PositionTrust.Offsets;
        double reach = traces.Max(trace => Math.Abs(trace.StatedOffset ?? 0)) / (shot.SampleCount * shot.SampleInterval) / UsualReach;
        return Math.Abs(power / scale - 1) > 0.01 || Math.Abs(Math.Log(reach)) < Math.Abs(Math.Log(reach * power));
    }

    /// <summary>Distance over stated offset: its median, whether most traces share that, and whether for most it is about 1.</summary>
    private (double Median, bool Steady, bool Agrees)? Ratio(Func<Point, Point?> map)
    {
        if (this.source.Position is not { } from || map(from) is not { } source)
            return null;
        List<(double Distance, double Stated)> pairs = [];
        foreach (TraceHeader trace in traces)
        {
            if (trace is { StatedOffset: not 0 and { } stated, Receiver.Position: { } at } && map(at) is { } receiver)
                pairs.Add((source.DistanceTo(receiver), Math.Abs(stated)));
        }
        if (pairs.Count == 0)
            return null;
        double median = pairs.Select(pair => pair.Distance / pair.Stated).Order().ElementAt(pairs.Count / 2);
        // Offsets are whole units, and may be nominal.
        bool Most(double factor, double share) =>
            pairs.Count(pair => Math.Abs(pair.Distance / factor - pair.Stated) <= share * pair.Stated + unit) > 0.7 * pairs.Count;
        return (median, pairs.Count >= 3 && median > 0 && Most(median, 0.03), Most(1, 0.1));
    }

    private IEnumerable<Point> Positions() =>
        traces.Select(trace => trace.Receiver.Position).Prepend(source.Position).Where(at => at is not null).Select(at => at!.Value);

    private void Move(Func<Point, Point?> map)
    {
        this.source = this.source with { Position = this.source.Position is { } source ? map(source) : null };
        for (int i = 0; i < traces.Length; i++)
        {
            if (traces[i].Receiver.Position is { } position)
                traces[i] = traces[i] with { Receiver = traces[i].Receiver with { Position = map(position) } };
        }
    }
}
