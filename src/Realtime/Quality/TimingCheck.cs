using Field.Acquisition;
using Field.Realtime.FirstBreaks;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>Finds a delay of the first breaks that the ground cannot explain, and asks the reciprocal times and the peaks.</summary>
internal sealed class TimingCheck(SourceEvidence shot, QualitySettings settings)
{
    /// <summary>Metres per second: the slowest first arrival in any soil, the slowest ground roll, a weathered layer, and water.</summary>
    private const double Slowest = 90, SlowestRoll = 50, Weathering = 500, Water = 1450;

    /// <summary>Standard deviations of the breaks, of the fit and of earlier sources that a delay must exceed.</summary>
    public const double Significant = 4;

    /// <summary>The share of the limit that the near traces and the far ones must each exceed.</summary>
    private const double EachPart = 0.6;

    /// <summary>A delay explains the peak times if it leaves at most this share of their misfit.</summary>
    private const double Explains = 0.6;

    /// <summary>The near traces and the far ones are each one in so many.</summary>
    private const int Parts = 5;

    /// <summary>The picker looked where the model told it to, and may have found noise there. So the bare onsets are heard too.</summary>
    public SourceVerdict Against(LocalModel model)
    {
        SourceVerdict verdict = Against(model, shot.Picks);
        return !verdict.IsProven && Against(model, shot.Onsets) is { IsProven: true } proven ? proven : verdict;
    }

    /// <summary>Times that no ground could give need no model.</summary>
    public SourceVerdict? Impossible()
    {
        Site source = shot.Gather.Header.Source;
        double hole = (source.UpholeTime ?? source.Depth / Slowest ?? 0) + (2 * source.WaterDepth / Water ?? 0);
        bool IsLate(Measure measure, double speed, double delay) =>
            shot.Picks.Take(3).All(one => one[measure] > one.Offset / speed + hole + delay);
        // The first thing heard in deep water may be the sea floor, which is late, and almost flat at near offsets.
        var (first, sixth) = (shot.Picks[0], shot.Picks[5]);
        double intercept = Intercept(Measure.Break), rollPeriod = shot.Gather.Period * shot.Gather.Header.SampleInterval;
        if (IsLate(Measure.Break, Slowest, shot.Period) && sixth.Break - first.Break > (sixth.Offset - first.Offset) / (2 * Water))
            return new SourceVerdict(ShotFaults.Timing, IsLate(Measure.Peak, SlowestRoll, 2 * rollPeriod)) { Shift = intercept };
        return intercept < -2 * shot.Period && first.Offset < shot.Picks[^1].Offset / Parts
            ? new SourceVerdict(ShotFaults.Timing, Intercept(Measure.Peak) < 0) { Shift = intercept }
            : null;
    }

    /// <summary>A causal wavelet begins at time zero, and a zero-phase one most of a period before it.</summary>
    public bool PointsNearerZeroThan(SurfaceFit other) =>
        Math.Abs(Intercept(Measure.Break) + shot.Period / 2) < Math.Abs(other.Curve.At(0) + shot.Period / 2);

