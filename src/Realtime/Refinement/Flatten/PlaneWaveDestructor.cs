using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Field.Realtime.Refinement.Tomography;

namespace Field.Realtime.Refinement.Flatten;

/// <summary>Between each class of offset and the next, indexed like a panel.</summary>
/// <param name="Samples">By which the farther trace is later.</param>
/// <param name="Coherence">From 0 to 1: the share of the energy that destruction removes.</param>
internal sealed record Stepouts(float[] Samples, float[] Coherence);

/// <summary>
/// Local stepouts across offset, by Fomel's (2002) three-point plane-wave destructor. Its residual is a quadratic in the stepout,
/// so the energy that it leaves in a window is a quartic. The quartics of neighbouring offsets and midpoints are added before their
/// minimum is sought, which is the regularisation; a pair of traces with missing ones between them lends its quartic to the whole gap.
/// </summary>
internal static class PlaneWaveDestructor
{
    // A cell holds the quartic's five coefficients, the traces' energy, and what their unrelated parts add to the square's coefficient.
    private const int Energy = 5;
    private const int Noise = 6;
    private const int Sums = 7;

    /// <summary>Over a longer gap, in classes, a stepout could be wrong by a whole period.</summary>
    private const int LongestGap = 4;

    // Where the smoothing triangles fall to nothing, in panels and in classes.
    private const int MidpointReach = 2;
    private const int OffsetReach = 3;

    public static Stepouts[] Measure(IReadOnlyList<Panel> panels, PanelGrid grid, double panelSpacing, CancellationToken cancel)
    {
        float[][] sums = new float[panels.Count][];
        for (int p = 0; p < sums.Length; p++)
        {
            cancel.ThrowIfCancellationRequested();
            sums[p] = AcrossOffset(Quartics(panels[p], grid), grid);
        }
        var stepouts = new Stepouts[sums.Length];
        float[] near = new float[grid.Size * Sums];
        for (int p = 0; p < sums.Length; p++)
        {
            cancel.ThrowIfCancellationRequested();
            Array.Clear(near);
            for (int other = Math.Max(0, p - MidpointReach); other <= Math.Min(p + MidpointReach, sums.Length - 1); other++)
            {
                double share = 1 - (Math.Abs(panels[other].Along - panels[p].Along) / (MidpointReach * panelSpacing));
                TensorPrimitives.MultiplyAdd(sums[other], (float)Math.Max(share, 0), near, near);
            }
            stepouts[p] = new Stepouts(new float[grid.Size], new float[grid.Size]);
            for (int cell = 0; cell < grid.Size; cell++)
                (stepouts[p].Samples[cell], stepouts[p].Coherence[cell]) = Minimum(near.AsSpan(cell * Sums, Sums));
        }
        return stepouts;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static float[] Quartics(Panel panel, PanelGrid grid)
    {
        float[] sums = new float[grid.Size * Sums];
        Span<float> pair = stackalloc float[Sums];
        for (int row = 0; row < grid.Rows.Count; row++)
        {
            ReadOnlySpan<float> folds = panel.Folds.AsSpan(row * grid.Classes, grid.Classes);
            for (int far = 0, near = -LongestGap - 1; far < grid.Classes; far++)
            {
                if (folds[far] <= 0)
                    continue;
                int gap = far - near;
                if (gap <= LongestGap)
                {
                    Quartic(panel.Trace(near), panel.Trace(far), (row + 1) * grid.Stride, grid.Stride, gap, pair);
                    float weight = folds[near] * folds[far] / (folds[near] + folds[far]) / gap;
                    for (int c = near; c < far; c++)
                    {
                        Span<float> cell = sums.AsSpan(((row * grid.Classes) + c) * Sums, Sums);
                        TensorPrimitives.MultiplyAdd(pair, weight, cell, cell);
                    }
                }
                near = far;
            }
        }
        return sums;
    }

    // The residual is a + bp + cp²: the taps (1 ∓ p)(2 ∓ p)/12 and (2 + p)(2 − p)/6 on one trace, less their mirror on the other.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Quartic(ReadOnlySpan<float> near, ReadOnlySpan<float> far, int centre, int reach, float gap, Span<float> sums)
    {
        float aa = 0, ab = 0, square = 0, bc = 0, cc = 0, energy = 0, noise = 0;
        for (int i = Math.Max(1, centre - reach + 1); i < Math.Min(centre + reach, near.Length - 1); i++)
        {
            float before = far[i - 1] - near[i - 1], here = far[i] - near[i], after = far[i + 1] - near[i + 1];
            float a = (before + (4 * here) + after) * (1f / 6), c = gap * gap * (before - (2 * here) + after) * (1f / 12);
            float b = gap * (far[i + 1] + near[i + 1] - far[i - 1] - near[i - 1]) / 4, unrelated = gap * (after - before) / 4;
            float taper = reach - Math.Abs(i - centre), level = (near[i - 1] + (4 * near[i]) + near[i + 1]) * (1f / 6);
            (aa, ab, square) = (aa + (taper * a * a), ab + (taper * a * b), square + (taper * ((b * b) + (2 * a * c))));
            (bc, cc, noise) = (bc + (taper * b * c), cc + (taper * c * c), noise + (taper * ((unrelated * unrelated) + (2 * a * c))));
            energy += taper * ((level * level) + ((level + a) * (level + a)));
        }
        (sums[0], sums[1], sums[2], sums[3], sums[4], sums[Energy], sums[Noise]) = (aa, 2 * ab, square, 2 * bc, cc, energy, noise);
    }

    private static float[] AcrossOffset(float[] sums, PanelGrid grid)
    {
        float[] smooth = new float[sums.Length];
        int length = grid.Classes * Sums;
        for (int at = 0; at < sums.Length; at += length)
        {
            for (int lag = 1 - OffsetReach; lag < OffsetReach; lag++)
            {
                Span<float> target = smooth.AsSpan(at + (Math.Max(0, -lag) * Sums), length - (Math.Abs(lag) * Sums));
                ReadOnlySpan<float> source = sums.AsSpan(at + (Math.Max(0, lag) * Sums), target.Length);
                TensorPrimitives.MultiplyAdd(source, OffsetReach - Math.Abs(lag), target, target);
            }
        }
        return smooth;
    }

    // Newton's method. Noise makes the quartic grow with the stepout and so pulls the minimum toward none; a second pass takes that out.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (float Stepout, float Coherence) Minimum(ReadOnlySpan<float> sums)
    {
        if (!(sums[2] > 0 && sums[Energy] > 0))
            return (0, 0);
        float p = 0, left = sums[0], square = sums[2];
        for (int pass = 0; pass < 2; pass++)
        {
            for (int step = 0; step < 3; step++)
            {
                float slope = sums[1] + (p * ((2 * square) + (p * ((3 * sums[3]) + (4 * p * sums[4])))));
                float bend = (2 * square) + (p * ((6 * sums[3]) + (12 * p * sums[4])));
                p = Math.Clamp(p - (slope / Math.Max(bend, square)), -2, 2);
            }
            if (pass == 0)
            {
                left = Math.Clamp(sums[0] + (p * (sums[1] + (p * (sums[2] + (p * (sums[3] + (p * sums[4]))))))), 0, sums[0]);
                square -= Math.Clamp(sums[Noise] * left / (sums[0] + 1e-20f), 0, 0.6f * square);
            }
        }
        return (p, Math.Clamp(1 - (left / sums[Energy]), 0, 1));
    }
}
