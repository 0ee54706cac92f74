using Field.Acquisition;
using Field.Realtime.FirstBreaks;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>What the first breaks charge a shot with, and whether a second measurement bears them out.</summary>
internal sealed record SourceVerdict(ShotFaults Charge = ShotFaults.None, bool IsProven = false)
{
    public double Shift { get; init; } = double.NaN;

    public double EarlierShift { get; init; } = double.NaN;

    public Point Error { get; init; } = new(double.NaN, double.NaN);

    public double Across { get; init; } = double.NaN;

    /// <summary>From the stated source to one that explains the breaks. Beside a single line, its side is a guess.</summary>
    public Point Move { get; init; }
}

/// <summary>
/// Tells a wrong time break from a misplaced source, and both from a change in the ground. The first breaks bring a charge, with a size.
/// It is proven only if that same size also explains the amplitudes or the time of the bulk of the energy.
/// </summary>
internal sealed class SourceCheck
{
    /// <summary>Metres per second: the slowest first arrival in any soil, the slowest ground roll, a slow weathered layer, and water.</summary>
    private const double Slowest = 90, SlowestRoll = 50, Weathering = 500, Water = 1450;

    /// <summary>The loudest traces are those beside the true source, wherever the headers put it, and their picks are the surest.</summary>
    private const int Loudest = 40, FewestBreaks = 6;

    /// <summary>On a line, only these place the source: they are so near that dip and lenses have not yet moved the apex of their breaks.</summary>
    private const int LoudestOnLine = 14;

    /// <summary>An explanation must leave at most this share of a witness's misfit.</summary>
    private const double Charges = 0.5;

    /// <summary>Receiver intervals. A smaller error leaves the source at its own station.</summary>
    private const double LeastMove = 0.7;

    private readonly Gather gather;
    private readonly QualitySettings settings;
    private readonly Reading[] picks, onsets, apex;
    private readonly Point axis, normal;
    private readonly bool isAreal;
    private readonly double period, tolerance, interval;

    public SourceCheck(Gather gather, QualitySettings settings)
    {
        (this.gather, this.settings, interval) = (gather, settings, gather.Spread.Interval);
        (period, tolerance) = (gather.BreakPeriod * gather.Header.SampleInterval, gather.Tolerance * gather.Header.SampleInterval);
        IEnumerable<Reading> ByLoudness(bool ignoresPick) => Enumerable.Range(0, gather.Traces.Length)
            .Where(i => gather.Traces[i] is { IsSound: true, IsMiswired: false } && gather.Spread.Offsets[i] >= 0)
            .OrderByDescending(i => gather.Traces[i].Signal).Select(i => Reading.OfOnset(gather, i, ignoresPick))
            .Where(one => float.IsFinite(one.Break));
        picks = [.. ByLoudness(ignoresPick: false).Take(Loudest).OrderBy(one => one.Offset)];
        onsets = [.. ByLoudness(ignoresPick: true).Take(Loudest)];
        (axis, isAreal) = Shape(picks);
        normal = new Point(-axis.Y, axis.X);
        apex = [.. onsets.Take(isAreal ? Loudest : LoudestOnLine)];
        onsets = [.. onsets.OrderBy(one => one.Offset)];
    }

