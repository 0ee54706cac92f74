using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Field.Realtime.Numerics;
using Field.Realtime.Refinement.Tomography;
using static Field.Realtime.Numerics.PlaneWaves;

namespace Field.Realtime.Refinement.Flatten;

/// <summary>Between each class of offset and the next, indexed like a panel.</summary>
/// <param name="Samples">By which the farther trace is later.</param>
/// <param name="Coherence">From 0 to 1: the share of the energy that destruction removes.</param>
internal sealed record Stepouts(float[] Samples, float[] Coherence);

/// <summary>
/// Local stepouts across offset. The quartics of neighbouring offsets, midpoints and times are added before their minimum is sought,
/// which is the regularisation. Traces a few classes apart lend their quartic to the gap, and so bridge it.
/// </summary>
internal static class PlaneWaveDestructor
{
    /// <summary>Over a longer gap, in classes, a stepout could be wrong by a whole period.</summary>
    private const int LongestGap = 6;

    // Where the smoothing triangles fall to nothing, in panels and in classes.
    private const int MidpointReach = 3;
    private const int OffsetReach = 5;

    /// <summary>The share of a pair's energy that may be left, after destruction, before the pair starts to count for less.</summary>
    private const float Misfit = 0.1f;

    private const int Passes = 2;

    public static Stepouts[] Measure(IReadOnlyList<Panel> panels, PanelGrid grid, double panelSpacing, CancellationToken cancel)
    {
        var pairs = new List<Pair>[panels.Count];
        var stepouts = new Stepouts[panels.Count];
        for (int p = 0; p < pairs.Length; p++)
        {
            cancel.ThrowIfCancellationRequested();
            pairs[p] = Pairs(panels[p], grid);
            stepouts[p] = new Stepouts(new float[grid.Size], new float[grid.Size]);
        }
        float[][] sums = [.. panels.Select(_ => new float[grid.Size * Sums])];
        float[] near = new float[grid.Size * Sums];
        for (int pass = 0; pass < Passes; pass++)
        {
            for (int p = 0; p < sums.Length; p++)
            {
                cancel.ThrowIfCancellationRequested();
                Collect(pairs[p], stepouts[p].Samples, near);
                AcrossOffset(near, grid, sums[p]);
            }
            for (int p = 0; p < sums.Length; p++)
            {
                cancel.ThrowIfCancellationRequested();
                Array.Clear(near);
                for (int other = Math.Max(0, p - MidpointReach); other <= Math.Min(p + MidpointReach, sums.Length - 1); other++)
                {
                    double share = 1 - (Math.Abs(panels[other].Along - panels[p].Along) / (MidpointReach * panelSpacing));
                    TensorPrimitives.MultiplyAdd(sums[other], (float)Math.Max(share, 0), near, near);
                }
                for (int cell = 0; cell < grid.Size; cell++)
                    (stepouts[p].Samples[cell], stepouts[p].Coherence[cell]) = AcrossTime(near, cell, grid);
            }
        }
        return stepouts;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static List<Pair> Pairs(Panel panel, PanelGrid grid)
    {
        var pairs = new List<Pair>();
        for (int cell = 0; cell < grid.Size; cell++)
        {
            (int row, int near) = Math.DivRem(cell, grid.Classes);
            for (int gap = 1; gap <= LongestGap && near + gap < grid.Classes && panel.Folds[cell] > 0; gap++)
            {
                if (panel.Folds[cell + gap] <= 0)
                    continue;
                float variance = (1 / panel.Folds[cell]) + (1 / panel.Folds[cell + gap]);
                var pair = new Pair { Cell = cell, Gap = gap, Weight = 1 / (variance * gap) };
                Quartic(panel.Trace(near), panel.Trace(near + gap), (row + 1) * grid.Stride, grid.Stride, gap, pair.Sums);
                pairs.Add(pair);
            }
        }
        return pairs;
    }

    // A pair that the last stepouts do not destroy holds ground roll or a bad trace. It counts for little, and longer pairs bridge it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Collect(List<Pair> pairs, float[] stepouts, float[] sums)
    {
        Array.Clear(sums);
        foreach (ref Pair pair in CollectionsMarshal.AsSpan(pairs))
        {
            float stepout = 0;
            for (int step = 0; step < pair.Gap; step++)
                stepout += stepouts[pair.Cell + step] / pair.Gap;
            float trust = Misfit / (Misfit + (Left(pair.Sums, stepout) / pair.Sums[Energy])), weight = pair.Weight * trust * trust;
            for (int at = pair.Cell * Sums; at < (pair.Cell + pair.Gap) * Sums; at += Sums)
            {
                for (int i = 0; i < Sums; i++)
                    sums[at + i] += weight * pair.Sums[i];
            }
        }
    }

    private static void AcrossOffset(float[] sums, PanelGrid grid, float[] smooth)
    {
        Array.Clear(smooth);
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
    }

    // Moveout stretches a wavelet, so its two flanks step out in opposite ways. The rows above and below take in the whole of it,
    // and a row that only borrows their energy is given little coherence.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (float Stepout, float Coherence) AcrossTime(float[] sums, int cell, PanelGrid grid)
    {
        PairSums total = default;
        for (int other = cell - grid.Classes; other <= cell + grid.Classes; other += grid.Classes)
        {
            for (int i = 0; i < Sums && other >= 0 && other < grid.Size; i++)
                total[i] += sums[(other * Sums) + i];
        }
        (float stepout, float coherence) = Minimum(total);
        return (stepout, coherence > 0 ? coherence * Math.Min(1, 3 * sums[(cell * Sums) + Energy] / total[Energy]) : 0);
    }

    /// <summary>Two traces of one row: the nearer one's cell, and the classes from it to the other.</summary>
    private struct Pair
    {
        public int Cell;
        public int Gap;
        public float Weight;
        public PairSums Sums;
    }
}
