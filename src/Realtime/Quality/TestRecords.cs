using Field.Acquisition;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>Knows an instrument test by its one waveform on every channel at once, which no wave through the ground gives.</summary>
internal static class TestRecords
{
    private const int FewestTraces = 6, Sampled = 24;

    private const double LeastLikeness = 0.98, LeastShare = 0.85;

    /// <summary>Call it once the traces are scanned. Hum, which is also alike everywhere, is then known.</summary>
    public static bool IsOne(Gather gather)
    {
        ShotRecord record = gather.Record;
        // Nothing may be left of a pulse once it has been taken for crosstalk.
        int[] live =
            [.. Enumerable.Range(0, gather.Traces.Length).Where(i => gather.Traces[i].IsLive || !gather.Traces[i].Mended.IsEmpty)];
        if (record.Header.IsTest || live.Length < FewestTraces)
            return record.Header.IsTest;

        // Traces half the spread apart, since neighbours may be alike by right.
        int count = Math.Min(Sampled, live.Length), alike = 0;
        for (int n = 0; n < count && alike >= n - (1 - LeastShare) * count; n++)
        {
            int one = live[n * live.Length / count], other = live[(n * live.Length / count + live.Length / 2 - 1) % live.Length];
            alike += !gather.Traces[one].Faults.HasFlag(TraceFaults.Hum)
                && Math.Abs(Samples.Correlation(Centred(one, gather.Buffer), Centred(other, gather.Spare))) > LeastLikeness ? 1 : 0;
        }
        return alike >= LeastShare * count;

        // As recorded: the scan would have mended an impulse test as spikes.
        Span<float> Centred(int trace, Span<float> into)
        {
            ReadOnlySpan<float> raw = record.Samples[trace].Span[..gather.Length];
            float gain = 1 / TraceStatistics.Peak(raw, Samples.Width);
            Scaling.Apply(raw, gain, gain * Samples.Mean(raw), into, Samples.Width);
            return into;
        }
    }
}
