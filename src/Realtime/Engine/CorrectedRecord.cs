using Field.Acquisition;
using Field.Acquisition.Geometry;
using Field.Realtime.Refraction;
using Field.Realtime.Shots;

namespace Field.Realtime.Engine;

/// <summary>Applies one record's corrections as it is read. What the journal holds of its headers and samples stays as recorded.</summary>
internal static class CorrectedRecord
{
    extension(ImmutableArray<Correction> corrections)
    {
        /// <summary>Seconds that are added to its times.</summary>
        public double Shift => corrections.Latest<Correction.TimeShift>()?.Seconds ?? 0;

        /// <summary>They follow the plan, which finds a record by what the recorder said of it.</summary>
        public Placement Place(ShotHeader recorded, Func<ShotHeader, Placement> place)
        {
            Placement placement = place(recorded);
            if (corrections.IsEmpty)
                return placement;
            Correction.SourceMove? move = corrections.Latest<Correction.SourceMove>();
            if (move is not null && !placement.IsPlaced)
                placement = place(recorded with { Source = recorded.Source with { Position = move.To } });

            ShotHeader header = corrections.OfType<Correction.Rewiring>().Aggregate(placement.Header, Rewired);
            header = header with
            {
                Delay = header.Delay + corrections.Shift,
                Source = move is null ? header.Source : Moved(header, move.To),

                // A parameter test is a shot to the checks, since it is their measurements that are to be compared.
                IsTest = header.IsTest && corrections.Latest<Correction.Use>() is null,
            };
            return placement with { Header = header };
        }

        /// <summary>A parameter test keeps what was measured on it, and is charged with nothing.</summary>
        public ShotVerdict Mark(ShotVerdict verdict)
        {
            if (corrections.Latest<Correction.Use>() is not { IsTest: true })
                return verdict;
            ShotAttributes measured = verdict.Attributes;
            return verdict with
            {
                Faults = ShotFaults.Test,
                Attributes = new()
                {
                    Rms = measured.Rms,
                    Noise = measured.Noise,
                    SignalToNoiseDb = measured.SignalToNoiseDb,
                    ShallowRms = measured.ShallowRms,
                    MiddleRms = measured.MiddleRms,
                    DeepRms = measured.DeepRms,
                    DominantHz = measured.DominantHz,
                    BandwidthHz = measured.BandwidthHz,
                    Aux = measured.Aux,
                },
            };
        }
    }

    /// <param name="given">Oldest first.</param>
    /// <param name="shift">The record's, which takes them along with its samples.</param>
    public static ShotVerdict WithBreaks(ShotHeader header, ShotVerdict verdict, ImmutableArray<GivenBreak> given, double shift)
    {
        if (given.IsEmpty)
            return verdict;
        Dictionary<int, float?> times = [];
        foreach (GivenBreak one in given)
            times[one.Channel] = one.Time;
        return verdict with { Traces = [.. verdict.Traces.Select((judged, i) => WithBreak(judged, header.Traces[i]))] };

        TraceVerdict WithBreak(TraceVerdict judged, TraceHeader trace)
        {
            if (trace.Kind != TraceKind.Main || !times.TryGetValue(trace.Channel, out float? time))
                return judged;
            return time is { } seconds
                ? judged with { FirstBreak = (float)(seconds + shift + trace.AppliedStatic), Weight = Arrival.GivenWeight }
                : judged with { FirstBreak = float.NaN, Weight = 0 };
        }
    }

    /// <summary>It keeps its station, and its height above the nearest receiver.</summary>
    private static Site Moved(ShotHeader header, Point to)
    {
        float? GroundAt(Point place) => header.Traces.Select(trace => trace.Receiver).Where(site => site.Position is not null)
            .OrderBy(site => site.Position!.Value.DistanceTo(place)).FirstOrDefault().Elevation;
        Site source = header.Source;
        float rise = source.Position is { } from ? (GroundAt(to) - GroundAt(from)) ?? 0 : 0;
        return source with { Position = to, Elevation = source.Elevation + rise };
    }

    private static ShotHeader Rewired(ShotHeader header, Correction.Rewiring rewiring)
    {
        ILookup<int, int> moves = rewiring.Channels.ToLookup(moved => moved.Channel, moved => moved.Stations);
        Component main = new(header);
        TraceHeader[] traces = [.. header.Traces];
        foreach (int[] cable in new Spread(main.Header).Cables.Where(cable => cable.Length >= 2))
        {
            Site[] stations = Array.ConvertAll(cable, trace => main.Header.Traces[trace].Receiver);
            for (int k = 0; k < cable.Length; k++)
            {
                ref TraceHeader trace = ref traces[main[cable[k]]];
                if (moves[trace.Channel].FirstOrDefault() is not 0 and var by)
                    trace = trace with { Receiver = StationAt(stations, k + by), StatedOffset = null, Cdp = 0 };
            }
        }
        return header with { Traces = [.. traces] };
    }

    /// <summary>Beyond its ends a cable runs straight on, and level.</summary>
    private static Site StationAt(Site[] cable, int index)
    {
        if (index >= 0 && index < cable.Length)
            return cable[index];
        Site end = index < 0 ? cable[0] : cable[^1];
        Site inner = index < 0 ? cable[1] : cable[^2];
        int steps = index < 0 ? -index : index - cable.Length + 1;
        double Beyond(double last, double before) => last + (steps * (last - before));
        return end with
        {
            Position = (end.Position, inner.Position) is ({ } a, { } b) ? new Point(Beyond(a.X, b.X), Beyond(a.Y, b.Y)) : null,
            Station = (end.Station, inner.Station) is ({ } c, { } d) ? c with { Point = Beyond(c.Point, d.Point) } : null,
        };
    }
}
