using Field.Acquisition;
using Field.Realtime.Frame;
using Field.Realtime.Shots;

namespace Field.Realtime.Statics;

/// <summary>A sample of a shot's usable traces, with their refracted first breaks as from a source at the surface.</summary>
/// <param name="Stands">How many of the shot's traces each stands for.</param>
internal sealed record ShotBreaks(StationKey Source, (StationKey Receiver, float Offset, float Time, float Weight)[] Traces, double Stands)
{
    /// <summary>A long spread has as high a fold, so each receiver still gets its share.</summary>
    private const int MostTraces = 128;

    /// <summary>A pick that comes after this share of the direct wave's time may be of that wave.</summary>
    private const double Refracted = 0.9;

    /// <summary>The receivers, and then the source.</summary>
    public IEnumerable<StationKey> Stations => Traces.Select(trace => trace.Receiver).Append(Source);

    /// <summary>The usable traces that have a place on the line.</summary>
    public static IEnumerable<int> Usable(int id, ShotHeader header, ShotVerdict verdict, LineFrame frame) =>
        Enumerable.Range(0, header.Traces.Length)
            .Where(i => verdict.IsTraceUsable(i) && header.Midpoint(i) is not null && frame.Admits(id, header.Offset(i)!.Value));

    /// <param name="receivers">Each usable trace's place in the record, and its station.</param>
    public static ShotBreaks Of(
        ShotHeader header, ShotVerdict verdict, StationKey source, List<(int Trace, StationKey Key)> receivers, StaticsTable table,
        double longest, int most = MostTraces)
    {
        NearSurface ground = table.Ground;
        double hole = NearSurface.UpTheHole(header.Source, isSource: true, table.Datum.Velocity);

        // Not every nth, which could fall on the same receivers as the spread rolls.
        int[] some = [.. Enumerable.Range(0, receivers.Count)
            .OrderBy(n => Scatter(header.Traces[receivers[n].Trace].Channel + (7919L * header.Ffid))).Take(most).Order()];
        double stands = (double)receivers.Count / Math.Max(some.Length, 1);
        return new(source, [.. some.Select(n => Break(receivers[n].Trace, receivers[n].Key))], stands);

        (StationKey, float, float, float) Break(int i, StationKey receiver)
        {
            double offset = header.Offset(i)!.Value, lead = double.IsNaN(ground.DirectIntercept) ? 0 : ground.DirectIntercept;
            double time = verdict.Traces[i].FirstBreak - header.Traces[i].AppliedStatic - lead;
            // Near a hole the ray is far from level, and a pick on the first sample says only that the break came no later.
            bool isInReach = offset > 2 * (header.Source.Depth ?? 0) && offset < 2 * longest;
            bool isTimed = verdict.Traces[i].FirstBreak > header.Delay + header.SampleInterval;
            bool mayBeDirect = time > Refracted * offset / ground.DirectVelocity;
            bool isRefracted = ground.Use != StaticsSource.Field && isInReach && isTimed && !mayBeDirect;
            return (receiver, (float)offset, (float)(time + hole), isRefracted ? verdict.Traces[i].Weight : 0);
        }
    }

    private static ulong Scatter(long number) => unchecked((ulong)number * 0x9E3779B97F4A7C15);
}
