using System.Numerics;
using System.Numerics.Tensors;

namespace Field.Realtime.Quality;

/// <summary>
/// A spike leaves the trace and comes back within three samples, more steeply than anything that passed the recorder's filters.
/// </summary>
internal static class Spikes
{
    private const int Widest = 3, Around = 8;

    /// <summary>Of the trace's peak. Smaller jumps harm nothing, and may be single counts of the converter.</summary>
    private const float Smallest = 0.01f;

    /// <summary>Bridges the spikes of a trace whose peak is 1, and says whether there were any.</summary>
    public static bool Remove(Span<float> samples, Span<float> spare, double ratio)
    {
        if (samples.Length < 2 * Around)
            return false;
        var steps = spare[..(samples.Length - 1)];
        TensorPrimitives.Subtract(samples[1..], samples[..^1], steps);
        bool found = false;
        for (int i = 0; i < steps.Length; i++)
        {
            i = NextSteep(steps, i, (float)ratio);
            if (Math.Abs(steps[i]) >= Smallest)
                found |= Bridge(samples, steps, i, ratio);
        }
        return RemoveRiders(samples, spare, 2 * (float)ratio) || found;
    }

    /// <summary>
    /// Single samples that ride on a strong arrival, whose own steps are as large. The fourth difference leaves little of a
    /// seismic wave, and turns a spike into its height times 1, -4, 6, -4, 1.
    /// </summary>
    private static bool RemoveRiders(Span<float> samples, Span<float> spare, float ratio)
    {
        static Vector<float> At(ReadOnlySpan<float> values, int at) => new(values[at..]);
        int width = Vector<float>.Count, length = (samples.Length - 4) / width * width;
        var fourth = spare[..length];
        for (int i = 0; i < length; i += width)
            (At(samples, i) + At(samples, i + 4) - 4 * (At(samples, i + 1) + At(samples, i + 3)) + 6 * At(samples, i + 2))
                .CopyTo(fourth[i..]);

        ReadOnlySpan<float> shape = [1, -4, 6, -4, 1];
        bool found = false;
        for (int first = 3; first + 3 + width <= length; first += width)
        {
            var around = Vector.MaxNative(Vector.Abs(At(fourth, first - 3)), Vector.Abs(At(fourth, first + 3)));
            if (!Vector.GreaterThanAny(Vector.Abs(At(fourth, first)), Vector.MaxNative(around * ratio, new Vector<float>(6 * Smallest))))
                continue;
            for (int i = first; i < first + width; i++)
            {
                float height = fourth[i] / 6, left = 0;
                // The corner of a flat top is as sharp.
                if (Math.Abs(height) < Smallest || Math.Max(Largest(samples, i, i + 2), Largest(samples, i + 3, i + 5)) > 0.999f)
                    continue;
                for (int k = Math.Max(0, i - Around); k < Math.Min(length, i + Around + 1) && ratio * left < Math.Abs(fourth[i]); k++)
                    left = Math.Max(left, Math.Abs(fourth[k] - (Math.Abs(k - i) <= 2 ? height * shape[k - i + 2] : 0)));
                if (ratio * left < Math.Abs(fourth[i]) && Math.Abs(height) > 0.15f * Largest(samples, i + 2 - Around, i + 3 + Around))
                    (samples[i + 2], found) = (samples[i + 2] - height, true);
            }
        }
        return found;
    }

    /// <summary>Skips, a vector at a time, the steps that are small or have one like them nearby.</summary>
    private static int NextSteep(ReadOnlySpan<float> steps, int i, float ratio)
    {
        static Vector<float> Size(ReadOnlySpan<float> steps, int at) => Vector.Abs(new Vector<float>(steps[at..]));
        for (; i >= Widest && i + Widest + 2 + Vector<float>.Count < steps.Length; i += Vector<float>.Count)
        {
            var around = Vector.MaxNative(
                Vector.MaxNative(Size(steps, i - 1), Size(steps, i - 2)),
                Vector.MaxNative(Size(steps, i + Widest + 1), Size(steps, i + Widest + 2)));
            if (Vector.GreaterThanOrEqualAny(Size(steps, i), Vector.MaxNative(around * ratio, new Vector<float>(Smallest))))
                break;
        }
        return i;
    }

    private static bool Bridge(Span<float> samples, Span<float> steps, int leaves, double ratio)
    {
        // The first sample has no step into it. It is a spike if the step out of it stands alone.
        if (leaves == 0 && Math.Abs(steps[0]) > 2 * ratio * Largest(steps, 1, 1 + Around))
        {
            (samples[0], steps[0]) = (samples[1], 0);
            return true;
        }
        float before = Largest(steps, leaves - Around, leaves), jump = Math.Abs(steps[leaves]);
        if (jump <= ratio * before)
            return false;
        if (leaves == steps.Length - 1 && jump > 2 * ratio * before)
        {
            samples[^1] = samples[^2];
            return true;
        }
        for (int back = leaves + 1; back <= leaves + Widest && back < steps.Length; back++)
        {
            float around = Math.Max(before, Largest(steps, back + 1, back + 1 + Around));
            float gap = samples[back + 1] - samples[leaves];
            if (Math.Min(jump, Math.Abs(steps[back])) <= ratio * around || Math.Abs(gap) > jump / 2)
                continue;
            float step = gap / (back + 1 - leaves);
            for (int i = leaves + 1; i <= back; i++)
                samples[i] = samples[i - 1] + step;
            steps[leaves..(back + 1)].Fill(step);
            return true;
        }
        return false;
    }

    private static float Largest(ReadOnlySpan<float> values, int from, int to)
    {
        float largest = 0;
        for (int i = Math.Max(0, from); i < Math.Min(to, values.Length); i++)
            largest = float.MaxNative(largest, Math.Abs(values[i]));
        return largest;
    }
}
