using Field.Acquisition;
using Field.Realtime.Frame;
using Field.Realtime.Numerics.Kernels;

namespace Field.Realtime.Refraction;

/// <summary>The first arrivals that a line's section predicts.</summary>
internal static class SectionTimes
{
    /// <summary>
    /// What gives the time of each of a shot's traces, or NaN for one with no place. It is for one thread, and is quickest with the shots
    /// in order along the line.
    /// </summary>
    /// <param name="section">With at least one column.</param>
    public static Func<ShotHeader, double[]> Through(NearSurfaceSection section, LineFrame frame) => new Tracer(section, frame).Times;

    private sealed class Tracer(NearSurfaceSection section, LineFrame frame)
    {
        /// <summary>In longest offsets. Farther traces have no time, and a graph serves the shots over as much line again.</summary>
        private const double Reach = 4;

        private readonly SectionGrid grid = section.Grid;
        private (int First, RayGraph Graph, Wavefronts Fronts)? run;

        /// <summary>The source is moved to its nearest node, and the receivers with it, so that each keeps its offset.</summary>
        public double[] Times(ShotHeader shot)
        {
            double[] times = [.. shot.Traces.Select(_ => double.NaN)];
            if (shot.Source.Position is not { } position)
                return times;
            double along = frame.Along(position);
            int reach = (int)(Reach * grid.Longest / grid.Spacing);
            (int first, RayGraph graph, Wavefronts fronts) = RunAbout(grid.ColumnAt(along), reach);
            Node source = new(grid.ColumnAt(along) - first, grid.NearestRow(shot.Source.Depth));
            var sides = Enumerable.Range(0, times.Length).Where(trace => shot.Offset(trace) < (reach - 1) * grid.Spacing)
                .Where(trace => shot.Traces[trace].Receiver.Position is not null)
                .GroupBy(trace => frame.Along(shot.Traces[trace].Receiver.Position!.Value) >= along ? 1 : -1);
            foreach (IGrouping<int, int> side in sides)
            {
                double ColumnsTo(int trace) => shot.Offset(trace)!.Value / grid.Spacing;
                fronts.Spread([source], source.Column + (side.Key * (1 + (int)side.Max(ColumnsTo))), onward: side.Key > 0);
                foreach (int trace in side)
                {
                    int row = grid.NearestRow(shot.Traces[trace].Receiver.Depth), near = (int)ColumnsTo(trace);
                    double At(int columns) => fronts.TimeAt(graph.NumberOf(new(source.Column + (side.Key * columns), row)), 0);
                    times[trace] = double.Lerp(At(near), At(near + 1), ColumnsTo(trace) - near);
                }
            }
            return times;
        }

        private (int First, RayGraph Graph, Wavefronts Fronts) RunAbout(int column, int reach)
        {
            if (run is { } known && column - reach >= known.First && column + reach < known.First + known.Graph.Columns)
                return known;
            int first = column - reach - (reach / 2);
            SectionColumn[] columns = section.Run(first, (2 * column) - first);
            RayGraph graph = new(grid, [.. columns.Select(each => each.Elevation)]);
            graph.Weigh([.. columns.SelectMany(each => each.Slowness())]);
            run = (first, graph, new Wavefronts(graph, KernelWidth.Scalar));
            return run.Value;
        }
    }
}
