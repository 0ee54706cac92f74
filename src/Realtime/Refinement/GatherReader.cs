using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Imaging;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Semblance;
using Field.Realtime.Shots;

namespace Field.Realtime.Refinement;

/// <summary>Reads shots back from the archive and sorts their conditioned traces into CMP bins.</summary>
internal static class GatherReader
{
    /// <param name="first">A supergather's number, like <paramref name="last"/>.</param>
    public static ImmutableArray<BinGather> Read(ShotIndex shots, GatherLayout layout, int first, int last, CancellationToken cancel)
    {
        Recipe recipe = layout.Recipe;
        var conditioner = new Conditioner(recipe, KernelWidths.Widest);
        var bins = new SortedDictionary<int, List<GatherTrace>>();
        foreach (CheckedShot shot in shots.Over(first, last, layout))
        {
            cancel.ThrowIfCancellationRequested();
            ShotHeader header = shot.Record.Header;
            using ConditionedShot conditioned = new(shot, layout, conditioner, gather => gather >= first && gather <= last);
            foreach (ConditionedTrace each in conditioned.Traces)
            {
                if (each is not (int bin, int trace, double offset, double mute, var samples))
                    continue;
                double midpoint = layout.Frame.Along(header.Midpoint(trace)!.Value);
                bool isBehind = header.Source.Position is { } source && layout.Frame.Along(source) > midpoint;
                if (!bins.TryGetValue(bin, out List<GatherTrace>? traces))
                    bins[bin] = traces = [];
                traces.Add(new GatherTrace(midpoint, isBehind ? -offset : offset, mute, each.Height, samples.ToArray()));
            }
        }
        return [.. bins.Select(bin =>
            new BinGather(bin.Key, bin.Key * layout.Frame.BinWidth, [.. bin.Value.OrderBy(t => Math.Abs(t.Offset))]))];
    }
}
