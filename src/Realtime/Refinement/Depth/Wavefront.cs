using System.Runtime.CompilerServices;
using Field.Realtime.Numerics;

namespace Field.Realtime.Refinement.Depth;

/// <summary>
/// First-arrival times from a surface station by wavefront construction (Vinje, Iversen and Gjøystdal, 1993): a fan of rays goes down
/// a layer at a time, and new rays are put in where it opens. The steps are kept, so that the adjoint can go back up them; by Fermat's
/// principle a time changes as the slowness does along the unchanged ray (Mulder and ten Kroode, equation 5).
/// </summary>
/// <param name="targets">The places under which times are wanted, at every level.</param>
/// <param name="reach">Targets further than this from the station are left out.</param>
internal sealed class Wavefront(DepthModel model, Axis targets, double reach)
{
    public const int Levels = DepthModel.LayerCount + 1;

    private const int FanRays = 33;
    private const int MostRays = 256;

    // A ray that would turn goes on at this sine, 80 degrees: it is still a real path, and too wide to be imaged with.
    private const float WidestSine = 0.985f;

    private readonly (float Slowness, float Slope)[] cells = new (float, float)[model.Size];
    private readonly RayPoint[] points = new RayPoint[2 * MostRays * Levels];
    private readonly float[] pulls = new float[2 * MostRays * Levels];
    private readonly Arrival[] arrivals = new Arrival[((int)(2 * reach / targets.Step) + 2) * Levels];
    private readonly int[] front = new int[MostRays];
    private readonly int nodes = model.Along.Count;
    private readonly float spacing = (float)model.Along.Step;
    private int pointCount;
    private int station;

    public int FirstTarget { get; private set; }

    public int TargetCount { get; private set; }

    /// <summary>Takes in the model's present velocities.</summary>
    public void Load()
    {
        for (int cell = 0; cell < cells.Length; cell++)
        {
            int before = cell >= DepthModel.LayerCount ? cell - DepthModel.LayerCount : cell;
            int after = cell + DepthModel.LayerCount < cells.Length ? cell + DepthModel.LayerCount : cell;
            cells[cell] = ((float)model.Slowness(cell), (float)((model.Slowness(after) - model.Slowness(before)) / (2 * spacing)));
        }
    }

    /// <summary>Time over straight distance, which is smooth where time is not. Targets count from <see cref="FirstTarget"/>.</summary>
    public float MeanSlowness(int target, int level) => arrivals[(target * Levels) + Math.Max(level, 1)].MeanSlowness;

    /// <param name="node">The model's node at which the station stands.</param>
    public void Trace(int node)
    {
        station = node;
        FirstTarget = Math.Max(0, (int)Math.Ceiling(targets.IndexOf(model.Along[node] - reach)));
        TargetCount = Math.Max(0, Math.Min(targets.Count, (int)Math.Floor(targets.IndexOf(model.Along[node] + reach)) + 1) - FirstTarget);
        int count = pointCount = FanRays;
        for (int ray = 0; ray < FanRays; ray++)
        {
            float sine = MathF.Sin(MathF.Asin(WidestSine) * ((2f * ray / (FanRays - 1)) - 1));
            points[front[ray] = ray] = new RayPoint { P = sine * cells[DepthModel.Cell(node, 0)].Slowness, Parent = -1 };
        }
        for (int layer = 0; layer < DepthModel.LayerCount && TargetCount > 0; layer++)
        {
            int first = pointCount;
            Advance(layer, count);
            Sample(layer + 1, first, count);
            count = Mend(first, count);
        }
    }

    /// <summary>
    /// The adjoint of the last <see cref="Trace"/>: from a gradient by mean slowness, adds to one by each cell's slowness.
    /// </summary>
    /// <param name="byMean">By target and then level.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Adjoint(ReadOnlySpan<float> byMean, Span<double> bySlowness)
    {
        Array.Clear(pulls, 0, pointCount + 1);
        for (int i = 0; i < TargetCount * Levels; i++)
        {
            ref Arrival arrival = ref arrivals[i % Levels == 0 ? i + 1 : i];
            float pull = byMean[i] / arrival.Distance;
            pulls[arrival.Point] += (1 - arrival.Share) * pull;
            pulls[arrival.Point + 1] += arrival.Share * pull;
        }
        for (int i = pointCount - 1; i >= FanRays; i--)
        {
            ref RayPoint point = ref points[i];
            float pull = pulls[i];
            if (point.Length == 0)
            {
                pulls[point.Parent] += (1 - point.Share) * pull;
                pulls[point.Parent + 1] += point.Share * pull;
                continue;
            }
            pulls[point.Parent] += pull;
            bySlowness[point.Cell] += (1 - point.Share) * point.Length * pull;
            bySlowness[point.Cell + DepthModel.LayerCount] += point.Share * point.Length * pull;
        }
    }

