using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Shots;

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
        // The step into padding or a mute was not recorded. A trace with little else is a dead one with a spike.
        if (samples.Trim(0f) is { Length: >= 2 * Around } recorded)
            samples = recorded;
        if (samples.Length < 2 * Around)
            return false;
        var steps = Samples.Steps(samples, spare);
        bool found = false;
        // A step with one like it nearby is no spike's.
        for (int i = 0; (i = TraceSearch.NextStandingOut(steps, i, Smallest, (float)ratio, 1, Widest + 1, Samples.Width)) >= 0; i++)
            found |= Bridge(samples, steps, i, ratio);
        return RemoveRiders(samples, spare, 2 * (float)ratio) || found;
    }

    /// <summary>
    /// Single samples that ride on a strong arrival, whose own steps are as large. The fourth difference leaves little of a
    /// seismic wave, and turns a spike into its height times 1, -4, 6, -4, 1.
    /// </summary>
    private static bool RemoveRiders(Span<float> samples, Span<float> spare, float ratio)
    {
        ReadOnlySpan<float> shape = [1, -4, 6, -4, 1];
        var fourth = spare[..(samples.Length - 4)];
        Convolution.Apply(samples, shape, fourth, Samples.Width);
        bool found = false;
        for (int i = 3; (i = TraceSearch.NextStandingOut(fourth, i, 6 * Smallest, ratio, 3, 3, Samples.Width)) >= 0; i++)
        {
            float height = fourth[i] / 6, left = 0;
            // The corner of a flat top is as sharp.
            if (i + 3 >= fourth.Length || Math.Max(Largest(samples, i, i + 2), Largest(samples, i + 3, i + 5)) > 0.999f)
                continue;
            for (int k = Math.Max(0, i - Around); k < Math.Min(fourth.Length, i + Around + 1) && ratio * left < Math.Abs(fourth[i]); k++)
                left = Math.Max(left, Math.Abs(fourth[k] - (Math.Abs(k - i) <= 2 ? height * shape[k - i + 2] : 0)));
            if (ratio * left < Math.Abs(fourth[i]) && Math.Abs(height) > 0.15f * Largest(samples, i + 2 - Around, i + 3 + Around))
            {
                samples[i + 2] = samples[i + 2] - height;
                found = true;
            }
        }
        return found;
    }

    private static bool Bridge(Span<float> samples, Span<float> steps, int leaves, double ratio)
    {
        // The first sample has no step into it. It is a spike if the step out of it stands alone.
        if (leaves == 0 && Math.Abs(steps[0]) > 2 * ratio * Largest(steps, 1, 1 + Around))
        {
            samples[0] = samples[1];
            steps[0] = 0;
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

        // Only the quiet after it tells a wide spike from an arrival's first lobe, so as many samples as it has must follow.
        for (int back = leaves + 1; back <= leaves + Widest && back + (back - leaves) <= steps.Length; back++)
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
