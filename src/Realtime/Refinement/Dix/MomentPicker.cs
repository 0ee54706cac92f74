using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Field.Realtime.Numerics;

namespace Field.Realtime.Refinement.Dix;

/// <summary>One gather's velocity scan as Claerbout's unnormalised probability p(τ, s), and his picks from it (equation 12).</summary>
internal sealed class MomentPicker
{
    /// <summary>
    /// Power under this share of the scan's peak is taken for the background between reflections. Set by trial on modelled lines.
    /// </summary>
    private const double FaintShare = 0.02;

    private readonly Axis logSlowness;
    private readonly float[][] chances;
    private readonly double faint;

    /// <param name="scan">One trace for each slowness. It is squared in place.</param>
    public MomentPicker(float[] scan, Axis time, Axis logSlowness, Axis rows)
    {
        this.logSlowness = logSlowness;
        TensorPrimitives.Multiply(scan, scan, scan);
        chances = [.. Enumerable.Range(0, logSlowness.Count).Select(s => Smooth(scan.AsSpan(s * time.Count, time.Count), time, rows))];
        faint = FaintShare * chances.Max(line => line.Max());
    }

    /// <summary>Means under triangles that stand on the rows and reach to their neighbours.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float[] Smooth(ReadOnlySpan<float> values, Axis time, Axis rows)
    {
        float[] means = new float[rows.Count];
        float reach = (float)Math.Max(rows.Step / time.Step, 1);
        for (int row = 0; row < rows.Count; row++)
        {
            float centre = (float)time.IndexOf(rows[row]), sum = 0;
            int end = Math.Min((int)MathF.Ceiling(centre + reach), values.Length);
            for (int i = Math.Max(0, (int)(centre - reach) + 1); i < end; i++)
                sum += (reach - Math.Abs(i - centre)) * values[i];
            means[row] = sum / (reach * reach);
        }
        return means;
    }

    /// <summary>
    /// The moment within a corridor with tapered sides. Clarity is the share of its mass that stands above the scan's mean,
    /// and less where that is faint, as it is between reflections. The pick is Σ p ln s / Σ p, with p the tapered excess over that mean.
    /// </summary>
    /// <param name="halfWidth">In the logarithm of slowness, like the centre and the pick.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Pick, double Clarity) Pick(int row, double centre, double halfWidth)
    {
        double floor = 0, mass = 0, moment = 0, total = 0;
        foreach (float[] line in chances)
            floor += line[row] / chances.Length;
        for (int s = 0; s < chances.Length; s++)
        {
            double apart = (logSlowness[s] - centre) / halfWidth;
            if (Math.Abs(apart) >= 1)
                continue;

            // What noise gives everywhere would only draw the moment back to the corridor's centre.
            double taper = (1 - (apart * apart)) * (1 - (apart * apart)), excess = taper * Math.Max(0, chances[s][row] - floor);
            mass += excess;
            moment += excess * logSlowness[s];
            total += taper * (chances[s][row] + faint);
        }
        return mass > 0 ? (moment / mass, mass / total) : (centre, 0);
    }
}
