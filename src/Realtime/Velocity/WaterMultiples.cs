using System.Buffers;
using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;

namespace Field.Realtime.Velocity;

/// <summary>
/// Takes the water layer's multiples out of a plane of coherence. What stacks at V at time t comes again one round trip T later, at
/// V'² (t + T) = V² t + v² T for water of speed v. How strongly it comes is measured where it is too slow to be a primary.
/// </summary>
internal static class WaterMultiples
{
    /// <param name="plane">A row of times for each slowness.</param>
    public static void Subtract(Span<float> plane, Moveout moveout, Recipe recipe, (double Depth, double LogSlowness) water)
    {
        Axis rows = recipe.Rows;
        Axis scan = recipe.LogSlowness;
        double trip = 2 * water.Depth * Math.Exp(water.LogSlowness), inWater = trip * Math.Exp(-2 * water.LogSlowness);
        float[] echoes = ArrayPool<float>.Shared.Rent(plane.Length);
        Array.Clear(echoes);
        double product = 0, square = 1e-9;
        for (int row = rows.Count - 1; row >= 0 && rows[row] - trip >= rows.First; row--)
        {
            double earlier = rows[row] - trip;

            // An echo is clear of the primaries from one peak's width behind the model.
            double clear = moveout.LogSlowness[row] + (1 / (1 + (Math.Tau * moveout.Aperture[row] / recipe.Period)));
            for (int w = 0; w < scan.Count && (Math.Exp(-2 * scan[w]) * rows[row]) - inWater is > 0 and var moment; w++)
            {
                int at = (w * rows.Count) + row;
                echoes[at] = plane[(scan.Nearest(-0.5 * Math.Log(moment / earlier)) * rows.Count) + rows.Nearest(earlier)];
                if (scan[w] > clear)
                {
                    product += echoes[at] * plane[at];
                    square += echoes[at] * echoes[at];
                }
            }
        }
        float share = (float)Math.Min(product / square, 1);
        for (int at = 0; at < plane.Length; at++)
            plane[at] = Math.Max(0, plane[at] - (share * echoes[at]));
        ArrayPool<float>.Shared.Return(echoes);
    }
}
