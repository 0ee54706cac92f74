using Field.Acquisition;
using Field.Realtime.Frame;
using Field.Realtime.Shots;

namespace Field.Realtime.Statics;

/// <summary>A sample of a shot's usable traces, with their first breaks.</summary>
/// <param name="Stands">How many of the shot's traces each stands for.</param>
internal sealed record ShotBreaks(StationKey Source, (StationKey Receiver, float Offset, float Time, float Weight)[] Traces, double Stands)
{
    /// <summary>A long spread has as high a fold, so each receiver still gets its share.</summary>
    private const int MostTraces = 128;

    /// <summary>The receivers, and then the source.</summary>
    public IEnumerable<StationKey> Stations => Traces.Select(trace => trace.Receiver).Append(Source);

    /// <summary>The usable traces that have a place on the line.</summary>
    public static IEnumerable<int> Usable(int id, ShotHeader header, ShotVerdict verdict, LineFrame frame) =>
        Enumerable.Range(0, header.Traces.Length)
            .Where(i => verdict.IsTraceUsable(i) && header.Midpoint(i) is not null && frame.Admits(id, header.Offset(i)!.Value));

    /// <summary>A pick on the first sample has no weight, since it says only that the break came no later.</summary>
    public static (float Offset, float Time, float Weight) PickOf(ShotHeader header, ShotVerdict verdict, int trace)
    {
        TraceVerdict judged = verdict.Traces[trace];
        bool isTimed = judged.FirstBreak > header.Delay + header.SampleInterval;

        // The picker's last digits depend on the processor, and a tomography would make more of them.
        const float StepsPerSecond = 1 << 15, WeightSteps = 64;
        float time = MathF.Round(StepsPerSecond * (judged.FirstBreak - header.Traces[trace].AppliedStatic)) / StepsPerSecond;
        return ((float)header.Offset(trace)!.Value, time, isTimed ? MathF.Ceiling(WeightSteps * judged.Weight) / WeightSteps : 0);
    }

    /// <param name="receivers">Each usable trace's place in the record, and its station.</param>
    public static ShotBreaks Of(
        ShotHeader header, ShotVerdict verdict, StationKey source, List<(int Trace, StationKey Key)> receivers, StaticsTable table,
        int most = MostTraces)
    {
        // Not every nth, which could fall on the same receivers as the spread rolls. The geophysicist's picks come first.
        int[] some = [.. Enumerable.Range(0, receivers.Count)
            .OrderByDescending(n => verdict.Traces[receivers[n].Trace].Weight > 1)
            .ThenBy(n => Scatter(header.Traces[receivers[n].Trace].Channel + (7919L * header.Ffid))).Take(most).Order()];
        double stands = (double)receivers.Count / Math.Max(some.Length, 1);
        return new(source, [.. some.Select(n => Break(receivers[n].Trace, receivers[n].Key))], stands);

        (StationKey, float, float, float) Break(int i, StationKey receiver)
        {
            (float offset, float time, float weight) = PickOf(header, verdict, i);
            return (receiver, offset, time, table.Ground.Use == StaticsSource.Field ? 0 : weight);
        }
    }

    private static ulong Scatter(long number) => unchecked((ulong)number * 0x9E3779B97F4A7C15);
}
