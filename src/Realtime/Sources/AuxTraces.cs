using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Sources;

/// <summary>Reads a record's auxiliary traces. Many files label none of them, so each is also known by its shape.</summary>
internal static class AuxTraces
{
    /// <summary>A pulse stands so many times above the trace's usual level, and begins where it reaches this share of its peak.</summary>
    private const double Prominent = 20, Begun = 0.1;

    /// <summary>An unlabelled pulse is the time break if this share of its energy comes within so many seconds.</summary>
    private const double MostEnergy = 0.9, BriefSeconds = 0.05;

    /// <summary>An autocorrelation is so like its mirror image over so many samples at least, and has troughs this deep.</summary>
    private const double Mirrored = 0.9, FewestMirrored = 8, Trough = 0.1;

    /// <summary>A pilot's band ends this far below its strongest frequency.</summary>
    private const double BandDb = 15;

    /// <summary>Null where the record has none.</summary>
    public static AuxReadings? Read(ShotRecord record)
    {
        AuxReadings found = new();
        foreach (var (i, aux) in record.Header.Auxiliaries.Index().OrderBy(aux => aux.Item.Role == AuxRole.Other))
        {
            ReadOnlySpan<float> samples = record.AuxSamples[i].Span;
            if (aux.Role is AuxRole.Pilot or AuxRole.Other && ShapeOf(samples, aux, record.Header.Marks.Sweep.Seconds) is { } shape)
                found = found with { Pilot = found.Pilot ?? shape };
            else if (aux.Role == AuxRole.Uphole)
                found = found with { Uphole = found.Uphole ?? Onset(samples, aux, mustBeBrief: false) };
            else if (aux.Role is AuxRole.TimeBreak or AuxRole.Other)
                found = found with { TimeBreak = found.TimeBreak ?? Onset(samples, aux, mustBeBrief: aux.Role == AuxRole.Other) };
        }
        return record.Header.Auxiliaries.IsEmpty ? null : found;
    }

    public static PilotShape ShapeOf(Pilot pilot)
    {
        // The spectrum tapers the ends of what it is given, and must leave the sweep's own alone.
        float[] margin = new float[pilot.Samples.Length / 8];
        Spectrum spectrum = Spectrum.Of([.. margin, .. pilot.Samples, .. margin], pilot.Interval, 1024);
        var (low, high) = spectrum.Within(BandDb);
        bool falls = Glide.Of(pilot.Samples, pilot.Interval) is { Rises: false };
        return new PilotShape(falls ? high : low, falls ? low : high, spectrum.CentreHz, pilot.Seconds + pilot.Delay);
    }

    private static PilotShape? ShapeOf(ReadOnlySpan<float> samples, AuxHeader aux, double statedSeconds)
    {
        if (Pilot.Of("", samples, aux.SampleInterval, aux.Delay, statedSeconds) is { } pilot)
            return ShapeOf(pilot);
        int peak = TensorPrimitives.IndexOfMaxMagnitude(samples), reach = Math.Min(peak, samples.Length - 1 - peak);
        if (reach < FewestMirrored)
            return null;
        float[] before = samples[(peak - reach)..peak].ToArray();
        Array.Reverse(before);
        float height = samples[peak];
        if (Samples.Correlation(before, samples.Slice(peak + 1, reach)) < Mirrored || !before.Any(sample => sample / height < -Trough)
            || Loudness.Fill(samples) > 1 / 3.0)
            return null;
        // An autocorrelation's spectrum is the square of its sweep's.
        Spectrum spectrum = Spectrum.Of(samples.Slice(peak - reach, (2 * reach) + 1), aux.SampleInterval, 1024);
        var (low, high) = spectrum.Within(2 * BandDb);
        return new PilotShape(low, high, spectrum.CentreHz, 0);
    }

    private static double? Onset(ReadOnlySpan<float> samples, AuxHeader aux, bool mustBeBrief)
    {
        float[] all = samples.ToArray();
        double middle = Robust.Median(all.Select(sample => (double)sample));
        double[] sizes = Array.ConvertAll(all, sample => Math.Abs(sample - middle));
        double peak = sizes.Max();
        if (!(peak > Prominent * Robust.Median(sizes.AsEnumerable())))
            return null;
        int first = Array.FindIndex(sizes, size => size >= Begun * peak);
        double brief = sizes.Skip(first).Take(1 + (int)(BriefSeconds / aux.SampleInterval)).Sum(size => size * size);
        return mustBeBrief && brief < MostEnergy * sizes.Sum(size => size * size) ? null : aux.Delay + (first * aux.SampleInterval);
    }
}
