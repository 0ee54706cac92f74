using Field.Acquisition;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Statics;

/// <summary>Reads the weathering off the first breaks on each side of a few shots, and off their upholes.</summary>
internal sealed class NearSurfaceSurvey
{
    /// <summary>The direct wave is at most this share as fast as the refraction that overtakes it. A mere gradient bends less.</summary>
    private const double Kink = 0.62;

    /// <summary>
    /// A direct arrival comes before the refraction's line by this share of its intercept, and by this share of a period.
    /// </summary>
    private const double EarlyOfIntercept = 0.25, EarlyPeriods = 0.2;

    /// <summary>
    /// The direct wave starts at the shot. Picks put that no later than this share of a period, and no earlier than a whole one.
    /// </summary>
    private const double LatestStart = 0.25;

    /// <summary>Metres a second between which the first arrival is through water.</summary>
    private const double SlowestWater = 1400, FastestWater = 1600;

    /// <summary>Picks that give a refraction's line: at least so many, and a fifth of a side's.</summary>
    private const int FewestRefracted = 6;

    /// <summary>In a hole that ends in rock, the delay of the refraction is under this share of the uphole time.</summary>
    private const double ReachesRock = 1.1;

    /// <summary>The weathering is never taken to be faster than this share of the rock.</summary>
    public const double MostOfRock = 0.7;

    private readonly Site[] sources;
    private readonly (double Offset, double Time)[][] sides;
    private readonly bool hasWater, mayBeTowed;

    public NearSurfaceSurvey(IReadOnlyList<CheckedShot> shots)
    {
        sources = [.. shots.Select(shot => shot.Record.Header.Source)];
        Site[] receivers = [.. shots.SelectMany(shot => shot.Record.Header.Traces).Select(trace => trace.Receiver)];
        sides = [.. shots.SelectMany(Sides).Where(side => side.Length >= FewestRefracted)];
        hasWater = sources.Concat(receivers).Any(site => site.WaterDepth > 0);
        // No header says "streamer". It has no stations and no ground under it, and lies to one side of its source.
        mayBeTowed = sides.Length <= shots.Count && receivers.All(site => site is { Station: null, Elevation: null or <= 0 });
        SuppliedStatic = Robust.Median(receivers.Select(site => site.Static ?? double.NaN));
    }

    /// <summary>The receivers' median; NaN where none is supplied.</summary>
    public double SuppliedStatic { get; }

    /// <param name="rock">The speed of the first breaks near the source.</param>
    /// <returns>The ground, and the refractor's velocity where direct arrivals have made <paramref name="rock"/> too low.</returns>
    public (NearSurface Ground, double Rock) Read(StaticsSettings settings, double period, double rock, bool isAtSea)
    {
        Branches[] all = [.. sides.Select(side => Part(side, period))], kinked = Array.FindAll(all, side => side.Direct > 0);
        bool hasDirect = kinked.Length > 0 && 2 * kinked.Length >= all.Length;
        Branches[] used = hasDirect ? kinked : all;
        double lead = hasDirect ? Robust.Median(kinked.Select(side => side.Lead)) : 0;
        double direct = hasDirect ? Robust.Median(kinked.Select(side => side.Direct)) : double.NaN;
        rock = direct > Kink * rock ? Robust.Median(kinked.Select(side => side.Refractor)) : rock;
        double delay = (Robust.Median(used.Select(side => side.Intercept)) - lead) / 2;

        Site[] holes = Array.FindAll(sources, source => source is { UpholeTime: > 0, Depth: > 0 });
        double uphole = Robust.Median(holes.Select(hole => (double)hole.UpholeTime!)),
            depth = Robust.Median(holes.Select(hole => (double)hole.Depth!));
        bool reachRock = holes.Length > 0 && !(delay > ReachesRock * uphole);
        // A shot in the rock has no delay of its own, so with its uphole time added the intercept is that time and the receiver's delay.
        double ratio = (uphole - (depth / rock)) / ((2 * delay) - uphole), byHoles = depth / uphole;
        if (reachRock && ratio is > 0 and < 1)
            byHoles = Math.Clamp(rock * (1 - (ratio * ratio)) / (1 + (ratio * ratio)), Math.Min(byHoles, NearSurface.Assumed) / 2, byHoles);
        var (velocity, evidence) = settings.WeatheringMps is { } set ? (set, VelocityEvidence.Setting)
            : hasDirect ? (direct, VelocityEvidence.DirectArrivals)
            : byHoles < MostOfRock * rock ? (byHoles, VelocityEvidence.Upholes)
            : (Math.Min(NearSurface.Assumed, rock / 2), VelocityEvidence.Assumed);
        return (new NearSurface
        {
            Use = settings.Use == StaticsSource.Supplied && double.IsNaN(SuppliedStatic) ? StaticsSource.Refraction : settings.Use,
            IsLand = !(isAtSea || hasWater || (mayBeTowed && rock is > SlowestWater and < FastestWater)),
            WeatheringVelocity = evidence is VelocityEvidence.Setting or VelocityEvidence.Assumed ? velocity : Rounded(velocity),
            Evidence = evidence,
            HasLayer = hasDirect || delay > period / 8,
            DirectIntercept = hasDirect ? Math.Round(16 * lead / period) * period / 16 : double.NaN,
            DirectVelocity = Rounded(direct),
            HolesReachRock = reachRock,
        }, rock);

        // In steps of 4%, so that other sample shots of one line come to the same.
        static double Rounded(double speed) => Math.Round(Math.Pow(2, Math.Round(16 * Math.Log2(speed)) / 16));
    }

