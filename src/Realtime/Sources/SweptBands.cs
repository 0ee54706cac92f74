using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Sources;

/// <summary>Tells a correlated record from an impulsive one, and finds the band in which it has signal.</summary>
internal static class SweptBands
{
    /// <summary>
    /// Correlation leaves nothing beyond the sweep, not even noise, so the spectrum falls by this many decibels within this ratio of
    /// frequency. The ground and a recorder's high cut take an octave for it. Less will do on a line that has shown it before.
    /// </summary>
    private const double CliffDb = 20, KnownCliffDb = 12, CliffRatio = 1.12;

    /// <summary>Above this share of the Nyquist frequency, the anti-alias filter is as steep.</summary>
    private const double BelowAliasFilter = 0.72;

    /// <summary>Decibels under the peak: the least that a cliff's top may have, and the end of the useful band.</summary>
    private const double CliffTopDb = 35, UsefulDb = 25;

    /// <summary>The band of the record before is kept unless an end has moved by more than this ratio.</summary>
    private const double Moved = 1.3;

    private const int Traces = 9, FewestSamples = 128;

    /// <param name="isPlanned">The plan has a vibrator at its source.</param>
    /// <param name="before">Of the record before it.</param>
    /// <returns>Null for an impulsive record.</returns>
    public static SweptBand? Of(ShotRecord record, AuxReadings? aux, VibroseisSettings settings, bool isPlanned, SweptBand? before)
    {
        ShotHeader header = record.Header;
        if (settings.Records == RecordKind.Impulsive || header.SampleCount < FewestSamples || Typical(record) is not { } spectrum)
            return null;
        double? cliff = Cliff(spectrum, before is null ? CliffDb : KnownCliffDb);
        string? evidence = header.CorrelatedWith is { } pilot ? $"correlated here with {pilot}"
            : settings.Records != RecordKind.Auto || settings.Sweep is not null ? "correlated, by the settings"
            : header.Marks.IsVibrator ? "correlated, by the headers"
            : isPlanned ? "correlated, by the plan's point codes"
            : aux?.Pilot is not null ? "correlated, by the pilot on an auxiliary trace"
            : cliff is not null ? "correlated, by the sharp end of the spectrum"
            : null;
        if (evidence is null)
            return null;

        var (low, high) = spectrum.Within(UsefulDb);
        low = Math.Max(low, spectrum.Step);
        high = Math.Min(high, cliff ?? double.MaxValue);
        Sweep stated = header.Marks.Sweep.HasBand ? header.Marks.Sweep : settings.Sweep?.Described ?? default;
        var (start, end) = (Math.Max(low, Math.Min(stated.StartHz, stated.EndHz)), Math.Min(high, Math.Max(stated.StartHz, stated.EndHz)));
        (low, high) = end >= 2 * start ? (start, end) : (Math.Min(low, high / 2), high);
        static bool IsNear(double one, double other) => Math.Max(one, other) < Moved * Math.Min(one, other);
        return !(low > 0) ? before
            : before is not null && IsNear(before.LowHz, low) && IsNear(before.HighHz, high) ? before with { Evidence = evidence }
            : new SweptBand(low, high, evidence);
    }

    /// <summary>The median spectrum of traces from the louder half, which neither the noise nor one bad sensor sets.</summary>
    private static Spectrum? Typical(ShotRecord record)
    {
        int[] ranked = Loudness.Ranked(record);
        Spectrum[] spectra =
            [.. Enumerable.Range(1, Traces).Where(_ => ranked.Length > 0).Select(n => ranked[n * ranked.Length / (2 * Traces + 1)])
            .Distinct().Select(i => Spectrum.Of(record.Samples[i].Span, record.Header.SampleInterval, Math.Min(256, Bins(record.Header))))];
        if (spectra is not [var first, ..])
            return null;
        double[] power = new double[first.Power.Length], each = new double[spectra.Length];
        for (int k = 0; k < power.Length; k++)
        {
            int count = 0;
            foreach (Spectrum spectrum in spectra)
            {
                if (double.IsFinite(spectrum.Power[k]))
                    each[count++] = spectrum.Power[k];
            }
            power[k] = Robust.Median(each.AsSpan(0, count));
        }
        return first with { Power = power };

        static int Bins(ShotHeader header) => 1 << int.Log2(header.SampleCount / 4);
    }

    private static double? Cliff(Spectrum spectrum, double decibels)
    {
        double[] power = spectrum.Power;
        int last = (int)(BelowAliasFilter * power.Length);
        double floor = power.Max() * Math.Pow(10, -CliffTopDb / 10), steepest = Math.Pow(10, decibels / 10);
        double? hertz = null;
        for (int k = 8; Math.Max(k + 2, (int)(CliffRatio * k)) is var foot && foot < last; k++)
        {
            // The least below it and the most above, so that neither a line of hum nor a notch is a cliff.
            double top = TensorPrimitives.Min<double>(power.AsSpan((int)(k / CliffRatio)..(k + 1)));
            double fall = top / TensorPrimitives.Max<double>(power.AsSpan(foot..last));
            if (top > floor && fall > steepest)
            {
                steepest = fall;
                hertz = k * spectrum.Step;
            }
        }
        return hertz;
    }
}
