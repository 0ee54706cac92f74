using Field.Acquisition;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Refraction;
using Field.Realtime.Shots;

namespace Field.Realtime.Statics;

/// <summary>Reads the ground under a whole survey off the first breaks and the upholes of a few shots.</summary>
internal sealed class NearSurfaceSurvey
{
    /// <summary>Metres a second between which the first arrival is through water.</summary>
    private const double SlowestWater = 1400, FastestWater = 1600;

    /// <summary>In a hole that ends in rock, the delay of the refraction is under this share of the uphole time.</summary>
    private const double ReachesRock = 1.1;

    /// <summary>A shorter delay, in periods, is as likely the picker's as the ground's.</summary>
    private const double LeastDelay = 1 / 8.0;

    private readonly Site[] holes;

    /// <summary>As from a source at the surface.</summary>
    private readonly (double Offset, double Time)[] picks;

    private readonly bool hasWater, mayBeTowed;

    public NearSurfaceSurvey(IReadOnlyList<CheckedShot> shots)
    {
        Site[] sources = [.. shots.Select(shot => shot.Record.Header.Source)];
        Site[] receivers = [.. shots.SelectMany(shot => shot.Record.Header.Traces).Select(trace => trace.Receiver)];
        holes = Array.FindAll(sources, source => source is { UpholeTime: > 0, Depth: > 0 });
        picks = [.. shots.SelectMany(PicksOf)];
        hasWater = sources.Concat(receivers).Any(site => site.WaterDepth > 0);

        // No header says "streamer". It has no stations and no ground under it, and lies to one side of its source.
        mayBeTowed =
            shots.All(shot => IsOffEnd(shot.Record.Header)) && receivers.All(site => site is { Station: null, Elevation: null or <= 0 });
        SuppliedStatic = Robust.Median(receivers.Select(site => site.Static ?? double.NaN));
    }

    /// <summary>The receivers' median; NaN where none is supplied.</summary>
    public double SuppliedStatic { get; }

    /// <param name="nearSpeed">Of the first breaks near the source.</param>
    /// <returns>The ground, and the velocity of the rock under its weathering.</returns>
    public (NearSurface Ground, double Rock) Read(StaticsSettings settings, SectionGrid grid, double period, double nearSpeed, bool isAtSea)
    {
        NearSurface ground = new()
        {
            Use = settings.Use == StaticsSource.Supplied && double.IsNaN(SuppliedStatic) ? StaticsSource.Refraction : settings.Use,
            IsLand = !(isAtSea || hasWater || (mayBeTowed && nearSpeed is > SlowestWater and < FastestWater)),
            WeatheringVelocity = settings.WeatheringMps ?? Math.Min(TimeCurve.AssumedSoil, nearSpeed / 2),
            Evidence = settings.WeatheringMps is null ? VelocityEvidence.Assumed : VelocityEvidence.Setting,
            HolesReachRock = holes.Length > 0,
        };
        if (!ground.IsLand || TimeCurve.Of(picks, settings.WeatheringMps) is not { } curve)
            return (ground, nearSpeed);

        StartingColumn start = StartingColumn.Of(curve, grid, period);
        SectionColumn column = new(0, start.Rock, start.Weathering, []);
        double delay = column.RefractionDelay(grid);

        // The start blurs the weathering's base, so the rock's own velocity is read half a wavelength under it.
        double rock = 1 / grid.At(start.Rock, grid.Depths[start.BaseRow] + (period / start.Rock[0] / 2));
        ground = ground with
        {
            HasLayer = delay > LeastDelay * period,
            Lead = Math.Round(16 * curve.Lead / period) * period / 16,
            Crossover = Math.Round(curve.Crossover(start.Rock[0]) / grid.Spacing) * grid.Spacing,
            HolesReachRock =
                ReachesRock * Robust.Median(holes.Select(hole => (double)hole.UpholeTime!)) > curve.Intercept(start.Rock[0]) / 2,
        };
        if (!curve.HasDirectWave || !ground.HasLayer || ground.Evidence == VelocityEvidence.Setting)
            return (ground, rock);

        // In steps of 4%, so that other sample shots of one line come to the same.
        double slowness = start.Rock[0] + (column.VerticalDelay(grid) / column.Thickness(grid));
        double velocity = Math.Round(Math.Pow(2, Math.Round(-16 * Math.Log2(slowness)) / 16));
        return (ground with { WeatheringVelocity = velocity, Evidence = VelocityEvidence.DirectArrivals }, rock);
    }

    private static IEnumerable<(double Offset, double Time)> PicksOf(CheckedShot shot)
    {
        ShotHeader header = shot.Record.Header;
        return from trace in Enumerable.Range(0, header.Traces.Length)
               where shot.Verdict.IsTraceUsable(trace) && header.Midpoint(trace) is not null
               let pick = ShotBreaks.PickOf(header, shot.Verdict, trace)
               where pick.Weight > 0 && NearSurface.IsPastHole(header.Source, pick.Offset)
               select ((double)pick.Offset, (double)pick.Time + (header.Source.UpholeTime ?? 0));
    }

    private static bool IsOffEnd(ShotHeader shot)
    {
        Point[] away = [.. shot.Traces.Select(trace => trace.Receiver.Position?.Minus(shot.Source.Position ?? default)).OfType<Point>()];
        Point farthest = away.DefaultIfEmpty().MaxBy(one => one.Dot(one));
        return Array.TrueForAll(away, one => one.Dot(farthest) >= 0);
    }
}
