using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>Finds flat tops: exact where the converter ran out of range, rippled where its filter came after the overload.</summary>
internal static class Clipping
{
    /// <summary>
    /// A good shot overloads the channels beside it for a moment, and the mute removes that anyway. A trace is at fault when it
    /// clips below what other channels record, or goes on clipping.
    /// </summary>
    /// <returns>How many are overloaded for a moment only.</returns>
    public static int Judge(TraceState[] traces, int length, QualitySettings settings)
    {
        int overloaded = 0;
        double fullScale = traces.Where(trace => trace.IsLive).Select(trace => trace.Scale).DefaultIfEmpty().Max();
        foreach (ref var trace in traces.AsSpan())
        {
            if (trace.ClippedSpan == 0)
                continue;
            if (trace.Scale < 0.8 * fullScale || trace.ClippedSpan > settings.OverloadPercent / 100 * length)
                trace.Faults |= TraceFaults.Clipped;
            else
                overloaded++;
        }
        return overloaded;
    }

    /// <summary>Samples from the first flat top to the last; zero where there are none.</summary>
    /// <param name="exactOnly">For a raw sweep, whose tops a vibrator's harmonics flatten too.</param>
    public static int Span(ReadOnlySpan<float> samples, float low, float high, int run, bool exactOnly)
    {
        float peak = Math.Max(-low, high);
        // A trace that is mostly offset is near its peak everywhere.
        if ((double)high - low < peak)
            return 0;
        int atPeak = 0, tops = 0, longest = 0, start = int.MaxValue, end = 0;
        for (int i = 0; (i = TraceSearch.NextReaching(samples, i, 0.85f * peak, Samples.Width)) >= 0;)
        {
            int sign = Math.Sign(samples[i]), first = i;
            for (int inRow = 0; i < samples.Length && sign * samples[i] >= 0.85f * peak; i++)
            {
                inRow = sign * samples[i] == peak ? inRow + 1 : 0;
                atPeak += inRow > 0 ? 1 : 0;
                longest = Math.Max(longest, inRow);
            }
            start = Math.Min(start, first);
            end = i;
            int from = first, to = i;
            while (from > 0 && first - from < i - first && sign * samples[from - 1] >= 0.4f * peak)
                from--;
            while (to < samples.Length && to - i < i - first && sign * samples[to] >= 0.4f * peak)
                to++;
            // A sine is above 85% of its peak for 0.48 of the time that it is above 40%.
            if (i - first >= 8 && i - first > 0.75 * (to - from))
                tops++;
        }
        // Coarse sampling leaves only a sample or two on each flat top, but then several tops are exactly alike.
        return (tops >= 2 && !exactOnly) || ((longest >= run || atPeak > run) && !IsRounding(samples, peak, longest)) ? end - start : 0;
    }

    /// <summary>Whole counts make a faint or slow peak look flat: a parabola that stays within one count for n samples.</summary>
    private static bool IsRounding(ReadOnlySpan<float> samples, float peak, int run)
    {
        float count = peak, shoulder = 0;
        for (int i = 1; i < samples.Length; i++)
        {
            float step = Math.Abs(samples[i] - samples[i - 1]);
            if (step > 0)
                count = Math.Min(count, step);
            if (Math.Abs(samples[i]) == peak || Math.Abs(samples[i - 1]) == peak)
                shoulder = Math.Max(shoulder, step);
        }
        return shoulder <= 4 * count || (peak < 100 * count && run < 6);
    }
}