    // The midpoint rule, with depth as the ray's parameter.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Advance(int layer, int count)
    {
        float thickness = (float)model.Thickness[layer];
        for (int ray = 0; ray < count; ray++)
        {
            ref RayPoint from = ref points[front[ray]];
            (float slowness, float slope, _, _) = At(from.X, layer);
            float sine = Math.Clamp(from.P / slowness, -WidestSine, WidestSine), length = thickness / MathF.Sqrt(1 - (sine * sine));
            float p = from.P + (0.5f * slope * length);
            (slowness, slope, int cell, float share) = At(from.X + (0.5f * sine * length), layer);
            sine = Math.Clamp(p / slowness, -WidestSine, WidestSine);
            length = thickness / MathF.Sqrt(1 - (sine * sine));
            points[pointCount++] = new RayPoint
            {
                X = from.X + (sine * length),
                P = (sine * slowness) + (0.5f * slope * length),
                Time = from.Time + (slowness * length),
                Parent = front[ray],
                Cell = cell,
                Share = share,
                Length = length,
            };
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (float Slowness, float Slope, int Cell, float Share) At(float x, int layer)
    {
        float index = Math.Clamp(station + (x / spacing), 0, nodes - 1);
        int node = Math.Min((int)index, nodes - 2), cell = DepthModel.Cell(node, layer);
        float share = index - node;
        var (before, after) = (cells[cell], cells[cell + DepthModel.LayerCount]);
        return (float.Lerp(before.Slowness, after.Slowness, share), float.Lerp(before.Slope, after.Slope, share), cell, share);
    }

    // Where the front has folded, the earliest branch counts. Beyond its ends, the mean slowness of the last ray holds.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sample(int level, int first, int count)
    {
        float depth = (float)model.Tops[level], origin = (float)(targets[FirstTarget] - model.Along[station]), step = (float)targets.Step;
        for (int target = 0; target < TargetCount; target++)
            arrivals[(target * Levels) + level].MeanSlowness = float.MaxValue;
        for (int i = first; i < first + count - 1; i++)
        {
            int end = Math.Min(TargetCount - 1, (int)MathF.Floor((points[i + 1].X - origin) / step));
            for (int target = Math.Max(0, (int)MathF.Floor((points[i].X - origin) / step) + 1); target <= end; target++)
            {
                float x = origin + (target * step), distance = MathF.Sqrt((x * x) + (depth * depth));
                float share = Math.Clamp((x - points[i].X) / (points[i + 1].X - points[i].X), 0, 1);
                float mean = TimeBetween(i, share) / distance;
                if (mean < arrivals[(target * Levels) + level].MeanSlowness)
                    arrivals[(target * Levels) + level] = new Arrival(mean, distance, i, share);
            }
        }
        for (int target = 0; target < TargetCount; target++)
        {
            if (arrivals[(target * Levels) + level].MeanSlowness < float.MaxValue)
                continue;
            int edge = origin + (target * step) <= points[first].X ? first : first + count - 1;
            float distance = MathF.Sqrt((points[edge].X * points[edge].X) + (depth * depth));
            arrivals[(target * Levels) + level] = new Arrival(points[edge].Time / distance, distance, edge, 0);
        }
    }

    // Drops the rays that have left the reach, and fills gaps wider than the nodes' spacing. Returns the number of rays.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Mend(int first, int count)
    {
        int last = first + count - 1, kept = 0;
        while (first + 1 < last && points[first + 1].X < -reach)
            first++;
        while (last - 1 > first && points[last - 1].X > reach)
            last--;
        for (int i = first; i <= last; i++)
        {
            front[kept++] = i;
            float gap = i < last ? points[i + 1].X - points[i].X : 0;
            int extra = Math.Min((int)(gap / spacing), MostRays - kept - (last - i));
            for (int added = 1; added <= extra; added++)
            {
                float share = added / (extra + 1f);
                points[front[kept++] = pointCount++] = new RayPoint
                {
                    X = points[i].X + (share * gap),
                    P = float.Lerp(points[i].P, points[i + 1].P, share),
                    Time = TimeBetween(i, share),
                    Parent = i,
                    Share = share,
                };
            }
        }
        return kept;
    }

    // Hermite's cubic between a point and the next: a ray's horizontal slowness is the slope of time along the level.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float TimeBetween(int point, float share)
    {
        ref RayPoint a = ref points[point], b = ref points[point + 1];
        float gap = b.X - a.X, rise = b.Time - a.Time;
        return a.Time + (share * (rise + ((1 - share) * (((1 - share) * ((gap * a.P) - rise)) - (share * ((gap * b.P) - rise))))));
    }

    /// <summary>
    /// The end of a step of some length from its parent, at a share of the way from a cell to the next node's; or, with no length,
    /// a new ray at a share of the way from its parent to the point after that.
    /// </summary>
    private struct RayPoint
    {
        public float X, P, Time, Share, Length;
        public int Parent, Cell;
    }

    private record struct Arrival(float MeanSlowness, float Distance, int Point, float Share);
}
