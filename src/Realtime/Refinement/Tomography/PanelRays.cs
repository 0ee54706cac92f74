using System.Runtime.CompilerServices;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Semblance;
using Field.Realtime.Velocity;

namespace Field.Realtime.Refinement.Tomography;

/// <summary>
/// The rays of one panel, to a flat reflector at each row's vertical time. They bend in the mean of the layers around the midpoint.
/// Slownesses are indexed <c>node * layers + layer</c>, from the field's first node.
/// </summary>
internal sealed class PanelRays
{
    private readonly PanelGrid grid;
    private readonly int layers;
    private readonly float centre;
    private readonly Row[] rows;

    public PanelRays(Panel panel, PanelGrid grid, SlownessField field, float[] slowness)
    {
        (this.grid, layers, centre) = (grid, field.Layers.Count, (float)((panel.Along / field.Spacing) - field.First));
        double reach = panel.Offsets[^1] / 2 / field.Spacing;
        (FirstNode, LastNode) = ((int)(centre - reach - 0.01), (int)(centre + reach + 0.01) + 1);
        ArgumentOutOfRangeException.ThrowIfLessThan(centre - reach, 0.01, nameof(field));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(LastNode, field.Last - field.First, nameof(field));
        (Times, Cosines, rows) = (new float[grid.Size], new float[grid.Size], new Row[grid.Rows.Count]);
        Array.Fill(Cosines, 1);

        float[] local = field.SlownessAt(panel.Along), mean = Mean(slowness, reach);
        var fan = new RayFan(layers, OffsetCensus.ClassCount);
        for (int row = 0; row < rows.Length; row++)
        {
            double vertical = grid.Rows[row], rms = field.Layers.Integrate(local, vertical).Rms;
            int count = Math.Max(1, panel.Offsets.Count(offset => offset < 1.15 * SquaredTimeGrid.StretchOffset * vertical * rms));
            (int last, double into) = field.Layers.Locate(local, vertical);
            float[] thickness = [.. field.Layers.Thickness.Take(last).Select(h => (float)h), Math.Max((float)into, 0.001f)];
            for (int ray = 0; ray < fan.HalfOffsets.Length; ray++)
                fan.HalfOffsets[ray] = ray < count ? panel.Offsets[ray] / 2 : 0;
            fan.Trace(thickness, mean, count);
            rows[row] = Record(fan, thickness, count, (float)(1 / field.Spacing));

            Span<float> times = Times.AsSpan(row * grid.Classes, grid.Classes);
            for (int ray = 0; ray < count; ray++)
            {
                // Statics took out a vertical path through the ground above the datum; a slanting ray spends less of its moveout there.
                times[ray] = Sum(rows[row], ray, slowness) + (panel.Heights[ray] * mean[0] * ((1 / fan.Secant(0, ray)) - 1));
                Cosines[(row * grid.Classes) + ray] = 1 / fan.Secant(last, ray);
            }

            // Beyond the stretch mute a hyperbola will do: it only carries the moveout smoothly to the next row.
            for (int ray = count; ray < times.Length; ray++)
                times[ray] = (float)double.Hypot(vertical, panel.Offsets[ray] / rms);
        }
    }

    /// <summary>Calculated reflection times.</summary>
    public float[] Times { get; }

    /// <summary>Of the angle at the reflector, which is also ∂t/∂τ.</summary>
    public float[] Cosines { get; }

    /// <summary>Counted from the field's first, like <see cref="LastNode"/>. The rays stay between the two.</summary>
    public int FirstNode { get; }

    public int LastNode { get; }

    /// <summary>Adds Δt = ∫Δs dl − cos θ Δτ for each ray of a row. The second term keeps the reflector at its vertical time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(int row, ReadOnlySpan<float> change, Span<float> delays)
    {
        Row fan = rows[row];
        float vertical = 0;
        for (int layer = 0; layer < fan.Thickness.Length; layer++)
            vertical += 2 * fan.Thickness[layer] * Sample(change, centre, layer);
        for (int ray = 0; ray < fan.Count; ray++)
            delays[ray] += Sum(fan, ray, change) - (Cosines[(row * grid.Classes) + ray] * vertical);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Adjoint(int row, ReadOnlySpan<float> delays, Span<float> change)
    {
        Row fan = rows[row];
        float vertical = 0;
        for (int ray = 0; ray < fan.Count; ray++)
        {
            if (delays[ray] == 0)
                continue;
            vertical += Cosines[(row * grid.Classes) + ray] * delays[ray];
            ReadOnlySpan<(float Side, float Length)> path = fan.Segments.AsSpan(ray * fan.Thickness.Length, fan.Thickness.Length);
            for (int layer = 0; layer < path.Length; layer++)
            {
                Spread(change, centre - path[layer].Side, layer, path[layer].Length * delays[ray]);
                Spread(change, centre + path[layer].Side, layer, path[layer].Length * delays[ray]);
            }
        }
        for (int layer = 0; layer < fan.Thickness.Length; layer++)
            Spread(change, centre, layer, -2 * fan.Thickness[layer] * vertical);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Row Record(RayFan fan, float[] thickness, int count, float perNode)
    {
        var segments = new (float, float)[count * thickness.Length];
        for (int ray = 0; ray < count; ray++)
        {
            float distance = 0;
            for (int layer = thickness.Length - 1; layer >= 0; layer--)
            {
                float run = thickness[layer] * fan.Tangent(layer, ray) * perNode;
                segments[(ray * thickness.Length) + layer] = (distance + (run / 2), thickness[layer] * fan.Secant(layer, ray));
                distance += run;
            }
        }
        return new Row(count, thickness, segments);
    }

    private float[] Mean(float[] slowness, double reach)
    {
        float[] mean = new float[layers];
        float total = 0;
        for (int node = FirstNode; node <= LastNode; node++)
        {
            float weight = Math.Max(0, (float)(reach / 2) + 1 - Math.Abs(node - centre));
            total += weight;
            for (int layer = 0; layer < layers; layer++)
                mean[layer] += weight * slowness[(node * layers) + layer];
        }
        return [.. mean.Select(sum => sum / total)];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float Sum(Row fan, int ray, ReadOnlySpan<float> slowness)
    {
        ReadOnlySpan<(float Side, float Length)> path = fan.Segments.AsSpan(ray * fan.Thickness.Length, fan.Thickness.Length);
        float time = 0;
        for (int layer = 0; layer < path.Length; layer++)
        {
            (float side, float length) = path[layer];
            time += length * (Sample(slowness, centre - side, layer) + Sample(slowness, centre + side, layer));
        }
        return time;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float Sample(ReadOnlySpan<float> slowness, float place, int layer)
    {
        int node = float.ConvertToIntegerNative<int>(place), at = (node * layers) + layer;
        return slowness[at] + ((place - node) * (slowness[at + layers] - slowness[at]));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Spread(Span<float> slowness, float place, int layer, float value)
    {
        int node = float.ConvertToIntegerNative<int>(place), at = (node * layers) + layer;
        float after = (place - node) * value;
        slowness[at] += value - after;
        slowness[at + layers] += after;
    }

    /// <param name="Segments">For each ray and layer: nodes from the midpoint to the middle of the crossing, and its length.</param>
    private sealed record Row(int Count, float[] Thickness, (float Side, float Length)[] Segments);
}