    public SourceVerdict Judge(FirstBreakModel model, LocalModel usual)
    {
        if (picks.Length < FewestBreaks || !(interval > 0))
            return new SourceVerdict();
        SourceVerdict placed = Elsewhere(usual, Measure.Break, isAside: false);
        if (placed.IsProven)
            return placed;
        // Over a fast refractor the breaks are too flat to place the source, and the ground roll must lead.
        if (Elsewhere(usual, Measure.Peak, isAside: false) is { IsProven: true } rolled)
            return rolled;
        SourceVerdict timed = usual[Measure.Break] is null ? new() : Against(usual);
        if (timed.Charge == ShotFaults.Timing && model.RestsOnOneShot && BlamesTheFirst(model, usual))
            return placed with { EarlierShift = timed.IsProven ? -timed.Shift : double.NaN };
        if (timed.Charge != ShotFaults.None)
            timed = Agrees(model.FormerlyAround(gather.Header.Source)) ?? timed;
        else if (placed.Charge == ShotFaults.None && Impossible() is { } impossible)
            return impossible with { IsProven = impossible.IsProven && usual[Measure.Break] is null };
        return timed.Charge == ShotFaults.Position ? timed
            : timed.Charge == ShotFaults.None || (placed.Charge != ShotFaults.None && !timed.IsProven) ? placed with { Shift = timed.Shift }
            : timed with { Error = placed.Charge == ShotFaults.None ? placed.Error : timed.Error };
    }

    /// <summary>The direction of the receivers' line, and whether receivers also lie well to its sides, as in 3D.</summary>
    private static (Point Axis, bool IsAreal) Shape(Reading[] some)
    {
        double x = some.Sum(one => one.At.X) / some.Length, y = some.Sum(one => one.At.Y) / some.Length;
        double xx = some.Sum(one => Math.Pow(one.At.X - x, 2)), yy = some.Sum(one => Math.Pow(one.At.Y - y, 2));
        double xy = some.Sum(one => (one.At.X - x) * (one.At.Y - y)), split = double.Hypot(xx - yy, 2 * xy);
        var (sin, cos) = Math.SinCos(Math.Atan2(2 * xy, xx - yy) / 2);
        // The variances across and along the axis are (xx + yy ∓ split) / 2.
        return (new Point(cos, sin), xx + yy - split > 0.1 * (xx + yy + split));
    }

    private SourceVerdict? Agrees(LocalModel model) =>
        model[Measure.Break] is not null && Against(model) is { Charge: ShotFaults.None } verdict ? verdict : null;

    /// <summary>The picker looked where the model told it to, and may have found noise there. So the bare onsets are heard too.</summary>
    private SourceVerdict Against(LocalModel model) => Against(model, picks) is var verdict && !verdict.IsProven
        && onsets.Length >= FewestBreaks && Against(model, onsets) is { IsProven: true } proven ? proven : verdict;

    private SourceVerdict Against(LocalModel model, Reading[] readings)
    {
        SurfaceFit fit = model[Measure.Break]!;
        SourceLocator breaks = new(readings, Measure.Break, fit), peaks = new(readings, Measure.Peak, model[Measure.Peak]);
        long[] places = Array.ConvertAll(readings, one => one.Place);
        double ground = fit.SourceBeside(places), all = breaks.Shift(default), shift = all - ground;
        var placed = (isAreal ? new SourceVerdict() : Elsewhere(model, Measure.Break, isAside: true)) with { Shift = shift };

        // A wrong time break moves every trace alike. Slower ground delays the far traces more than the near; a hill or a pocket of
        // weathering delays the near ones twice, at source and receiver. The nearest shot counts too, for ground that changes steadily.
        // No ground puts some traces much farther from the others than all are from the model. Those show a knock before the blow.
        double[] residuals = Array.FindAll(breaks.Residuals(default).ToArray(), one => Math.Abs(one - all) <= 1.5 * Math.Abs(shift) + tolerance);
        int few = Math.Max(3, readings.Length / 5);
        double near = Robust.Median(residuals.Take(few)), far = Robust.Median(residuals.TakeLast(few));
        double sure = Robust.Least(shift, near - ground, far - ground, all - fit.NearestSource, near - fit.NearestSource);
        double limit = TimeLimit(model, shift, breaks.Misfit(default));
        // Beyond the offsets that the model has seen, it is a guess.
        bool isKnown = readings[few].Offset < fit.Curve.Farthest && readings[^few].Offset > fit.Curve.Nearest;
        double lag = model[Measure.Peak] is { } late ? peaks.Shift(default) - late.SourceBeside(places) : double.NaN;
        if (placed.IsProven || !isKnown || Math.Abs(shift) <= limit || Math.Abs(sure) <= 0.6 * limit)
            return placed;

        // Off the end of a spread a move delays every trace too, but the ground roll far more than the first breaks.
        Point move = breaks.Descend(default, interval, ground, axis);
        double own = breaks.Misfit(move, ground), rival = breaks.Misfit(default);
        double left = Left(readings, model, Measure.Loss, move) * Left(readings, model, Measure.Peak, move, ground, all);
        if (IsFar(move) && own < rival + tolerance / 4 && left < 1 && left * Math.Min(1, own / rival) < Charges)
            return Misplaced(move, isProven: true) with { Shift = shift };
        bool isProven = Math.Abs(lag - shift) < Math.Abs(shift) / 2 && Math.Abs(lag) > 2 * model[Measure.Peak]?.SourceScatter;
        return !isProven && placed.Charge != ShotFaults.None ? placed : placed with { Charge = ShotFaults.Timing, IsProven = isProven };
    }

