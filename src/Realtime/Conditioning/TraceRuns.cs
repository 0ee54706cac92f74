using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Conditioning;

/// <summary>
/// Short runs of neighbouring traces from a few shots, which the conditioning is designed on. Over so short a run statics matter
/// little and a bed is straight, so nothing need be known of the ground.
/// </summary>
internal sealed class TraceRuns
{
    public const int Length = 6;

    private const int MostPerShot = 4;

    private TraceRuns(RawTrace[][] all)
    {
        All = all;
        Spacing = Robust.Median(all.SelectMany(run => run.Zip(run[1..], (one, next) => one.Receiver.DistanceTo(next.Receiver))));
    }

    public static TraceRuns None { get; } = new([]);

    public RawTrace[][] All { get; }

    /// <summary>The usual distance between receivers; NaN with no run.</summary>
    public double Spacing { get; }

    /// <summary>It copies the samples.</summary>
    public static TraceRuns Of(IEnumerable<CheckedShot> shots, double longestOffset) =>
        new([.. shots.SelectMany(shot => RunsOf(shot, longestOffset))]);

    private static IEnumerable<RawTrace[]> RunsOf(CheckedShot shot, double longestOffset)
    {
        int[] usable = [.. Enumerable.Range(0, shot.Verdict.Traces.Length)
            .Where(trace => shot.Verdict.IsTraceUsable(trace) && shot.Record.Header.Offset(trace) <= longestOffset)];
        int count = Math.Min(MostPerShot, usable.Length / Length);
        for (int run = 0; run < count; run++)
        {
            int first = ((((2 * run) + 1) * usable.Length / count) - Length) / 2;
            yield return [.. usable.Skip(first).Take(Length).Select(trace => RawTrace.Of(shot, trace))
                .Select(trace => trace with { Samples = trace.Samples.ToArray() })];
        }
    }
}
