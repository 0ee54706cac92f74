using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Solvers;

namespace Field.Realtime.Velocity;

/// <summary>
/// How far the interval velocity under one supergather may be out: the inverse of the search's curvature, for that column alone,
/// and what the prior may have smoothed away. Neighbours are not counted, since they share its reflectors and so its errors.
/// </summary>
internal static class ErrorBars
{
    /// <summary>The interval velocity is averaged over so many seconds, or over this share of a short record.</summary>
    private const double Window = 0.22, MostOfRecord = 0.15;

    /// <summary>A clear peak tells stacking slowness to this share of its width. Set by trial on modelled lines.</summary>
    private const double PeakShare = 0.06;

    /// <summary>
    /// The prior smooths, so where the model changes its variance grows by this times the change: no faster, since the prior gives way to
    /// a large one. Set by trial on modelled lines.
    /// </summary>
    private const double Smear = 0.004;

    /// <param name="strength">How well each of the cube's times bears out the model.</param>
    /// <returns>One standard deviation at each of those times, as a fraction.</returns>
    public static float[] Of(
        SlownessField field, Point place, float[] strength, float[] aperture, (double Depth, double LogSlowness) water, Recipe recipe)
    {
        Axis rows = recipe.Rows;
        int layers = field.Layers.Count;
        Cell node = field.Box.Nearest(field.Grid.NodeAt(place));
        float[] slowness = field.SlownessAt(place);
        double[] shares = new double[layers];
        BandedCholesky curvature = new();
        curvature.Reset(layers, layers);

        // A model that has run into a bound is none the better known for it.
        new Prior(field, new CellBox(node, node), double.PositiveInfinity, recipe.SurfaceVelocity, _ => water)
            .AddNormal(curvature, withBounds: false);

        // Support counts in full from twice what chance gives.
        double real = Math.Clamp((TensorPrimitives.Sum(strength) / Support.ChanceRows) - 1, 0, 1);
        for (int row = 0; row < rows.Count; row++)
        {
            double weight = real * strength[row] * Math.Pow(Math.Tau * aperture[row] / recipe.Period / PeakShare, 2);
            int reached = Share(0, rows[row], isSquared: true);
            for (int one = 0; one < reached && weight > 0; one++)
            {
                for (int other = 0; other <= one; other++)
                    curvature[one, other] += weight * shares[one] * shares[other];
            }
        }
        curvature.Factor(CancellationToken.None);

        double[] changes = [.. Enumerable.Range(0, layers).Select(layer => SquaredChange(field, node, layer))];
        float[] sigma = new float[rows.Count];
        double half = Math.Min(Window, MostOfRecord * rows.Last) / 2;
        for (int row = 0; row < rows.Count; row++)
        {
            Share(rows[row] - half, rows[row] + half, isSquared: false);
            curvature.SolveLower(shares);
            double variance = TensorPrimitives.SumOfSquares<double>(shares);
            Share(rows[row] - (3 * half), rows[row] + (3 * half), isSquared: false);
            sigma[row] = (float)Math.Sqrt(variance + (Smear * Math.Sqrt(TensorPrimitives.Dot<double>(shares, changes))));
        }
        return sigma;

        // Each layer's share of the mean velocity between two times, or by Dix's rule of the mean square. Gives the layers reached.
        int Share(double from, double to, bool isSquared)
        {
            Array.Clear(shares);
            double top = 0, total = 0;
            int layer = 0;
            for (; layer < layers && top < to; layer++)
            {
                double bottom = layer < layers - 1 ? top + (2 * field.Layers.Thickness[layer] * slowness[layer]) : to;
                shares[layer] = Math.Max(0, Math.Min(bottom, to) - Math.Max(top, from))
                    / (isSquared ? slowness[layer] * slowness[layer] : slowness[layer]);
                total += shares[layer];
                top = bottom;
            }
            for (int i = 0; i < layer; i++)
                shares[i] /= total;
            return layer;
        }
    }

    // Of ln s across a layer: from the layer above to the one below, beyond the trend's, and from two nodes before to two after.
    private static double SquaredChange(SlownessField field, Cell node, int layer)
    {
        int above = Math.Max(layer - 1, 0), below = Math.Min(layer + 1, field.Layers.Count - 1);
        double down = field[node][below] - field[node][above] - field.Layers.Trend[below] + field.Layers.Trend[above];
        double across = field[node.Moved(2, 0)][layer] - field[node.Moved(-2, 0)][layer];
        return (down * down) + (across * across);
    }
}
