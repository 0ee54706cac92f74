using Field.Acquisition;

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
internal sealed class SourceCheck(Gather gather, ShotProfile shot, QualitySettings settings)
{
    /// <summary>Metres per second. No soil carries a first arrival more slowly.</summary>
    private const double Slowest = 90;

    private readonly double period = gather.Period * gather.Header.SampleInterval;

    public SourceVerdict Judge(LineHistory history)
    {
        if (shot.Breaks is null || shot.Picks.Length < 6)
            return new SourceVerdict();
        var (axis, areal) = SourceApex.Shape(shot.Picks);
        double limit = settings.PositionMetres ?? 0.7 * shot.Interval;
        var verdict = new SourceVerdict();
        (Point Best, double Sure)? apex = areal && shot.Picks.Length >= 24
            ? SourceApex.InPatch(shot)
            : SourceApex.OnLine(gather, axis) is var (along, sure) ? (new Point(along * axis.X, along * axis.Y), sure) : null;
        if (apex is var (error, size))
        {
            verdict = verdict with { Error = error };
            // Statics move the apex too, by their size over the slowness of the ground.
            double slowness = (shot.Breaks.At(shot.Breaks.Nearest + 3 * shot.Interval) - shot.Breaks.At(shot.Breaks.Nearest)) / (3 * shot.Interval);
            if (size > limit && (settings.PositionMetres is not null || size * Math.Max(slowness, Slope(size)) > 2 * shot.Roughness))
                return verdict with { Fault = ShotFaults.Position };
        }

        var compared = Compare(history.Usual, verdict, axis, areal, limit, surrounded: apex is not null);
        if (compared is null)
            return Impossible() is { } shift ? verdict with { Fault = ShotFaults.Timing, Shift = shift } : verdict;
        return compared.Fault != ShotFaults.None && Compare(history.Former, verdict, axis, areal, limit, apex is not null) is { Fault: ShotFaults.None } former
            ? former with { EarlierShift = double.NaN }
            : compared;
    }

    /// <summary>The mean slowness out to twice an error, which a misplaced source cannot flatten as it does the near curve.</summary>
    private double Slope(double error) => shot.Picks.Where(pick => pick.Offset <= shot.Picks[0].Offset + 3 * error).Select(pick => pick.Time).ToArray() is var times
        ? (times.Max() - times.Min()) / (3 * error)
        : 0;

    private SourceVerdict? Compare(IReadOnlyList<ShotProfile> usual, SourceVerdict verdict, Point axis, bool areal, double placeLimit, bool surrounded)
    {
        var others = LineHistory.Near(usual.Where(other => other.Breaks is not null), shot);
        if (OffsetCurve.Through(others.SelectMany(other => other.Picks).Select(pick => (pick.Offset, pick.Time)), shot.Interval) is not { } curve)
            return null;
        BreakFit pooled = new(shot.Picks, curve, shot.Interval), nearest = new(shot.Picks, others[0].Breaks ?? curve, shot.Interval);
        if (!pooled.HasEnough)
            return null;
        nearest = nearest.HasEnough ? nearest : pooled;
        double limit = settings.TimingMs / 1000 ?? Math.Max(
            Math.Max(0.3 * period, 1.5 * gather.Header.SampleInterval),
            Math.Max((others.Length < 5 ? 4 : 3) * shot.Roughness, 4 * LineHistory.Scatter(usual, attributes => attributes.TimeShift)));
        // A deeper or slower hole is later by as much as its uphole time tells.
        limit += Math.Abs(shot.Source.UpholeTime - others[0].Source.UpholeTime ?? (shot.Source.Depth - others[0].Source.Depth) / 1000 ?? 0);
        verdict = verdict with { Shift = pooled.Shift };

        // Against the nearest shot too, since the pool lags behind ground that changes steadily.
        double sure = Robust.Least(pooled.SureShift, nearest.SureShift), late = Robust.Least(pooled.Lateness(4), nearest.Lateness(4));
        if (!areal && late > limit && Aside(pooled, axis, placeLimit) is { } across)
            return verdict with { Fault = ShotFaults.Position, Across = across, Shift = double.NaN };

        var judged = Math.Abs(sure) > limit ? verdict with { Fault = ShotFaults.Timing } : verdict;
        if (!surrounded && Math.Abs(late) > limit)
        {
            // Off the end of a spread both faults delay every trace, but a move delays the slow near arrivals more than the fast far ones.
            var error = BreakFit.Descend(trial => nearest.Misfit(trial, 0), shot.Interval, axis);
            double misfit = nearest.Misfit(error, 0);
            if (error.DistanceTo(default) > placeLimit && misfit < 0.8 * nearest.Misfit(default, nearest.Lateness(int.MaxValue))
                && misfit < 0.35 * nearest.Misfit(default, 0))
            {
                judged = verdict with { Fault = ShotFaults.Position, Error = error, Shift = double.NaN };
            }
        }
        if (judged.Fault == ShotFaults.None || usual.Count >= 3)
            return judged;

        // With so little history either may be the wrong one: it is the one whose breaks point farther from time zero.
        double ours = OffZero(shot), theirs = others.Min(OffZero);
        return ours >= theirs ? judged
            : verdict with { Shift = double.NaN, EarlierShift = usual.Count == 1 && ours < period / 4 && theirs > ours + limit / 2 ? -pooled.Shift : double.NaN };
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

    /// <summary>A causal wavelet begins at time zero, and a zero-phase one most of a period before it.</summary>
    private double OffZero(ShotProfile profile) => Math.Max(0, Math.Max(profile.Intercept, -0.7 * period - profile.Intercept));

    /// <summary>With no history, only breaks that no ground could give are a fault.</summary>
    private double? Impossible()
    {
        double hole = shot.Source.UpholeTime ?? shot.Source.Depth / Slowest ?? 0;
        bool late = shot.Picks.Take(3).All(pick => pick.Time > pick.Offset / Slowest + hole + period);
        bool early = shot.Intercept < -1.5 * period - 4 * shot.Roughness && shot.Picks[0].Offset < shot.Picks[^1].Offset / 5;
        return late || early ? shot.Intercept : null;
    }
}
