using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Semblance;

namespace Field.Realtime.Velocity;

/// <summary>What the model predicts for one supergather, at each of the cube's times.</summary>
/// <param name="LogSlowness">Of the hyperbola that best fits the traced times at the offsets that are live.</param>
/// <param name="Aperture">The spread over the live traces of ∂t/∂(ln w), in seconds: how sharply the data can tell slowness.</param>
/// <param name="Fold">Live traces.</param>
/// <param name="FirstNode">The node at which the operator's model begins.</param>
internal sealed record Moveout(float[] LogSlowness, float[] Aperture, float[] Fold, int FirstNode, MoveoutOperator? Operator);

/// <summary>
/// Predicts stacking slowness, and its derivative G. Rays bend in the mean of the layers around the supergather, and the model's own
/// slowness is summed along them, which by Fermat's principle is right to first order in the lateral change. A dipping bed is traced
/// as a flat one at the depth of its normal ray, and its slowness is then scaled for the dip.
/// </summary>
/// <remarks>
/// On a patch there is a vertical plane through the midpoint for each sector of azimuth, and an offset's time is their mean by the
/// traces that each has. G then has the planes one after another, and each is folded onto the side after the midpoint.
/// </remarks>
internal sealed class MoveoutTracer
{
    private const int Rays = OffsetCensus.ClassCount;

    /// <summary>The aperture, in periods, under which the fit is blended with the RMS slowness. Set by trial on modelled lines.</summary>
    private const double FullAperture = 0.1;

    /// <summary>
    /// The share of the vertical time by which the intercept may differ from it, so that one bad fit cannot upset the rows below.
    /// </summary>
    private const double MostInterceptShift = 0.05;

    /// <summary>The share of its layer that a ray crosses at least, since a reflector at the very top would leave no path there.</summary>
    private const double ThinnestLayer = 0.01;

    private readonly Recipe recipe;
    private readonly SlownessField field;
    private readonly Axis rows;
    private readonly int layers;
    private readonly int nodes;
    private readonly RayFan fan;
    private readonly PathSum paths;
    private readonly NormalRay[] normals;
    private readonly SlownessField[] planes;
    private readonly float[][] slowness;
    private readonly float[] reference;
    private readonly float[] thickness;
    private readonly float[] derivative;

    /// <summary>G, a column for each unknown. It is left all zero, like <see cref="derivative"/>.</summary>
    private readonly float[] dense;

    private readonly bool[] isCrossed;
    private readonly List<(double Offset, double Traces, double MuteTime, double Height, int Index)> classes = [];
    private readonly int[] classOfRay = new int[Rays];

    /// <summary>Each plane's share of the traces in each class.</summary>
    private readonly float[] shares;

    private readonly float[] factors = new float[Rays];
    private readonly float[] perRay = new float[Rays];
    private readonly double[] weights = new double[Rays];
    private readonly double[] heights = new double[Rays];
    private readonly double[] times = new double[Rays];

    public MoveoutTracer(Recipe recipe, params SlownessField[] planes)
    {
        this.recipe = recipe;
        this.planes = planes;
        field = planes[0];
        rows = recipe.Rows;
        layers = planes[0].Layers.Count;
        Reach = (int)Math.Ceiling(OffsetCensus.Reach * recipe.MaxOffset / 2 / field.Spacing);
        nodes = (2 * Reach) + 2;
        PaddedRows = (rows.Count + Vector<float>.Count - 1) / Vector<float>.Count * Vector<float>.Count;
        fan = new RayFan(layers, Rays);
        paths = new PathSum(nodes, layers, layers, Rays);
        isCrossed = new bool[planes.Length * nodes * layers];
        shares = new float[planes.Length * Rays];
        derivative = new float[nodes * layers];
        dense = new float[isCrossed.Length * PaddedRows];
        slowness = Array.ConvertAll(planes, _ => new float[nodes * layers]);
        normals = Array.ConvertAll(slowness, model => new NormalRay(field.Layers, field.Spacing, model));
        reference = new float[layers];
        thickness = new float[layers];
    }

