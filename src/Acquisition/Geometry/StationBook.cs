using System.Globalization;
using System.Runtime.InteropServices;

namespace Field.Acquisition.Geometry;

/// <summary>The surveyed sources or the surveyed receivers, found by name or by place. It is filled once and then only read.</summary>
internal sealed class StationBook
{
    private readonly List<Site> sites;
    private readonly Dictionary<Station, int> byName;

    /// <summary>Of each site. A large plan reads them a hundred million times, so they lie close together.</summary>
    private readonly List<Point> places;

    /// <summary>For each site, how many before it in the list are the stations before it on its line, numbered in ones.</summary>
    private readonly List<int> runBefore;

    /// <summary>The lines that use each point number.</summary>
    private readonly Dictionary<double, List<int>> byPoint;
    private readonly HashSet<string> lines;

    // Made when first needed. Two threads that both do so make the same.
    private int[]? byEasting, byNumber;

    /// <param name="earlier">It starts with that book's sites, and leaves that book as it is.</param>
    public StationBook(StationBook? earlier = null)
    {
        sites = [.. earlier?.sites ?? []];
        places = [.. earlier?.places ?? []];
        runBefore = [.. earlier?.runBefore ?? []];
        byName = new(earlier?.byName ?? []);
        byPoint = earlier?.byPoint.ToDictionary(point => point.Key, point => point.Value.ToList()) ?? [];
        lines = [.. earlier?.lines ?? []];
    }

    /// <summary>In the order of the files. Each has a station and a position.</summary>
    public IReadOnlyList<Site> Sites => sites;

    /// <summary>One spelling for "100", "100.00" and "0100", and for any letter case.</summary>
    public static string LineName(string text) => IsNumber(text.Replace(',', '.'), out double number)
        ? number.ToString("0.##", CultureInfo.InvariantCulture)
        : text.Trim().ToUpperInvariant();

    /// <summary>Gives the site that it replaces, if there was one of that name.</summary>
    public Site? Add(Site site)
    {
        Station station = Rounded(site.Station!.Value);
        site = site with { Station = station };
        if (byName.TryGetValue(station, out int known))
        {
            places[known] = site.Position!.Value;
            (site, sites[known]) = (sites[known], site);
            return site;
        }
        byName[station] = sites.Count;
        if (!byPoint.TryGetValue(station.Point, out List<int>? sharing))
            byPoint[station.Point] = sharing = [];
        sharing.Add(sites.Count);
        lines.Add(station.Line);
        runBefore.Add(sites is [.., var last] && last.Station == station with { Point = station.Point - 1 } ? runBefore[^1] + 1 : 0);
        places.Add(site.Position!.Value);
        sites.Add(site);
        return null;
    }

    /// <summary>The positions of a run whose stations stand side by side in the list, as nearly all do. Otherwise it is empty.</summary>
    public ReadOnlySpan<Point> PlacesOf(ChannelRun run) =>
        run.StationStep == 1 && byName.TryGetValue(run[run.Count - 1], out int last) && runBefore[last] >= run.Count - 1
            ? CollectionsMarshal.AsSpan(places).Slice(last + 1 - run.Count, run.Count)
            : [];

    /// <summary>Recorders often leave out the line or the index, so a name that can mean only one station finds it.</summary>
    public Site? Find(Station? name)
    {
        if (name is not { } station)
            return null;
        if (byName.TryGetValue(station = Rounded(station), out int exact))
            return sites[exact];
        if (!byPoint.TryGetValue(station.Point, out List<int>? sharing))
            return null;
        string line = LineName(station.Line);
        if (line.Length == 0 || !lines.Contains(line))
        {
            // A recorder cannot store a line name such as "LINE_001", but line 7 is never line 8.
            string only = sites[sharing[0]].Station!.Value.Line;
            if (sharing.Exists(i => sites[i].Station!.Value.Line != only) || (line is not ("" or "0") && IsNumber(only, out _)))
                return null;
            line = only;
        }
        if (byName.TryGetValue(station with { Line = line }, out exact))
            return sites[exact];
        int any = sharing.FindIndex(i => sites[i].Station!.Value.Line == line);
        return any < 0 ? null : sites[sharing[any]];
    }

    /// <summary>A source between two pegs of a single line, or off its end by no more than its length.</summary>
    public Site? Interpolate(Station? name)
    {
        if (name is not { } station || lines.Count != 1 || sites.Count < 2)
            return null;
        int[] order = byNumber ??= [.. Enumerable.Range(0, sites.Count).OrderBy(i => sites[i].Station!.Value.Point)];
        double Number(int rank) => sites[order[rank]].Station!.Value.Point;
        double length = Number(order.Length - 1) - Number(0);
        int above = Sorted.FirstNotBelow(order, i => sites[i].Station!.Value.Point, station.Point);
        (int from, int to) = above == 0 || above == order.Length ? (0, order.Length - 1) : (above - 1, above);
        if (Number(from) == Number(to) || !(station.Point >= Number(0) - length && station.Point <= Number(order.Length - 1) + length))
            return null;
        double share = (station.Point - Number(from)) / (Number(to) - Number(from));
        Site a = sites[order[from]], b = sites[order[to]];
        Point p = a.Position!.Value, q = b.Position!.Value;
        return new Site
        {
            Station = Rounded(station) with { Line = a.Station!.Value.Line },
            Position = new(double.Lerp(p.X, q.X, share), double.Lerp(p.Y, q.Y, share)),
            Elevation = a.Elevation + ((b.Elevation - a.Elevation) * (float)Math.Clamp(share, 0, 1)),
        };
    }

    public Site? Nearest(Point? place, double within)
    {
        if (place is not { } point)
            return null;
        int[] order = byEasting ??= [.. Enumerable.Range(0, sites.Count).OrderBy(i => sites[i].Position!.Value.X)];
        Point At(int rank) => sites[order[rank]].Position!.Value;
        Site? nearest = null;
        int first = Sorted.FirstNotBelow(order, i => sites[i].Position!.Value.X, point.X - within);
        for (int rank = first; rank < order.Length && At(rank).X <= point.X + within; rank++)
        {
            if (Math.Abs(At(rank).Y - point.Y) <= within && At(rank).DistanceTo(point) is var distance && distance <= within)
            {
                nearest = sites[order[rank]];
                within = distance;
            }
        }
        return nearest;
    }

    /// <summary>The median distance between stations that follow each other; null with fewer than two.</summary>
    public double? Spacing()
    {
        double[] steps = [.. sites.Zip(sites.Skip(1), (a, b) => a.Position!.Value.DistanceTo(b.Position!.Value)).Where(d => d > 0).Order()];
        return steps.Length == 0 ? null : steps[steps.Length / 2];
    }

    private static Station Rounded(Station station) => station with { Point = Math.Round(station.Point, 2) + 0.0 };

    private static bool IsNumber(string text, out double number) => double.TryParse(
        text, NumberStyles.Integer | NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out number) && double.IsFinite(number);
}
