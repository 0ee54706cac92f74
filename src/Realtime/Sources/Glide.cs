using Field.Acquisition;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Sources;

/// <summary>A tone that rises or falls steadily through a trace, as a raw sweep does and no impulse's echoes do.</summary>
/// <param name="Points">In order of time, which is in seconds from the trace's start.</param>
internal sealed record Glide(ImmutableArray<(double Seconds, double Hz)> Points)
{
    /// <summary>A trace is cut into so many pieces that overlap by half, and the tone must move one way through so many in a row.</summary>
    private const int Pieces = 31, FewestPieces = 11, FewestSamples = 16;

    /// <summary>The least that a sweep lasts, and the least ratio of its ends' frequencies.</summary>
    private const double ShortestSeconds = 0.8, NarrowestBand = 1.4;

    /// <summary>The share of a piece's power that the tone must hold. The rest is harmonics, echoes and noise.</summary>
    private const double LeastPurity = 0.5;

    /// <summary>A piece with less than this share of the loudest one's energy is the tail of something, and no sweep.</summary>
    private const double Faintest = 1e-3;

    /// <summary>Of a record's loudest traces, so many are tried, and so many must show it.</summary>
    private const int Tried = 7, Needed = 3;

    /// <summary>Seconds by which the time of a frequency may be mistaken, beside half a piece's step.</summary>
    private const double Slack = 0.2;

    public bool Rises => Points[^1].Hz > Points[0].Hz;

    /// <summary>Null where the record is not a raw sweep, or too faint to tell.</summary>
    public static Glide? Of(ShotRecord record)
    {
        Glide[] found = [.. Loudness.Ranked(record).Take(Tried).Where(i => Loudness.Fill(record.Samples[i].Span) > Loudness.Pulsed)
            .Select(i => Of(record.Samples[i].Span, record.Header.SampleInterval))
            .OfType<Glide>()];
        return found.Length >= Math.Clamp(record.Samples.Count / 2, 1, Needed) ? found.MaxBy(glide => glide.Points.Length) : null;
    }

    public static Glide? Of(ReadOnlySpan<float> samples, double interval)
    {
        int step = samples.Length / (Pieces + 1);
        if (step < FewestSamples || samples.Length * interval < ShortestSeconds)
            return null;
        double[] energy = new double[Pieces];
        for (int p = 0; p < Pieces; p++)
            energy[p] = Samples.Energy(samples.Slice(p * step, 2 * step), Samples.Mean(samples.Slice(p * step, 2 * step)));
        double floor = Faintest * Robust.Quantile(energy.AsEnumerable(), 0.9), seconds = step * interval;
        int fewest = Math.Max(FewestPieces, (int)Math.Ceiling(ShortestSeconds / seconds));
        if (energy.Count(one => one > floor) < fewest)
            return null;

        var spectra = new Spectrum?[Pieces];
        for (int p = 0; p < Pieces; p++)
            spectra[p] = energy[p] > floor ? Spectrum.Of(samples.Slice(p * step, 2 * step), interval, int.MaxValue) : null;
        double[] hertz = Array.ConvertAll(spectra, spectrum => spectrum?.PeakHz ?? double.NaN);
        // Each piece is held against the next that shares no samples with it.
        double Move(int p) => hertz[p] - hertz[p - 2];
        Glide? best = null;
        for (int first = 0, last; first + fewest <= Pieces; first = Math.Max(last - 1, first + 1))
        {
            for (last = first + 1; last + 1 < Pieces && Move(last + 1) * Move(first + 2) > 0;)
                last++;
            int[] run = [.. Enumerable.Range(first, last - first + 1)];
            if (run.Length < Math.Max(fewest, best?.Points.Length ?? 0)
                || Math.Max(hertz[first], hertz[last]) < NarrowestBand * Math.Min(hertz[first], hertz[last]))
                continue;
            // The tone moves within a piece, and a piece's length blurs it.
            double reach = (Math.Abs(hertz[last] - hertz[first]) / (run.Length - 1)) + (0.5 / seconds);
            if (Robust.Median(run.Select(p => spectra[p]!.ShareNear(hertz[p], reach))) > LeastPurity)
                best = new Glide([.. run.Select(p => ((p + 1) * seconds, hertz[p]))]);
        }
        return best;
    }

    /// <summary>
    /// Whether a record with this tone can have come from that sweep. No frequency arrives before it is sent, and the ground delays the
    /// high ones no more than the low, which travel as ground roll.
    /// </summary>
    /// <param name="lingering">Seconds by which the high ones may be delayed more all the same.</param>
    public bool Follows(Glide sweep, double lingering)
    {
        double Sent(double hertz)
        {
            // Three pieces apart, since neighbours share samples and may measure alike.
            var (before, after) = sweep.Points.Zip(sweep.Points.Skip(3))
                .MinBy(pair => Math.Abs(pair.First.Hz + pair.Second.Hz - (2 * hertz)));
            return double.Lerp(before.Seconds, after.Seconds, (hertz - before.Hz) / (after.Hz - before.Hz));
        }
        double slack = Slack + ((Points[1].Seconds - Points[0].Seconds) / 2);
        double[] delays = [.. Points.OrderBy(point => point.Hz).Chunk((Points.Length + 2) / 3)
            .Select(third => Robust.Median(third.Select(point => point.Seconds - Sent(point.Hz))))];
        return Rises == sweep.Rises && delays.All(delay => delay > -slack && delay < delays[0] + slack + lingering);
    }

    public override string ToString() =>
        $"{Points[0].Hz:0} Hz at {Points[0].Seconds:0.#} s to {Points[^1].Hz:0} Hz at {Points[^1].Seconds:0.#} s";
}
