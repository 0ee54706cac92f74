using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.FirstBreaks;

/// <summary>
/// How much later each trace first rises than its neighbours say that it should. The picker drops a break that strays from theirs, and the
/// model takes up one that always does, so neither would show a node whose clock is wrong.
/// </summary>
internal static class BreakLags
{
    /// <summary>On each side. At the end of a cable, those that one side lacks are taken from the other.</summary>
    private const int Neighbours = 3;

    /// <summary>With fewer, one wrong clock among them would tilt their line, and the blame would fall on its neighbour.</summary>
    private const int FewestNeighbours = 5;

    /// <summary>These move or hide a first rise. A wrong clock may itself make a trace look noisy or reversed.</summary>
    private const TraceFaults Misleading = TraceFaults.Weak | TraceFaults.Spike | TraceFaults.Copy | TraceFaults.Miswired;

    /// <summary>Seconds for each trace; NaN where it or its neighbours have no clear first arrival.</summary>
    /// <param name="rises">The sample of each trace's first clear rise, whatever its neighbours show.</param>
    public static float[] Measure(Gather gather, double[] rises)
    {
        float[] lags = [.. rises.Select(_ => float.NaN)];
        double[] offsets = gather.Spread.Offsets;
        Span<double> x = stackalloc double[2 * Neighbours], y = stackalloc double[2 * Neighbours];
        foreach (int[] cable in gather.Spread.Cables)
        {
            for (int k = 0; k < cable.Length; k++)
            {
                int own = cable[k];
                // Beside the source the breaks bend too sharply for a line through the neighbours'.
                bool isFarEnough = offsets[own] > (Neighbours + 1) * gather.Spread.Interval;
                if (!(rises[own] >= 0) || !isFarEnough || gather.Traces[own].Faults.Has(Misleading))
                    continue;
                int count = 0;
                int first = Math.Max(0, Math.Min(k - Neighbours, cable.Length - 1 - (2 * Neighbours)));
                for (int n = first; n <= Math.Min(cable.Length - 1, first + (2 * Neighbours)); n++)
                {
                    // Where the first arrival is too faint to be the first rise, a trace's own rise is some later wave.
                    int other = cable[n];
                    if (n == k || !(Math.Abs(rises[other] - gather.Traces[other].Break) <= gather.Tolerance))
                        continue;
                    x[count] = offsets[other];
                    y[count++] = rises[other];
                }
                double expected = count >= FewestNeighbours ? Robust.Line(x[..count], y[..count], offsets[own]).Value : double.NaN;
                lags[own] = (float)((rises[own] - expected) * gather.Header.SampleInterval);
            }
        }
        return lags;
    }
}
