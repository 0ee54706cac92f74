namespace Field.Realtime.Refinement;

/// <summary>The traces of the few bins that the cube takes together, at the mean of their midpoints.</summary>
internal sealed record Supergather(double Along, GatherTrace[] Traces)
{
    public static Supergather[] Of(RefineInput input) =>
    [
        .. input.Gathers.GroupBy(gather => input.Layout.GatherOfBin(gather.Bin))
            .Select(bins => bins.SelectMany(bin => bin.Traces).ToArray())
            .Select(traces => new Supergather(traces.Average(trace => trace.Midpoint), traces)),
    ];
}