    /// <summary>
    /// Where the shape of the onsets puts the source, whatever the time break. Along a line or on a patch it is sought without the model,
    /// which may lag behind the ground: onsets grow away from the source. But statics move their apex too, so the model must agree. Only
    /// the model knows how far the source is to the side of a single line.
    /// </summary>
    private SourceVerdict Elsewhere(LocalModel model, Measure lead, bool isAside)
    {
        if (apex.Length < FewestBreaks)
            return new SourceVerdict();
        SourceLocator modelled = new(apex, lead, model[lead]), breaks = isAside ? modelled : new(apex, lead, null);
        Point[] directions = isAreal ? [axis, normal] : isAside ? [normal] : [axis];
        Point move = breaks.Descend(default, interval, null, directions);
        foreach (Reading start in isAside ? [] : (Reading[])[apex[0], apex.MinBy(one => one.Break)])
        {
            Point other = breaks.Descend(isAreal ? start.At : Along(start.At), interval, null, directions);
            move = breaks.Misfit(other) < Charges * breaks.Misfit(move) ? other : move;
        }
        if (!IsFar(move))
            return !isAside && IsAmongReceivers() ? new SourceVerdict { Error = move } : new SourceVerdict();
        bool Explains(SourceLocator by) => by.Misfit(move) < Charges * by.Misfit(default)
            && (by.Misfit(default) - by.Misfit(move) > tolerance / 3 || settings.PositionMetres is not null);
        if (!Explains(breaks) || !(model[lead] is null ? IsFar(new Point(move.X / 2, move.Y / 2)) : Explains(modelled)))
            return new SourceVerdict();
        if (lead == Measure.Peak)
            return Misplaced(move, isProven: Left(apex, model, Measure.Loss, move) < Charges && Left(apex, model, Measure.Break, move) < 1);
        double byLoss = Left(apex, model, Measure.Loss, move), byPeak = Left(apex, model, Measure.Peak, move, modelled.Shift(move), modelled.Shift(default));
        // Where the other measures suit the stated source far better, the fault is in the picks. A pocket of slow ground delays the
        // nearest traces as a source to the side does, but leaves them loud.
        return byLoss * byPeak > 1 / Charges || (isAside && byLoss > 1) ? new SourceVerdict()
            : Misplaced(move, isProven: byLoss * byPeak < Charges && (!isAside || byLoss < Math.Sqrt(Charges)));
    }

    private bool IsAmongReceivers() => apex.Select(one => Math.Sign(one.At.X * axis.X + one.At.Y * axis.Y)).Distinct().Count() > 1;

    /// <summary>
    /// The share of a measure's misfit that a moved source leaves, with one delay where it is moved to and another where it is stated, or
    /// else those that suit best. A measure with nothing to say gives 1, and none gives so little that it drowns another.
    /// </summary>
    private static double Left(Reading[] some, LocalModel model, Measure measure, Point move, double? movedDelay = null, double? statedDelay = null)
    {
        SourceLocator locator = new(some, measure, model[measure]);
        return locator.Misfit(move, movedDelay) / locator.Misfit(default, statedDelay) is >= 0 and var left ? Math.Max(left, Charges * Charges) : 1;
    }