    /// <summary>The picks on each side of the source, nearest first, as from a source at the surface.</summary>
    private static IEnumerable<(double Offset, double Time)[]> Sides(CheckedShot shot)
    {
        ShotHeader header = shot.Record.Header;
        int[] picked = [.. Enumerable.Range(0, header.Traces.Length)
            .Where(i => shot.Verdict.IsTraceUsable(i) && shot.Verdict.Traces[i].Weight > 0 && header.Midpoint(i) is not null
            && header.Offset(i) > 0)
            .OrderBy(i => header.Offset(i))];
        Point Away(int i) => header.Traces[i].Receiver.Position!.Value is var at && header.Source.Position is { } from
            ? new(at.X - from.X, at.Y - from.Y) : default;
        return picked.GroupBy(i => (Away(i).X * Away(picked[^1]).X) + (Away(i).Y * Away(picked[^1]).Y) > 0).Select(side => side.Select(i =>
            (header.Offset(i)!.Value, (double)shot.Verdict.Traces[i].FirstBreak - header.Traces[i]
                .AppliedStatic + (header.Source.UpholeTime ?? 0))).ToArray());
    }

    /// <summary>The direct arrivals are the most picks that all come before the line through those after them.</summary>
    private static Branches Part((double Offset, double Time)[] side, double period)
    {
        int count = Math.Max(FewestRefracted, side.Length / 5);
        (double Value, double Slope) Line(int from, int most) => Robust.Line(
            [.. side.Skip(from).Take(most).Select(pick => pick.Offset)], [.. side.Skip(from).Take(most).Select(pick => pick.Time)], 0);
        (double intercept, double slope) = Line(0, count);
        Branches found = new(intercept, 1 / slope, 0, 0);
        for (int n = 1; n + FewestRefracted <= side.Length && 2 * n <= side.Length; n++)
        {
            // The pick next to the crossover may be of either wave.
            (intercept, slope) = Line(n + 1, count);
            (double lead, double slowness) = n > 1 ? Line(0, n) : (0, side[0].Time / side[0].Offset);
            double early = intercept + (slope * side[n - 1].Offset) - side[n - 1].Time;
            if (slope > 0 && slope < Kink * slowness && early > Math.Max(EarlyOfIntercept * (intercept - lead), EarlyPeriods * period)
                && lead > -period && lead < LatestStart * period)
                found = new(intercept, 1 / slope, 1 / slowness, lead);
        }
        return found;
    }

    /// <param name="Direct">The direct wave's speed, or zero where there is none.</param>
    /// <param name="Lead">The direct wave's time at no offset, which is the picks' own error.</param>
    private readonly record struct Branches(double Intercept, double Refractor, double Direct, double Lead);
}