    /// <summary>How many nodes a ray can go to either side of the two around its midpoint.</summary>
    public int Reach { get; }

    public int PaddedRows { get; }

    /// <param name="room">Where the operator is to lie. With none, there is no operator.</param>
    /// <param name="dips">At each time, the horizontal slowness of the ray that meets the beds square on. With none they are flat.</param>
    public Moveout Trace(
        double along, OffsetCensus census, PooledFloats? room = null, Point[]? dips = null, AzimuthCensus? azimuths = null)
    {
        int firstNode = field.NodeAt(along) - Reach;
        float centre = (float)((along / field.Spacing) - firstNode);
        float[] local = field.SlownessAt(along);
        LoadSlowness(firstNode, centre);
        Array.ForEach(normals, ray => Array.Clear(ray.Leans));
        classes.Clear();
        foreach ((int index, OffsetClass part) in census.Classes.Index().Where(part => part.Item.Traces > 0))
        {
            classes.Add((part.Offset, part.Traces, part.MuteTime, part.Height, index));
            for (int plane = 0; plane < planes.Length; plane++)
                shares[(plane * Rays) + index] = (float)(azimuths?.Traces(plane, index) / part.Traces ?? 1);
        }

        var moveout = new Moveout(new float[PaddedRows], new float[PaddedRows], new float[PaddedRows], firstNode, null);
        (Point Direction, double Share)[] sectors = azimuths?.Means(census) ?? [(new(1, 0), 1)];
        double interceptShift = 0, stackingOverRms = 1;
        for (int row = 0; row < rows.Count; row++)
        {
            // The cube is indexed by the hyperbola's intercept, which is not quite the vertical time. The row above shows by how much.
            double time = rows[row] - interceptShift;
            (double vertical, double tilt) = dips is null ? (time, 1) : FollowDip(dips[row], time, sectors, centre, local);
            double rms = tilt / field.Layers.Integrate(local, vertical).Rms;
            (int rays, double fold) = ChooseOffsets(census.ClassWidth, rows[row], rms * stackingOverRms);
            moveout.LogSlowness[row] = (float)Math.Log(rms);
            moveout.Fold[row] = (float)fold;
            if (rays < 2)
                continue;

            (int last, double into) = field.Layers.Locate(local, vertical);
            for (int layer = 0; layer <= last; layer++)
                thickness[layer] =
                    (float)(layer < last ? field.Layers.Thickness[layer] : Math.Max(into, ThinnestLayer * field.Layers.Thickness[last]));
            fan.Trace(thickness.AsSpan(0, last + 1), reference, rays);
            Integrate(rays, last, centre);
            if (Fit(rays) is not { } fit)
                continue;

            // With next to no aperture any hyperbola fits, and the RMS slowness is the one to stack with.
            double fitWeight = Math.Min(1, fit.Aperture / (FullAperture * recipe.Period));
            moveout.LogSlowness[row] = (float)double.Lerp(Math.Log(rms), Math.Log(tilt * fit.Slowness), fitWeight);
            moveout.Aperture[row] = (float)(tilt * tilt * fit.Aperture);
            interceptShift =
                fitWeight * Math.Clamp(fit.Intercept - vertical, -MostInterceptShift * vertical, MostInterceptShift * vertical);
            stackingOverRms = Math.Exp(moveout.LogSlowness[row]) / rms;
            if (room is not null)
                Differentiate(row, rays, last, centre, fit, fitWeight);
        }
        return room is null ? moveout : moveout with { Operator = Compress(room) };
    }

