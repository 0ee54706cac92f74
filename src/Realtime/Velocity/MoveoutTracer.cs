using System.Numerics;
using System.Runtime.CompilerServices;
using Field.Realtime.Conditioning;
using Field.Realtime.Kernels;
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
/// slowness is summed along them, which by Fermat's principle is right to first order in the lateral change.
/// </summary>
internal sealed class MoveoutTracer
{
    private const int Rays = OffsetCensus.ClassCount;

    private readonly Recipe recipe;
    private readonly SlownessField field;
    private readonly Axis rows;
    private readonly int layers;
    private readonly int nodes;
    private readonly RayFan fan;
    private readonly float[] slowness;
    private readonly float[] reference;
    private readonly float[] thickness;
    private readonly float[] derivative;
    private readonly float[] dense;
    private readonly double[] weights = new double[Rays];
    private readonly double[] heights = new double[Rays];
    private readonly double[] times = new double[Rays];

    public MoveoutTracer(Recipe recipe, SlownessField field)
    {
        (this.recipe, this.field, rows, layers) = (recipe, field, recipe.Rows, field.Layers.Count);
        Reach = (int)Math.Ceiling(OffsetCensus.Reach * recipe.MaxOffset / 2 / field.Spacing);
        nodes = (2 * Reach) + 2;
        PaddedRows = (rows.Count + Vector<float>.Count - 1) / Vector<float>.Count * Vector<float>.Count;
        fan = new RayFan(layers, Rays);
        (slowness, derivative, dense) = (new float[nodes * layers], new float[nodes * layers], new float[nodes * layers * PaddedRows]);
        (reference, thickness) = (new float[layers], new float[layers]);
    }

    /// <summary>How many nodes a ray can go to either side of the two around its midpoint.</summary>
    public int Reach { get; }

    public int PaddedRows { get; }

    public SlownessField Field => @field;

    public Moveout Trace(double along, OffsetCensus census, bool withOperator)
    {
        int firstNode = field.NodeAt(along) - Reach;
        float centre = (float)((along / field.Spacing) - firstNode);
        float[] local = field.SlownessAt(along);
        Gather(firstNode, centre);
        if (withOperator)
            Array.Clear(dense);

        var moveout = new Moveout(new float[PaddedRows], new float[PaddedRows], new float[PaddedRows], firstNode, null);
        double lead = 0, excess = 1;
        for (int row = 0; row < rows.Count; row++)
        {
            // The cube is indexed by the hyperbola's intercept, which is not quite the vertical time. The row above shows by how much.
            double vertical = rows[row] - lead, rms = 1 / field.Layers.Integrate(local, vertical).Rms;
            int rays = ChooseOffsets(census, rows[row], rms * excess);
            moveout.LogSlowness[row] = (float)Math.Log(rms);
            moveout.Fold[row] = (float)weights.Take(rays).Sum();
            if (rays < 2)
                continue;

            (int last, double into) = field.Layers.Locate(local, vertical);
            for (int layer = 0; layer <= last; layer++)
                thickness[layer] =
                    (float)(layer < last ? field.Layers.Thickness[layer] : Math.Max(into, 0.01 * field.Layers.Thickness[last]));
            fan.Trace(thickness.AsSpan(0, last + 1), reference, rays);
            Integrate(rays, last, centre);
            if (Fit(rays) is not { } fit)
                continue;

            // With next to no aperture any hyperbola fits, and the RMS slowness is the one to stack with.
            double trust = Math.Min(1, fit.Aperture / (0.1 * recipe.Period));
            moveout.LogSlowness[row] = (float)double.Lerp(Math.Log(rms), Math.Log(fit.Slowness), trust);
            moveout.Aperture[row] = (float)fit.Aperture;
            lead = trust * Math.Clamp(fit.Intercept - vertical, -0.05 * vertical, 0.05 * vertical);
            excess = Math.Exp(moveout.LogSlowness[row]) / rms;
            if (withOperator)
                Differentiate(row, rays, last, centre, fit, trust);
        }
        return withOperator ? moveout with { Operator = Compress() } : moveout;
    }

    private void Gather(int firstNode, float centre)
    {
        Array.Clear(reference);
        float total = 0;
        for (int node = 0; node < nodes; node++)
        {
            double[] column = field[firstNode + node];
            float weight = Math.Max(0, (Reach / 2f) + 1 - Math.Abs(node - centre));
            total += weight;
            for (int layer = 0; layer < layers; layer++)
                reference[layer] += weight * (slowness[(node * layers) + layer] = MathF.Exp((float)column[layer]));
        }
        for (int layer = 0; layer < layers; layer++)
            reference[layer] /= total;
    }

