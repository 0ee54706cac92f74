using Field.Acquisition;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>What the first breaks say of a shot's time and place.</summary>
internal sealed record SourceVerdict(ShotFaults Fault = ShotFaults.None)
{
    public double Shift { get; init; } = double.NaN;

    public double EarlierShift { get; init; } = double.NaN;

    public Point Error { get; init; } = new(double.NaN, double.NaN);

    public double Across { get; init; } = double.NaN;
}

/// <summary>Tells a wrong time break from a misplaced source, and both from a change in the ground.</summary>
/// <param name="faint">The shot is weaker or noisier than usual, so its picks are apt to be late.</param>
internal sealed class SourceCheck(Gather gather, ShotProfile shot, QualitySettings settings, bool faint)
{
    /// <summary>Metres per second. No soil carries a first arrival more slowly.</summary>
    private const double Slowest = 90;

    /// <summary>Metres per second in a slow weathered layer.</summary>
    private const double Weathering = 500;

    private const double Water = 1450;

    private readonly double period = gather.Period * gather.Header.SampleInterval;

    public SourceVerdict Judge(LineHistory history)
    {
        if (shot.Breaks is null || shot.Picks.Length < 6)
            return new SourceVerdict();
        var (axis, areal) = SourceApex.Shape(shot.Picks);
        areal &= gather.Spread.Cables.Count > 1;
        double limit = settings.PositionMetres ?? 0.7 * shot.Interval;
        var verdict = new SourceVerdict();
        (Point Best, double Sure)? apex = areal && shot.Picks.Length >= 24
            ? SourceApex.InPatch(shot)
            : SourceApex.OnLine(gather, axis) is var (along, sure) ? (new Point(along * axis.X, along * axis.Y), sure) : null;
        if (apex is var (error, size))
        {
            verdict = verdict with { Error = error };
            // Statics move the apex too, by their size over the slowness of the ground.
            double from = shot.Breaks.Nearest, span = 3 * shot.Interval;
            double slowness = (shot.Breaks.At(from + span) - shot.Breaks.At(from)) / span;
            if (size > limit && (settings.PositionMetres is not null || size * Math.Max(slowness, Slope(size)) > 2 * shot.Roughness))
                return verdict with { Fault = ShotFaults.Position };
        }

        SourceVerdict? Against(IReadOnlyList<ShotProfile> others) =>
            Compare(others, verdict, axis, areal, limit, surrounded: apex is not null);
        if (Against(history.Usual) is not { } compared)
            return Impossible() is { } shift ? verdict with { Fault = ShotFaults.Timing, Shift = shift } : verdict;
        if (compared.Fault == ShotFaults.None)
            return compared;
        if (BlamesTheFirst(history, Against))
            return verdict with { EarlierShift = -compared.Shift };
        return Against(history.Former) is { Fault: ShotFaults.None } former ? former : compared;
    }

    /// <summary>The mean slowness out to a few times an error, which a misplaced source cannot flatten as it does the near curve.</summary>
    private double Slope(double error)
    {
        var near = Array.FindAll(shot.Picks, pick => pick.Offset <= shot.Picks[0].Offset + 3 * error);
        return (near.Max(pick => pick.Time) - near.Min(pick => pick.Time)) / (3 * error);
    }