    /// <summary>Traces the normal ray in each plane, and gives their mean. It sets the slowness along them too.</summary>
    private (double Vertical, double Tilt) FollowDip(
        Point dip, double time, (Point Direction, double Share)[] sectors, float centre, float[] local)
    {
        double meanVertical = 0, squaredTilt = 0;
        Array.Clear(local);
        for (int plane = 0; plane < planes.Length; plane++)
        {
            (Point direction, double share) = sectors[plane];
            (double vertical, double tilt) = normals[plane].Trace(dip.Dot(direction), dip.Dot(direction.Left()), centre, time);
            meanVertical += share * vertical;
            squaredTilt += share * tilt * tilt;
            TensorPrimitives.MultiplyAdd(normals[plane].Slowness, (float)share, local, local);
        }
        return (meanVertical, Math.Sqrt(squaredTilt));
    }

    private void LoadSlowness(int firstNode, float centre)
    {
        Span<float> mean = stackalloc float[layers];
        Array.Clear(reference);
        for (int plane = 0; plane < planes.Length; plane++)
        {
            for (int node = 0; node < nodes; node++)
            {
                double[] column = planes[plane][firstNode + node];
                for (int layer = 0; layer < layers; layer++)
                    slowness[plane][(node * layers) + layer] = MathF.Exp((float)column[layer]);
            }
            PathSum.MeanColumn(slowness[plane], 0, nodes - 1, centre, Reach, mean);
            TensorPrimitives.MultiplyAdd(mean, 1f / planes.Length, reference, reference);
        }
    }

