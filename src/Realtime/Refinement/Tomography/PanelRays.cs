using System.Numerics;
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
    /// <summary>Rays are traced a little beyond the stretch mute, whose place is estimated here from the RMS velocity.</summary>
    private const double MuteMargin = 1.15;

    private readonly PanelGrid grid;
    private readonly float centre;
    private readonly (PathSum Paths, int Count)[] rows;

    public PanelRays(Panel panel, PanelGrid grid, SlownessField field, float[] slowness)
    {
        this.grid = grid;
        centre = (float)((panel.Along / field.Spacing) - field.First);
        int layers = field.Layers.Count, lanes = Vector<float>.Count;
        double reach = panel.Offsets[^1] / 2 / field.Spacing;
        FirstNode = (int)(centre - reach - 0.01);
        LastNode = (int)(centre + reach + 0.01) + 1;
        ArgumentOutOfRangeException.ThrowIfLessThan(centre - reach, 0.01, nameof(field));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(LastNode, field.Last - field.First, nameof(field));
        Times = new float[grid.Size];
        Cosines = new float[grid.Size];
        rows = new (PathSum, int)[grid.Rows.Count];
        Array.Fill(Cosines, 1);

        float[] local = field.SlownessAt(panel.Along), mean = new float[layers], traced = new float[OffsetCensus.ClassCount];
        PathSum.MeanColumn(slowness, FirstNode, LastNode, centre, (float)reach, mean);
        var fan = new RayFan(layers, OffsetCensus.ClassCount);
        for (int row = 0; row < rows.Length; row++)
        {
            double vertical = grid.Rows[row], rms = field.Layers.Integrate(local, vertical).Rms;
            int count = Math.Max(1, panel.Offsets.Count(offset => offset < MuteMargin * SquaredTimeGrid.StretchOffset * vertical * rms));
            (int last, double into) = field.Layers.Locate(local, vertical);
            float[] thickness = [.. field.Layers.Thickness.Take(last).Select(h => (float)h), Math.Max((float)into, 0.001f)];
            for (int ray = 0; ray < fan.HalfOffsets.Length; ray++)
                fan.HalfOffsets[ray] = panel.Offsets[Math.Min(ray, count - 1)] / 2;
            fan.Trace(thickness, mean, count);
            var paths = new PathSum(LastNode + 1, layers, thickness.Length, (count + lanes - 1) / lanes * lanes);
            paths.Lay(fan, thickness, count, (float)(1 / field.Spacing));
            paths.Times(slowness, centre, traced);
            rows[row] = (paths, count);

            Span<float> times = Times.AsSpan(row * grid.Classes, grid.Classes);
            for (int ray = 0; ray < count; ray++)
            {
                times[ray] = traced[ray] + (panel.Heights[ray] * mean[0] * (float)fan.StaticsError(ray));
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

    /// <summary>Adds the Δt of <see cref="PathSum"/> for each ray of a row.</summary>
    public void Forward(int row, float[] change, Span<float> delays)
    {
        Span<float> padded = stackalloc float[OffsetCensus.ClassCount];
        rows[row].Paths.Forward(change, centre, padded);
        for (int ray = 0; ray < rows[row].Count; ray++)
            delays[ray] += padded[ray];
    }

    public void Adjoint(int row, ReadOnlySpan<float> delays, float[] change)
    {
        Span<float> padded = stackalloc float[OffsetCensus.ClassCount];
        delays[..rows[row].Count].CopyTo(padded);
        rows[row].Paths.Adjoint(padded, centre, change);
    }
}
