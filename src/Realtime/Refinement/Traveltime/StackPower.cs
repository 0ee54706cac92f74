using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Field.Realtime.Numerics;
using Field.Realtime.Refinement.Tomography;

namespace Field.Realtime.Refinement.Traveltime;

/// <summary>
/// Toldi's power in the stack (1984, equation 1) for one row of a moved-out panel, when each offset's window is read a little later,
/// and its derivative by each of those delays (equation 19). Each trace's own power, which no alignment can add to, is left out.
/// With a(x) the window at offset x and A = Σ a(x), summed over the window: P = A² − Σ a(x)², and ∂P/∂t(x) = 2 a′(x) (A − a(x)).
/// </summary>
internal sealed class StackPower
{
    private readonly PanelGrid grid;
    private readonly int length;
    private readonly float[] taper;
    private readonly float[] windows;
    private readonly float[] slopes;
    private readonly float[] stack;
    private readonly float[] padded;

    public StackPower(PanelGrid grid)
    {
        this.grid = grid;
        length = ((2 * grid.Stride) + Vector<float>.Count - 1) / Vector<float>.Count * Vector<float>.Count;
        taper = [.. Enumerable.Range(0, length).Select(i => i < 2 * grid.Stride ? float.SinPi(i / (2f * grid.Stride)) : 0)];
        windows = new float[grid.Classes * length];
        slopes = new float[grid.Classes * length];
        stack = new float[length];
        padded = new float[length + 3];
    }

    /// <summary>The power if all windows were alike, and more for a sparse row, so that chance does not make it coherent.</summary>
    public double Ceiling(Panel panel, int row)
    {
        ReadOnlySpan<float> folds = panel.Folds.AsSpan(row * grid.Classes, grid.Classes);
        double energy = 0;
        for (int c = 0; c < grid.Classes; c++)
        {
            if (folds[c] <= 0)
                continue;
            Read(panel.Trace(c), row * grid.Stride, 1, c);
            float own = TensorPrimitives.SumOfSquares<float>(windows.AsSpan(c * length, length));
            energy += folds[c] * (own + (Numerics.PlaneWaves.LeastNoise * grid.Stride));
        }
        return energy * (TensorPrimitives.Sum(folds) + TomographicSearch.ExtraFold);
    }

    /// <param name="delays">In samples; on return, the derivative of the power by each.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Evaluate(Panel panel, int row, Span<float> delays)
    {
        ReadOnlySpan<float> folds = panel.Folds.AsSpan(row * grid.Classes, grid.Classes);
        Array.Clear(stack);
        for (int c = 0; c < grid.Classes; c++)
        {
            if (folds[c] <= 0)
                continue;
            Read(panel.Trace(c), (row * grid.Stride) + delays[c], folds[c], c);
            TensorPrimitives.Add(stack, windows.AsSpan(c * length, length), stack);
        }
        Vector<float> power = default;
        for (int c = 0; c < grid.Classes; c++)
        {
            Vector<float> slope = default;
            for (int i = 0; i < length && folds[c] > 0; i += Vector<float>.Count)
            {
                Vector<float> own = new(windows, (c * length) + i), others = new Vector<float>(stack, i) - own;
                power += own * others;
                slope += new Vector<float>(slopes, (c * length) + i) * others;
            }
            delays[c] = 2 * Vector.Sum(slope);
        }
        return Vector.Sum(power);
    }

    // A cubic B-spline smooths alike at every fraction of a sample. Linear interpolation does not, and would favour no delay.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Read(ReadOnlySpan<float> trace, float start, float scale, int slot)
    {
        start = Math.Clamp(start, -length - 3, trace.Length + 1);
        int first = (int)MathF.Floor(start) - 1;
        scoped ReadOnlySpan<float> part = padded;
        if (first >= 0 && first + padded.Length <= trace.Length)
        {
            part = trace.Slice(first, padded.Length);
        }
        else
        {
            for (int i = 0; i < padded.Length; i++)
                padded[i] = (uint)(first + i) < (uint)trace.Length ? trace[first + i] : 0;
        }
        var (tap, rate) = (CubicBSpline.Weights(start - first - 1), CubicBSpline.SlopeWeights(start - first - 1));
        for (int i = 0; i < length; i += Vector<float>.Count)
        {
            Vector<float> a = new(part[i..]), b = new(part[(i + 1)..]), c = new(part[(i + 2)..]), d = new(part[(i + 3)..]);
            Vector<float> weight = scale * new Vector<float>(taper, i);
            Vector<float> value = (tap.A * a) + (tap.B * b) + (tap.C * c) + (tap.D * d);
            Vector<float> slope = (rate.Ab * (b - a)) + (rate.Bc * (c - b)) + (rate.Cd * (d - c));
            (1f / 6 * weight * value).CopyTo(windows, (slot * length) + i);
            (0.5f * weight * slope).CopyTo(slopes, (slot * length) + i);
        }
    }
}
