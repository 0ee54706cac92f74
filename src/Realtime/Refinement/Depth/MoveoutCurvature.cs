using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Field.Realtime.Numerics.Solvers;
using Field.Realtime.Velocity;

namespace Field.Realtime.Refinement.Depth;

/// <summary>
/// What the second derivatives of semblance would be if every row held a clean flat event: ω² times the scatter over offset of the
/// change in time, along rays in the line's mean layers. As a preconditioner it saves most of the migrations of a search.
/// </summary>
internal sealed class MoveoutCurvature
{
    private const int RowsTaken = 14;
    private const int OffsetsTaken = 6;

    /// <summary>An offset counts as live where the mute's taper leaves this much of it.</summary>
    private const double LiveTaper = 0.4;

    /// <summary>Rays stop at 80 degrees from the vertical, beyond which their lengths grow without bound.</summary>
    private const double SteepestSine = 0.985;

    private readonly List<(int First, float[] Values)> rows = [];

    public MoveoutCurvature(DepthModel model, FocusCost focus, Basis basis, CancellationToken cancel)
    {
        ImagePlan plan = focus.Plan;
        float[] slowness = [.. model.Mean(model.Slowness).Select(value => (float)value)];
        double[] rates = model.Mean(model.SlownessRate);
        var events = new List<(double Weight, Path[] Paths)>();
        for (int taken = 0; taken < RowsTaken; taken++)
        {
            int row = (int)((taken + 0.5) * plan.Times.Count / RowsTaken);
            double[] live =
                [.. plan.Sections.Where((_, section) => plan.Taper[(section * plan.Times.Count) + row] > LiveTaper)
                    .Select(s => s.Offset)];
            (int layer, double into) = new Layering(model.Thickness, []).Locate(slowness, plan.Times[row]);
            double[] crossed = [.. model.Thickness[..layer], into];
            if (live.Length > 1)
            {
                events.Add((live.Length, [.. Enumerable.Range(0, OffsetsTaken).Select(i =>
                    Path.To(double.Lerp(live[0], live[^1], (i + 0.5) / OffsetsTaken) / 2, crossed, slowness))]));
            }
        }

        double omega = 2 * Math.PI / plan.Recipe.Period, scale = 2 * omega * omega / OffsetsTaken / events.Sum(one => one.Weight);
        for (int place = 0; place < focus.Places.Count; place++)
        {
            cancel.ThrowIfCancellationRequested();
            foreach ((double weight, Path[] paths) in events)
            {
                double along = focus.Places[place];
                Stencil left = basis.Along[Node(along - paths[^1].Away[0] - 1)], right = basis.Along[Node(along + paths[^1].Away[0] + 1)];
                int first = left.First * basis.DownCount, length = ((right.First + right.Values.Length) * basis.DownCount) - first;
                float[] mean = new float[length];
                float[][] changes = [.. paths.Select(path => Change(path, along, first, length))];
                foreach (float[] change in changes)
                    TensorPrimitives.MultiplyAdd(change, 1f / OffsetsTaken, mean, mean);
                foreach (float[] change in changes)
                {
                    TensorPrimitives.Subtract(change, mean, change);
                    TensorPrimitives.Multiply(change, (float)Math.Sqrt(scale * weight * focus.Shares[place]), change);
                    rows.Add((first, change));
                }
                Band = Math.Max(Band, length);
            }
        }

        int Node(double along) => model.Along.Nearest(along);

        // The row keeps its vertical time, so the reflector moves: δt = ∫ δs along the ray − cos θ · δt at zero offset.
        float[] Change(Path path, double along, int first, int length)
        {
            float[] change = new float[length];
            for (int layer = 0; layer < path.Away.Length; layer++)
            {
                Add(along - path.Away[layer], layer, path.Lengths[layer]);
                Add(along + path.Away[layer], layer, path.Lengths[layer]);
                Add(along, layer, -2 * path.Cosine * path.Crossed[layer]);
            }
            return change;

            void Add(double at, int layer, double metres)
            {
                Stencil x = basis.Along[Node(at)];
                Stencil z = basis.Down[layer];
                for (int i = 0; i < x.Values.Length; i++)
                {
                    for (int j = 0; j < z.Values.Length; j++)
                        change[((x.First + i) * basis.DownCount) + z.First + j - first] +=
                            (float)(metres * rates[layer] * x.Values[i] * z.Values[j]);
                }
            }
        }
    }

    /// <summary>No coefficients further apart than this are tied.</summary>
    public int Band { get; }

    /// <summary>The second derivative along a direction.</summary>
    public double Along(double[] direction)
    {
        float[] single = [.. direction.Select(value => (float)value)];
        return rows.Sum(row => Math.Pow(TensorPrimitives.Dot<float>(row.Values, single.AsSpan(row.First, row.Values.Length)), 2));
    }

    public void AddTo(BandedCholesky matrix, double scale, CancellationToken cancel)
    {
        double[] wide = new double[Band];
        foreach ((int first, float[] values) in rows)
        {
            cancel.ThrowIfCancellationRequested();
            TensorPrimitives.ConvertChecked<float, double>(values, wide);
            for (int i = 0; i < values.Length; i++)
            {
                Span<double> line = MemoryMarshal.CreateSpan(ref matrix[first + i, first], i + 1);
                if (values[i] != 0)
                    TensorPrimitives.MultiplyAdd(wide.AsSpan(0, i + 1), scale * wide[i], line, line);
            }
        }
    }

    /// <summary>One leg of a reflection: in each layer, its distance from the midpoint and its length.</summary>
    private sealed record Path(double[] Crossed, double[] Away, double[] Lengths, double Cosine)
    {
        public static Path To(double halfOffset, double[] crossed, float[] slowness)
        {
            double low = 0;
            double high = SteepestSine * slowness.Take(crossed.Length).Min();
            for (int halving = 0; halving < 20; halving++)
            {
                double p = (low + high) / 2;
                double reached = crossed.Select((metres, i) => metres * Math.Tan(Math.Asin(p / slowness[i]))).Sum();
                (low, high) = reached < halfOffset ? (p, high) : (low, p);
            }
            double[] away = new double[crossed.Length], lengths = new double[crossed.Length];
            double below = 0;
            for (int layer = crossed.Length - 1; layer >= 0; layer--)
            {
                double angle = Math.Asin(low / slowness[layer]), across = crossed[layer] * Math.Tan(angle);
                away[layer] = below + (across / 2);
                lengths[layer] = crossed[layer] / Math.Cos(angle);
                below += across;
            }
            return new Path(crossed, away, lengths, Math.Cos(Math.Asin(low / slowness[crossed.Length - 1])));
        }
    }
}
