using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Realtime.Shots;

namespace Field.Realtime.Sources;

/// <summary>One of the records that make a shot: where the journal holds it, and whether it is of the opposite polarity.</summary>
internal sealed record Repeat(long At, bool IsFlipped);

/// <summary>
/// How a shot is made of repeats at one point. The journal keeps each as it came, and they are stacked whenever the shot is read.
/// </summary>
/// <param name="Window">Seconds.</param>
/// <param name="IsFlipped">Of the newest record, which is the shot's own.</param>
internal sealed record RepeatStack(StackMethod Method, double Window, ImmutableArray<Repeat> Earlier, bool IsFlipped)
{
    /// <summary>Whether two placed records have one source, one spread and one time axis.</summary>
    /// <param name="reach">Metres within which two sources stood at one point.</param>
    public static bool AreRepeats(ShotHeader one, ShotHeader other, double reach) =>
        (one.SampleInterval, one.SampleCount, one.Delay, one.Band is null) == (other.SampleInterval, other.SampleCount, other.Delay,
            other.Band is null)
        && (one.Source.Position, other.Source.Position) is ({ } here, { } there) && here.DistanceTo(there) < reach
        && one.Traces.Select(Sensor).SequenceEqual(other.Traces.Select(Sensor));

    /// <summary>
    /// The weighted mean Σ w x / Σ w, so that a stack is as strong as one of its records. In a diversity stack w is the reciprocal of
    /// a record's power in each window (Embree, 1968), drawn straight from one window's middle to the next. A dead trace has no weight.
    /// </summary>
    /// <param name="earlier">The records of <see cref="Earlier"/>.</param>
    public ShotRecord Of(IReadOnlyList<ShotRecord> earlier, ShotRecord newest)
    {
        int length = newest.Header.SampleCount;
        int window = Method == StackMethod.Diversity ? (int)Math.Clamp(Window / newest.Header.SampleInterval, 2, Math.Max(2, length)) : 0;
        float[] weights = new float[length], total = new float[length];
        (ShotRecord Record, bool IsFlipped)[] all =
            [.. earlier.Zip(Earlier, (record, one) => (record, one.IsFlipped)), (newest, IsFlipped)];
        PooledTraces stack = new();
        for (int i = 0; i < newest.Samples.Count; i++)
        {
            Span<float> sum = stack.Add(length);
            sum.Clear();
            Array.Fill(total, float.Epsilon);
            double? unit = null;
            foreach ((ShotRecord record, bool isFlipped) in all)
            {
                ReadOnlySpan<float> samples = record.Samples[i].Span[..length];
                if (Samples.Energy(samples, samples[0]) is not (> 0 and < float.PositiveInfinity and var energy))
                    continue;
                Weigh(samples, window, unit ??= energy / length, weights);
                TensorPrimitives.Add(total, weights, total);
                TensorPrimitives.Multiply(weights, isFlipped ? -1 : 1, weights);
                TensorPrimitives.MultiplyAdd(samples, weights, sum, sum);
            }
            TensorPrimitives.Divide(sum, total, sum);
        }
        return newest with { Samples = stack };
    }

    private static (int, TraceKind, Point?) Sensor(TraceHeader trace) => (trace.Channel, trace.Kind, trace.Receiver.Position);

    /// <param name="unit">A power that keeps the weights near 1.</param>
    private static void Weigh(ReadOnlySpan<float> samples, int window, double unit, Span<float> weights)
    {
        weights.Fill(1);
        int count = window == 0 ? 0 : Math.Max(1, samples.Length / window), from = 0;
        float? before = null;
        for (int w = 0; w < count; w++)
        {
            int start = w * samples.Length / count, end = (w + 1) * samples.Length / count, middle = (start + end) / 2;
            // A window of zeros is a dropout, and not the quietest of all.
            double power = Samples.Energy(samples[start..end]) / (end - start);
            float weight = power > 0 ? (float)Math.Min(unit / power, 1e12) : 0;
            for (int n = from; n < middle; n++)
                weights[n] = float.Lerp(before ?? weight, weight, (float)(n - from) / (middle - from));
            weights[middle..(w == count - 1 ? samples.Length : middle)].Fill(weight);
            before = weight;
            from = middle;
        }
    }
}
