using System.Numerics;
using System.Runtime.CompilerServices;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Numerics.Solvers;

namespace Field.Realtime.Refinement.Dix;

/// <summary>
/// Claerbout's weighted velocity transform. The operator adds up hyperbolas t² = τ² + x²s²; its adjoint is the velocity scan.
/// Both carry w = √(1/t) √(xs) τ/t. The model is one trace for each slowness, and the data one for each offset.
/// </summary>
internal sealed class VelocityTransform(Axis time, double[] slownesses, double[] offsets) : ILinearOperator
{
    private readonly float[] arrivals = new float[time.Count + Vector<float>.Count];
    private readonly float[] weights = new float[time.Count + Vector<float>.Count];

    public int ModelSize => slownesses.Length * time.Count;

    public int DataSize => offsets.Length * time.Count;

    /// <summary>Looked at once for each trace of a scan.</summary>
    public CancellationToken Cancel { get; init; }

    public void Forward(ReadOnlySpan<float> model, Span<float> data)
    {
        for (int x = 0; x < offsets.Length; x++)
        {
            Span<float> trace = data.Slice(x * time.Count, time.Count);
            for (int s = 0; s < slownesses.Length; s++)
            {
                (int first, int end) = Hyperbolas(offsets[x] * slownesses[s]);
                for (int i = first; i < end; i++)
                {
                    int below = (int)arrivals[i];
                    float value = weights[i] * model[(s * time.Count) + i], after = (arrivals[i] - below) * value;
                    trace[below] += value - after;
                    trace[below + 1] += after;
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Adjoint(ReadOnlySpan<float> data, Span<float> model)
    {
        ReadOnlySpan<float> at = arrivals, weight = weights;
        for (int x = 0; x < offsets.Length; x++)
        {
            Cancel.ThrowIfCancellationRequested();
            ReadOnlySpan<float> trace = data.Slice(x * time.Count, time.Count);
            for (int s = 0; s < slownesses.Length; s++)
            {
                (int first, int end) = Hyperbolas(offsets[x] * slownesses[s]);
                Span<float> scan = model.Slice(s * time.Count, time.Count);
                for (int i = first; i < end; i++)
                {
                    int below = float.ConvertToIntegerNative<int>(at[i]);
                    scan[i] += weight[i] * (trace[below] + ((at[i] - below) * (trace[below + 1] - trace[below])));
                }
            }
        }
    }

    // Fills in arrivals and weights for the samples that are inside the stretch mute and the record.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int First, int End) Hyperbolas(double seconds)
    {
        float lag = (float)(Math.Abs(seconds) / time.Step), last = time.Count - 1.01f;
        int first = 1 + (int)(lag / SquaredTimeGrid.StretchOffset), end = (int)MathF.Sqrt(Math.Max(0, (last * last) - (lag * lag))) + 1;
        for (int i = first; i < end; i += Vector<float>.Count)
        {
            Vector<float> vertical = Vector<float>.Indices + new Vector<float>(i);
            Vector<float> arrival = Vector.SquareRoot((vertical * vertical) + new Vector<float>(lag * lag));
            Vector<float> inverse = Vector<float>.One / arrival;
            arrival.CopyTo(arrivals, i);
            (Vector.SquareRoot(lag * inverse) * vertical * inverse).CopyTo(weights, i);
        }
        return (first, end);
    }
}