    private bool IsFar(Point move) => move.DistanceTo(default) > (settings.PositionMetres ?? LeastMove * interval);

    private Point Along(Point move) => (move.X * axis.X + move.Y * axis.Y) is var along ? new(along * axis.X, along * axis.Y) : default;

    private SourceVerdict Misplaced(Point move, bool isProven) => new(ShotFaults.Position, isProven)
    {
        Move = move,
        Error = isAreal ? move : Along(move),
        Across = isAreal ? double.NaN : Along(move).DistanceTo(move),
    };

    private double TimeLimit(LocalModel model, double shift, double misfit)
    {
        Site source = gather.Header.Source, nearest = model.Shots[0].Source;
        SurfaceFit fit = model[Measure.Break]!;
        // The ground under a source is known only as well as the nearest earlier one is near.
        double unknown = Picker.GroundChange * (fit.Curve.At(model.Shots[0].DistanceTo(source)) - fit.Curve.At(0));
        double limit = settings.TimingMs / 1000
            ?? Math.Max(tolerance + unknown, 4 * Math.Max(SourceLocator.DeviationPerMisfit * misfit, Math.Max(fit.Scatter, fit.SourceScatter)));
        // A deeper or slower hole is later by as much as its uphole time tells.
        limit += Math.Abs(source.UpholeTime - nearest.UpholeTime ?? (source.Depth - nearest.Depth) / (2 * Weathering) ?? 0);
        // A source that has climbed may have as much more weathered ground under it.
        return limit + Math.Max(0, double.CopySign(1, shift) * (source.Elevation - nearest.Elevation ?? 0)) / Weathering;
    }

    /// <summary>
    /// Early in a line, either of two shots that disagree may be the wrong one. It is the one that is outvoted, or else the one whose
    /// breaks point farther from time zero.
    /// </summary>
    private bool BlamesTheFirst(FirstBreakModel model, LocalModel first)
    {
        if (Agrees(model.StraysAround(gather.Header.Source)) is not null)
            return true;
        // A causal wavelet begins at time zero, and a zero-phase one most of a period before it.
        double OffZero(double intercept) => Math.Abs(intercept + period / 2);
        return OffZero(Intercept(Measure.Break)) < OffZero(first[Measure.Break]!.Curve.At(0));
    }

    private double Intercept(Measure measure) =>
        OffsetCurve.Through(picks.Select(one => ((double)one.Offset, one[measure])), interval)?.At(0) ?? double.NaN;

    /// <summary>Times that no ground could give need no model.</summary>
    private SourceVerdict? Impossible()
    {
        Site source = gather.Header.Source;
        double hole = (source.UpholeTime ?? source.Depth / Slowest ?? 0) + (2 * source.WaterDepth / Water ?? 0);
        bool IsLate(Measure measure, double speed, double delay) => picks.Take(3).All(one => one[measure] > one.Offset / speed + delay);
        // The first thing heard in deep water may be the sea floor, which is late, and almost flat at near offsets.
        var (first, sixth) = (picks[0], picks[5]);
        double intercept = Intercept(Measure.Break);
        if (IsLate(Measure.Break, Slowest, hole + period) && sixth.Break - first.Break > (sixth.Offset - first.Offset) / (2 * Water))
        {
            double roll = 2 * gather.Period * gather.Header.SampleInterval;
            return new SourceVerdict(ShotFaults.Timing, IsLate(Measure.Peak, SlowestRoll, hole + roll)) { Shift = intercept };
        }
        return intercept < -2 * period && first.Offset < picks[^1].Offset / 5
            ? new SourceVerdict(ShotFaults.Timing, Intercept(Measure.Peak) < 0) { Shift = intercept }
            : null;
    }
}
