using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Field.Realtime.Conditioning;

/// <summary>Moves a trace to another sample interval and start time with a windowed sinc, which also keeps out aliases.</summary>
internal sealed class Resampler
{
    private const int Phases = 32;
    private const int Lobes = 4;

    private readonly double ratio;
    private readonly int reach;
    private readonly float[] taps;

    public Resampler(double inputInterval, double outputInterval)
    {
        InputInterval = inputInterval;
        ratio = outputInterval / inputInterval;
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
        for (int i = 0; i < output.Length; i++)
        {
            long fine = (long)Math.Round((start + (i * ratio)) * Phases);
            int phase = (int)(fine & (Phases - 1)), whole = (int)((fine - phase) / Phases), first = whole + 1 - reach;
            int from = Math.Max(first, 0), to = Math.Min(first + (2 * reach), input.Length);
            output[i] = to <= from ? 0
                : phase == 0 && ratio <= 1 ? ((uint)whole < input.Length ? input[whole] : 0)
                : TensorPrimitives.Dot(input[from..to], taps.AsSpan((phase * 2 * reach) + from - first, to - from));
        }
    }
}