    private SourceVerdict? Compare(IReadOnlyList<ShotProfile> usual, SourceVerdict verdict, Point axis, bool areal, double placeLimit,
        bool surrounded)
    {
        var others = LineHistory.Near(usual.Where(other => other.Breaks is not null), shot);
        var breaks = others.SelectMany(other => other.Picks).Select(pick => (pick.Offset, pick.Time));
        if (OffsetCurve.Through(breaks, shot.Interval) is not { } curve)
            return null;
        BreakFit pooled = new(shot.Picks, curve, shot.Interval), nearest = new(shot.Picks, others[0].Breaks ?? curve, shot.Interval);
        if (!pooled.HasEnough)
            return null;
        nearest = nearest.HasEnough ? nearest : pooled;
        double limit = settings.TimingMs / 1000 ?? Math.Max(
            Math.Max(0.3 * FirstBreaks.Period(gather), 1.5) * gather.Header.SampleInterval,
            Math.Max((others.Length < 5 ? 4 : 3) * shot.Roughness, 4 * LineHistory.Scatter(usual, attributes => attributes.TimeShift)));
        limit *= faint && pooled.Shift > 0 && settings.TimingMs is null ? 1.6 : 1;
        // A deeper or slower hole is later by as much as its uphole time tells.
        limit += Math.Abs(shot.Source.UpholeTime - others[0].Source.UpholeTime ?? (shot.Source.Depth - others[0].Source.Depth) / 1000 ?? 0);
        verdict = verdict with { Shift = pooled.Shift };
        // A source that has climbed may have as much more weathered ground under it.
        limit += Math.Max(0, Math.Sign(verdict.Shift) * (shot.Source.Elevation - others[0].Source.Elevation ?? 0)) / Weathering;

        // Against the nearest shot too, since the pool lags behind ground that changes steadily.
        double sure = Robust.Least(pooled.SureShift, nearest.SureShift), late = Robust.Least(pooled.Lateness(4), nearest.Lateness(4));
        if (!areal && late > limit && !shot.BreaksAtOnce && pooled.Lateness(2) > 1.2 * pooled.Lateness(12)
            && Aside(pooled, axis, placeLimit) is { } across)
            return verdict with { Fault = ShotFaults.Position, Across = across };

        var judged = Math.Abs(verdict.Shift) > limit && Math.Abs(sure) > 0.6 * limit ? verdict with { Fault = ShotFaults.Timing } : verdict;
        if (!surrounded && Math.Abs(late) > limit)
        {
            // Off the end of a spread both faults delay every trace, but a move delays the slow near arrivals more than the fast far ones.
            var error = BreakFit.Descend(trial => nearest.Trend(trial, 0), shot.Interval, axis);
            double shift = BreakFit.Descend(trial => nearest.Trend(default, trial.X), period / 4, new Point(1, 0)).X;
            double misfit = nearest.Trend(error, 0), rival = Math.Min(nearest.Trend(default, shift), nearest.Trend(default, nearest.Shift));
            if (error.DistanceTo(default) > placeLimit && misfit < 0.75 * rival && misfit < 0.25 * nearest.Trend(default, 0))
            {
                judged = verdict with { Fault = ShotFaults.Position, Error = error };
            }
        }
        return judged;
    }

    /// <summary>
    /// Early in a line, either of two shots that disagree may be the wrong one. It is the one whose breaks point farther from time
    /// zero; failing that, the one that is outvoted.
    /// </summary>
    private bool BlamesTheFirst(LineHistory history, Func<IReadOnlyList<ShotProfile>, SourceVerdict?> compare)
    {
        if (history.Usual is not [var first] || history.Former.Count > 0)
            return false;
        // A causal wavelet begins at time zero, and a zero-phase one most of a period before it.
        double OffZero(ShotProfile profile) => Math.Max(0, Math.Max(profile.Intercept, -period - profile.Intercept));
        double lead = OffZero(first) - OffZero(shot);
        if (Math.Abs(lead) > period / 4)
            return lead > 0;
        double rise = FirstBreaks.Rise(gather) * gather.Header.SampleInterval, onset = rise > period / 2 ? -rise : 0;
        return history.Strays.Count > 0
            ? compare(history.Strays) is { Fault: ShotFaults.None }
            : Math.Abs(shot.Intercept - onset) < Math.Abs(first.Intercept - onset);
    }

    /// <summary>A source beside the line delays the nearest traces along a hyperbola, and leaves the far ones on time.</summary>
    private double? Aside(BreakFit fit, Point axis, double limit)
    {
        const int Count = 24;
        var error = BreakFit.Descend(trial => fit.Misfit(trial, 0, Count), shot.Interval, new Point(-axis.Y, axis.X));
        double rival = Math.Min(fit.Misfit(default, 0, Count), fit.Misfit(default, fit.Lateness(Count), Count));
        rival = Math.Min(rival, fit.Misfit(BreakFit.Descend(trial => fit.Misfit(trial, 0, Count), shot.Interval, axis), 0, Count));
        return error.DistanceTo(default) is var size && size > 2 * limit && fit.Misfit(error, 0, Count) < 0.6 * rival ? size : null;
    }

    /// <summary>With no history, only breaks that no ground could give are a fault.</summary>
    private double? Impossible()
    {
        double hole = (shot.Source.UpholeTime ?? shot.Source.Depth / Slowest ?? 0) + (2 * shot.Source.WaterDepth / Water ?? 0);
        // The first thing heard in deep water may be the sea floor, which is late, and almost flat at near offsets.
        var (first, sixth) = (shot.Picks[0], shot.Picks[5]);
        bool late = shot.Picks.Take(3).All(pick => pick.Time > pick.Offset / Slowest + hole + period)
            && sixth.Time - first.Time > (sixth.Offset - first.Offset) / (2 * Water);
        bool early = shot.Intercept < -1.5 * period - 4 * shot.Roughness && shot.Picks[0].Offset < shot.Picks[^1].Offset / 5;
        return late || early ? shot.Intercept : null;
    }
}
