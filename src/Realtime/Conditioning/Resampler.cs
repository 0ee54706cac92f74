using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Field.Realtime.Numerics.Kernels;

namespace Field.Realtime.Conditioning;

/// <summary>Moves a trace to another sample interval and start time with a windowed sinc, which also keeps out aliases.</summary>
internal sealed class Resampler
{
    private const int Phases = 32;
    private const int Lobes = 4;

    private readonly double ratio;
    private readonly int reach;
    private readonly float[] taps;
    private readonly Decimation? decimation;

    public Resampler(double inputInterval, double outputInterval, KernelWidth kernels)
    {
        InputInterval = inputInterval;
        ratio = outputInterval / inputInterval;
        // A whole ratio keeps one phase all along the trace. Any other arises only when the recorder is set up anew within a line.
        if (Math.Abs(ratio - Math.Round(ratio)) < 1e-9 * ratio)
        {
            ratio = Math.Round(ratio);
            decimation = new Decimation((int)ratio, kernels);
        }
        double width = Math.Max(ratio, 1);
        reach = (int)Math.Ceiling((Lobes * width) - 1e-6);
        taps = new float[Phases * 2 * reach];
        for (int phase = 0; phase < Phases; phase++)
        {
            Span<float> row = taps.AsSpan(phase * 2 * reach, 2 * reach);
            for (int k = 0; k < row.Length; k++)
            {
                double lag = (k + 1 - reach - ((double)phase / Phases)) / width;
                row[k] = Math.Abs(lag) < Lobes ? (float)(Sinc(lag) * Sinc(lag / Lobes)) : 0;
            }
            TensorPrimitives.Divide(row, TensorPrimitives.Sum<float>(row), row);
        }
    }

    public double InputInterval { get; }

    public static double Sinc(double x) => x == 0 ? 1 : double.SinPi(x) / (Math.PI * x);

    /// <param name="start">The input index, fractional, of the first output sample. Beyond the input's ends the trace is 0.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(ReadOnlySpan<float> input, double start, Span<float> output)
    {
        if (decimation is not null)
        {
            (int whole, int phase) = Split(start);
            if (phase == 0 && ratio == 1)
                decimation.Apply(input, whole, [1f], output);
            else
                decimation.Apply(input, whole + 1 - reach, taps.AsSpan(phase * 2 * reach, 2 * reach), output);
            return;
        }
        for (int i = 0; i < output.Length; i++)
        {
            (int whole, int phase) = Split(start + (i * ratio));
            int first = whole + 1 - reach, from = Math.Max(first, 0), to = Math.Min(first + (2 * reach), input.Length);
            output[i] = to <= from ? 0
                : phase == 0 && ratio <= 1 ? ((uint)whole < input.Length ? input[whole] : 0)
                : TensorPrimitives.Dot(input[from..to], taps.AsSpan((phase * 2 * reach) + from - first, to - from));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (int Whole, int Phase) Split(double index)
    {
        long fine = (long)Math.Round(index * Phases), phase = fine & (Phases - 1);
        return ((int)((fine - phase) / Phases), (int)phase);
    }
}