    // The classes that survive the first-arrival mute, the stretch mute and the end of the record, with soft edges.
    private int ChooseOffsets(OffsetCensus census, double time, double stacking)
    {
        int rays = 0;
        Array.Clear(fan.HalfOffsets);
        foreach (OffsetClass part in census.Classes)
        {
            if (part.Traces <= 0)
                continue;
            double offset = part.Offset, arrival = Math.Sqrt((time * time) + (offset * offset * stacking * stacking));
            double live = Edge(((SquaredTimeGrid.StretchOffset * time / stacking) - offset) / census.ClassWidth)
                * Edge((arrival - part.MuteTime) / recipe.WindowLength) * Edge((recipe.Time.Last - arrival) / recipe.WindowLength);
            if (live > 0)
                (fan.HalfOffsets[rays], heights[rays], weights[rays++]) = ((float)(offset / 2), part.Height, live * part.Traces);
        }
        return rays;

        static double Edge(double distance) => Math.Clamp(distance + 0.5, 0, 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Integrate(int rays, int last, float centre)
    {
        float perNode = (float)(1 / field.Spacing);
        for (int ray = 0; ray < rays; ray++)
        {
            float distance = 0;
            double time = 0;
            for (int layer = last; layer >= 0; layer--)
            {
                float run = thickness[layer] * fan.Tangent(layer, ray) * perNode, side = distance + (run / 2);
                time += thickness[layer] * fan.Secant(layer, ray) * (Sample(centre - side, layer) + Sample(centre + side, layer));
                distance += run;
            }

            // Statics took out a vertical path through the ground above the datum; a slanting ray spends less of its moveout there.
            times[ray] = time + (heights[ray] * reference[0] * ((1 / fan.Secant(0, ray)) - 1));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float Sample(float place, int layer)
    {
        int node = Math.Clamp(float.ConvertToIntegerNative<int>(place), 0, nodes - 2), at = (node * layers) + layer;
        return slowness[at] + ((place - node) * (slowness[at + layers] - slowness[at]));
    }

    // Least squares in time: the straight line through t² against x², weighted by 1/t².
    private Hyperbola? Fit(int rays)
    {
        double total = 0, meanX = 0, meanT = 0, fold = 0;
        for (int ray = 0; ray < rays; ray++)
        {
            double weight = weights[ray] / (times[ray] * times[ray]);
            (total, meanX, meanT, fold) =
                (total + weight, meanX + (weight * SquaredOffset(ray)), meanT + weights[ray], fold + weights[ray]);
        }
        (meanX, meanT) = (meanX / total, meanT / total);
        double spread = 0, slope = 0;
        for (int ray = 0; ray < rays; ray++)
        {
            double apart = SquaredOffset(ray) - meanX;
            (spread, slope) = (spread + (weights[ray] * apart * apart / (times[ray] * times[ray])), slope + (weights[ray] * apart));
        }
        slope /= spread;
        double intercept = meanT - (slope * meanX);
        return slope > 0 && intercept > 0
            ? new Hyperbola(Math.Sqrt(intercept), Math.Sqrt(slope), slope * Math.Sqrt(spread / fold), meanX, spread)
            : null;
    }

    private double SquaredOffset(int ray) => 4.0 * fan.HalfOffsets[ray] * fan.HalfOffsets[ray];

    // Δt = ∫Δs dl − cos θ Δt₀: the reflector moves so as to keep its zero-offset time, and θ is the angle at the reflector.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Differentiate(int row, int rays, int last, float centre, Hyperbola fit, double trust)
    {
        Array.Clear(derivative);
        float perNode = (float)(1 / field.Spacing), lift = 0;
        for (int ray = 0; ray < rays; ray++)
        {
            double leverage = weights[ray] * (SquaredOffset(ray) - fit.MeanSquare) / fit.Spread;
            float share = (float)(trust * leverage / (times[ray] * fit.Slowness * fit.Slowness));
            float distance = 0;
            for (int layer = last; layer >= 0; layer--)
            {
                float run = thickness[layer] * fan.Tangent(layer, ray) * perNode, side = distance + (run / 2);
                float length = share * thickness[layer] * fan.Secant(layer, ray);
                Spread(centre - side, layer, length);
                Spread(centre + side, layer, length);
                distance += run;
            }
            lift += 2 * share / fan.Secant(last, ray);
        }
        for (int layer = 0; layer <= last; layer++)
            Spread(centre, layer, -lift * thickness[layer]);
        for (int cell = 0; cell < derivative.Length; cell++)
        {
            if (derivative[cell] != 0)
                dense[(cell * PaddedRows) + row] = derivative[cell] * slowness[cell];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Spread(float place, int layer, float value)
    {
        int node = Math.Clamp(float.ConvertToIntegerNative<int>(place), 0, nodes - 2), at = (node * layers) + layer;
        float after = (place - node) * value;
        derivative[at] += value - after;
        derivative[at + layers] += after;
    }

    private MoveoutOperator Compress()
    {
        int[] cells =
            [.. Enumerable.Range(0, nodes * layers).Where(cell => dense.AsSpan(cell * PaddedRows, PaddedRows).ContainsAnyExcept(0f))];
        float[] columns = GC.AllocateUninitializedArray<float>(cells.Length * PaddedRows);
        for (int i = 0; i < cells.Length; i++)
            Array.Copy(dense, cells[i] * PaddedRows, columns, i * PaddedRows, PaddedRows);
        return new MoveoutOperator(nodes * layers, PaddedRows, cells, columns);
    }

    private readonly record struct Hyperbola(double Intercept, double Slowness, double Aperture, double MeanSquare, double Spread);
}
