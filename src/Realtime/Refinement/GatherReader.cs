using Field.Realtime.Imaging;
using Field.Realtime.Semblance;

namespace Field.Realtime.Refinement;

/// <summary>Reads shots back from the archive and sorts their conditioned traces into CMP bins.</summary>
internal static class GatherReader
{
    /// <param name="first">A supergather's number, like <paramref name="last"/>.</param>
    public static ImmutableArray<BinGather> Read(ShotIndex shots, GatherLayout layout, int first, int last, CancellationToken cancel)
    {
        var bins = new SortedDictionary<int, List<GatherTrace>>();
        foreach (ConditionedShot shot in shots.Over(first, last, layout))
        {
            cancel.ThrowIfCancellationRequested();
            foreach (ConditionedTrace trace in shot.Traces)
            {
                double midpoint = layout.Frame.Along(shot.Header.Midpoint(trace.Index)!.Value);
                bool isBehind = shot.Header.Source.Position is { } source && layout.Frame.Along(source) > midpoint;
                if (!bins.TryGetValue(trace.Bin, out List<GatherTrace>? traces))
                    bins[trace.Bin] = traces = [];
                traces.Add(new(midpoint, isBehind ? -trace.Offset : trace.Offset, trace.Mute, trace.Height, trace.Samples.ToArray()));
            }
        }
        return [.. bins.Select(bin =>
            new BinGather(bin.Key, bin.Key * layout.Frame.BinWidth, [.. bin.Value.OrderBy(t => Math.Abs(t.Offset))]))];
    }
}