    // The classes that survive the first-arrival mute, the stretch mute and the end of the record, with soft edges.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Rays, double Fold) ChooseOffsets(double classWidth, double time, double stacking)
    {
        int rays = 0;
        double longest = SquaredTimeGrid.StretchOffset * time / stacking, perClass = 1 / classWidth, perWindow = 1 / recipe.WindowLength;
        double end = recipe.Time.Last, fold = 0;
        foreach ((double offset, double traces, double mute, double height, int index) in classes)
        {
            double arrival = Math.Sqrt((time * time) + (offset * offset * stacking * stacking));
            double live = Edge((longest - offset) * perClass) * Edge((arrival - mute) * perWindow) * Edge((end - arrival) * perWindow);
            if (live > 0)
            {
                fan.HalfOffsets[rays] = (float)(offset / 2);
                heights[rays] = height;
                classOfRay[rays] = index;
                weights[rays] = live * traces;
                fold += live * traces;
                rays++;
            }
        }
        fan.HalfOffsets.AsSpan(rays).Fill(fan.HalfOffsets[Math.Max(rays - 1, 0)]);
        return (rays, fold);

        static double Edge(double distance) => double.ClampNative(distance + 0.5, 0, 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Integrate(int rays, int last, float centre)
    {
        paths.Lay(fan, thickness.AsSpan(0, last + 1), rays, (float)(1 / field.Spacing));
        for (int ray = 0; ray < rays; ray++)
            times[ray] = heights[ray] * reference[0] * fan.StaticsError(ray);
        for (int plane = 0; plane < planes.Length; plane++)
        {
            paths.Leans = normals[plane].Leans;
            paths.Times(slowness[plane], centre, perRay);
            for (int ray = 0; ray < rays; ray++)
                times[ray] += perRay[ray] * shares[(plane * Rays) + classOfRay[ray]];
        }
    }

    // Fits t² = t₀² + w² x² (Toldi, 1984, equation 2). A ray that stands for n traces has the weight n / t², which makes the fit
    // least squares in time. With u = x² − mean x², the mean under those weights,
    //
    //     w² = Σ n u / Σ (n u² / t²),    t₀² = mean t² − w² mean x².
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Hyperbola? Fit(int rays)
    {
        double total = 0, meanX = 0, meanT = 0, fold = 0;
        for (int ray = 0; ray < rays; ray++)
        {
            double weight = weights[ray] / (times[ray] * times[ray]);
            total += weight;
            meanX += weight * SquaredOffset(ray);
            meanT = meanT + weights[ray];
            fold = fold + weights[ray];
        }
        meanX = meanX / total;
        meanT = meanT / total;
        double spread = 0, slope = 0;
        for (int ray = 0; ray < rays; ray++)
        {
            double apart = SquaredOffset(ray) - meanX;
            spread += weights[ray] * apart * apart / (times[ray] * times[ray]);
            slope += weights[ray] * apart;
        }
        slope /= spread;
        double intercept = meanT - (slope * meanX);
        return slope > 0 && intercept > 0
            ? new Hyperbola(Math.Sqrt(intercept), Math.Sqrt(slope), slope * Math.Sqrt(spread / fold), meanX, spread)
            : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double SquaredOffset(int ray) => 4.0 * fan.HalfOffsets[ray] * fan.HalfOffsets[ray];

    // One row of G = (∂w/∂t)(∂t/∂m) (Toldi, 1984, equations 5 and 9). With the weights of the fit held, delays Δt change w² by
    // 2 Σ (n u Δt / t) / Σ (n u² / t²), so
    //
    //     Δ ln w = Σ (n u Δt / t) / (w² Σ n u² / t²),    Δt = ∫ Δs dl − cos θ Δτ.
    //
    // The first gives each ray a factor, and PathSum spreads it over the unknowns by the adjoint of the second. The model is ln s,
    // so each unknown is then multiplied by its slowness. Since u is negative at near offsets, a slow body that only they cross
    // lowers w: stacking velocity swings the wrong way beneath it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Differentiate(int row, int rays, int last, float centre, Hyperbola fit, double fitWeight)
    {
        double scale = fitWeight / (fit.Spread * fit.Slowness * fit.Slowness);
        for (int ray = 0; ray < rays; ray++)
            factors[ray] = (float)(scale * weights[ray] * (SquaredOffset(ray) - fit.MeanSquare) / times[ray]);
        int below = Math.Clamp((int)centre, 0, nodes - 2);
        Array.Clear(perRay);
        for (int plane = 0; plane < planes.Length; plane++)
        {
            for (int ray = 0; ray < rays; ray++)
                perRay[ray] = factors[ray] * shares[(plane * Rays) + classOfRay[ray]];
            paths.Leans = normals[plane].Leans;
            paths.Adjoint(perRay, centre, derivative);
            float lean = Math.Abs(TensorPrimitives.MaxMagnitude<float>(paths.Leans));
            int reach = (int)((fan.HalfOffsets[^1] * 1.001 / field.Spacing) + lean) + 1;
            for (int node = Math.Max(below - reach, 0); node <= Math.Min(below + 1 + reach, nodes - 1); node++)
            {
                int to = ((plane * nodes) + (planes.Length > 1 ? below + Math.Abs(node - below) : node)) * layers;
                for (int unknown = node * layers; unknown <= (node * layers) + last; unknown++, to++)
                {
                    if (derivative[unknown] == 0)
                        continue;
                    dense[(to * PaddedRows) + row] += derivative[unknown] * slowness[plane][unknown];
                    isCrossed[to] = true;
                    derivative[unknown] = 0;
                }
            }
        }
    }

    private MoveoutOperator Compress(PooledFloats room)
    {
        int[] unknowns = new int[isCrossed.AsSpan().Count(true)];
        Memory<float> columns = room.Take(unknowns.Length * PaddedRows);
        for (int unknown = 0, next = 0; next < unknowns.Length; unknown++)
        {
            if (!isCrossed[unknown])
                continue;
            Span<float> column = dense.AsSpan(unknown * PaddedRows, PaddedRows);
            column.CopyTo(columns.Span[(next * PaddedRows)..]);
            column.Clear();
            unknowns[next++] = unknown;
            isCrossed[unknown] = false;
        }
        return new MoveoutOperator(isCrossed.Length, PaddedRows, unknowns, columns);
    }

    /// <param name="MeanSquare">Mean x².</param>
    /// <param name="Spread">Σ n u² / t².</param>
    private readonly record struct Hyperbola(double Intercept, double Slowness, double Aperture, double MeanSquare, double Spread);
}
