using Field.Realtime.Numerics;
using Field.Realtime.Velocity;

namespace Field.Realtime.Refinement;

/// <summary>Joins the results of overlapping parts of a line, which come in order along it.</summary>
internal static class PartJoiner
{
    /// <param name="seam">Where the later part takes over.</param>
    /// <param name="blend">The models are faded into each other over this distance to each side of the seam.</param>
    public static RefineResult Join(RefineResult earlier, RefineResult later, double seam, double blend)
    {
        SlownessField field = earlier.Field;
        int last = field.NodeAt(later.Field.Last * later.Field.Spacing);
        field.Cover(field.First, last);
        for (int node = Math.Max(field.NodeAt(seam - blend), field.First); node <= field.Last; node++)
        {
            double along = node * field.Spacing, share = Math.Clamp(0.5 + ((along - seam) / (2 * blend)), 0, 1);
            double[] column = Fields.Resample(later.Field, along, field.Layers);
            for (int layer = 0; layer < column.Length; layer++)
                field[node][layer] = double.Lerp(field[node][layer], column[layer], share);
        }
        return new RefineResult(field, earlier.Converged && later.Converged, Math.Max(earlier.Iterations, later.Iterations))
        {
            Shortfall = earlier.Shortfall ?? later.Shortfall,
            Gathers = [.. earlier.Gathers.Where(gather => gather.Along < seam), .. later.Gathers.Where(gather => gather.Along >= seam)],
            Image = earlier.Image is { } before && later.Image is { } after ? Join(before, after, seam) : earlier.Image ?? later.Image,
        };
    }

    private static DepthImage Join(DepthImage earlier, DepthImage later, double seam)
    {
        Axis depth = earlier.Depth;
        IEnumerable<DepthTrace> rest = later.Traces.Where(trace => trace.Along >= seam).Select(Resample);
        return new DepthImage(depth, [.. earlier.Traces.Where(trace => trace.Along < seam), .. rest]);

        DepthTrace Resample(DepthTrace trace) => later.Depth == depth ? trace : trace with
        {
            Samples = [.. Enumerable.Range(0, depth.Count).Select(i =>
                depth[i] > later.Depth.Last ? 0 : later.Depth.Interpolate(trace.Samples, depth[i]))],
        };
    }
}