    private SourceVerdict Against(LocalModel model, Reading[] readings)
    {
        if (model[Measure.Break] is not { } fit || readings.Length < SourceEvidence.FewestBreaks)
            return new SourceVerdict();
        SourceLocator breaks = new(readings, Measure.Break, fit);
        StationId[] places = Array.ConvertAll(readings, one => one.Place);
        double ground = fit.SourceBeside(places), all = breaks.Shift(default), shift = all - ground;

        // No ground puts some traces much farther from the others than all are from the model. Those show a knock before the blow.
        double[] residuals = Array.FindAll(breaks.Residuals(default).ToArray(),
            one => Math.Abs(one - all) <= 1.5 * Math.Abs(shift) + shot.Tolerance);
        // A wrong time break moves every trace alike. Slower ground delays the far traces more than the near; a hill or a pocket of
        // weathering delays the near ones twice, at source and receiver. The nearest shot counts too, for ground that changes steadily.
        int few = Math.Max(3, readings.Length / Parts);
        double near = Robust.Median(residuals.Take(few)), far = Robust.Median(residuals.TakeLast(few));
        double sure = Robust.Least(shift, near - ground, far - ground, all - fit.NearestSource, near - fit.NearestSource);
        // Beyond the offsets that the model has seen, it is a guess.
        bool isKnown = readings[few].Offset < fit.Curve.Farthest && readings[^few].Offset > fit.Curve.Nearest;
        bool IsBeyond(double limit) => Math.Abs(shift) > limit && Math.Abs(sure) > EachPart * limit;
        if (!isKnown || !IsBeyond(Limit(fit, model.Shots[0], shift, scatter: 0)))
            return new SourceVerdict { Shift = shift };

        // Rough ground scatters the breaks about the model, but not about their reciprocals. Triggers jitter by less than a lobe.
        Reciprocity returned = Reciprocity.Of(shot, model, Measure.Break);
        double shared = Math.Sign(shift) * returned.Delay;
        bool isReturned = shared > Math.Max(shot.Period / 2, Limit(fit, model.Shots[0], shift, returned.Error));
        double limit = Limit(fit, model.Shots[0], shift, Math.Max(SourceLocator.DeviationPerMisfit * breaks.Misfit(default), fit.Scatter));
        if (!isReturned && (!IsBeyond(limit) || shared < EachPart * limit))
            return new SourceVerdict { Shift = shift };
        if (new PositionCheck(shot, model, settings).OffEnd(readings, ground) is { } moved)
            return moved with { Shift = shift };

        // Picks on a wrong lobe are late against their reciprocals too. The peak times, where they repeat well enough, then deny it.
        Reciprocity bulk = Reciprocity.Of(shot, model, Measure.Peak);
        bool isDenied = Math.Abs(bulk.Delay - shift) > Math.Max(Math.Abs(bulk.Delay), Significant * bulk.Error);
        return new SourceVerdict(ShotFaults.Timing, (isReturned && !isDenied) || DelaysPeaks(model, readings, shift)) { Shift = shift };
    }

    /// <summary>
    /// The same delay explains the peaks, and is more than they stray from shot to shot. Noise delays them too, but not alike.
    /// </summary>
    private static bool DelaysPeaks(LocalModel model, Reading[] readings, double shift)
    {
        if (model[Measure.Peak] is not { } fit)
            return false;
        SourceLocator peaks = new(readings, Measure.Peak, fit);
        double usual = fit.SourceBeside(readings.Select(one => one.Place));
        return peaks.Misfit(default, usual + shift) < Explains * peaks.Misfit(default, usual)
            && Math.Abs(peaks.Shift(default) - usual) > Significant / 2 * fit.SourceScatter;
    }

    private double Limit(SurfaceFit fit, ShotReadings nearestShot, double shift, double scatter)
    {
        Site source = shot.Gather.Header.Source, nearest = nearestShot.Source;
        // The ground under a source is known only as well as the nearest earlier one is near.
        double unknown = Picker.GroundChange * (fit.Curve.At(nearestShot.DistanceTo(source)) - fit.Curve.At(0));
        double limit = settings.TimingMs / 1000 ?? Math.Max(shot.Tolerance + unknown, Significant * Math.Max(scatter, fit.SourceScatter));
        // A deeper or slower hole is later by as much as its uphole time tells.
        limit += Math.Abs(source.UpholeTime - nearest.UpholeTime ?? (source.Depth - nearest.Depth) / (2 * Weathering) ?? 0);
        // A source that has climbed may have as much more weathered ground under it.
        return limit + Math.Max(0, double.CopySign(1, shift) * (source.Elevation - nearest.Elevation ?? 0)) / Weathering;
    }

    private double Intercept(Measure measure) =>
        OffsetCurve.Through(shot.Picks.Select(one => ((double)one.Offset, one[measure])), shot.Interval)?.At(0) ?? double.NaN;
}
