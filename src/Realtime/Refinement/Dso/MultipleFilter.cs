using System.Numerics.Tensors;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Numerics.Solvers;

namespace Field.Realtime.Refinement.Dso;

/// <summary>
/// Weakens the events of an image gather that curve down with offset, as multiples do: in the gather's 2D spectrum, their half is
/// tapered by half a Gaussian in wavenumber. That is an even filter across offsets, plus an odd one times a Hilbert transform down
/// the rows, and so it is applied, with no wrap-around. It is its own adjoint.
/// </summary>
internal sealed class MultipleFilter : ILinearOperator
{
    private const int HilbertReach = 15;

    private static readonly float[] Hilbert = [.. Enumerable.Range(-HilbertReach, (2 * HilbertReach) + 1).Select(lag =>
        lag % 2 == 0 ? 0 : (float)(2 / (Math.PI * lag) * double.CosPi(lag / ((2.0 * HilbertReach) + 2))))];

    private readonly int offsets;
    private readonly int rows;
    private readonly (float Even, float Odd)[] taps;
    private readonly float[] padded;
    private readonly float[] turned;

    /// <param name="width">The Gaussian's standard deviation, in radians from one offset to the next.</param>
    public MultipleFilter(int offsets, int rows, double width)
    {
        this.offsets = offsets;
        this.rows = rows;
        padded = new float[rows + (2 * HilbertReach)];
        turned = new float[rows];
        double[] wavenumbers = [.. Enumerable.Range(-256, 512).Select(i => Math.PI * (i + 0.5) / 256)];
        taps = [.. Enumerable.Range(0, offsets).Select(lag =>
            ((float)wavenumbers.Average(k => Pass(k) * Math.Cos(k * lag)), (float)wavenumbers.Average(k => Pass(k) * Math.Sin(k * lag))))];

        // The steepest events that curve up are aliases of ones that curve down, and the two halves meet there.
        double Pass(double k) => k < 0 ? Math.Exp(-0.5 * k * k / (width * width)) : Depth.ImagePlan.Rise(3 * (1 - (k / Math.PI)));
    }

    public int ModelSize => offsets * rows;

    public int DataSize => ModelSize;

    public void Forward(ReadOnlySpan<float> model, Span<float> data)
    {
        for (int from = 0; from < offsets; from++)
        {
            ReadOnlySpan<float> trace = model.Slice(from * rows, rows);
            trace.CopyTo(padded.AsSpan(HilbertReach));
            Convolution.Apply(padded, Hilbert, turned, KernelWidths.Widest);
            for (int to = 0; to < offsets; to++)
            {
                Span<float> target = data.Slice(to * rows, rows);
                (float even, float odd) = taps[Math.Abs(to - from)];
                TensorPrimitives.MultiplyAddEstimate(trace, even, target, target);
                TensorPrimitives.MultiplyAddEstimate(turned, Math.Sign(to - from) * odd, target, target);
            }
        }
    }

    public void Adjoint(ReadOnlySpan<float> data, Span<float> model) => Forward(data, model);
}
