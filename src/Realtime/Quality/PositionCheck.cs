using Field.Acquisition;
using Field.Realtime.FirstBreaks;
using Field.Realtime.Frame;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>Finds where one measure puts the source, and asks whether that same place explains the others.</summary>
internal sealed class PositionCheck(SourceEvidence shot, LocalModel model, QualitySettings settings)
{
    /// <summary>A place explains a witness if it leaves at most this share of its misfit.</summary>
    private const double Explains = 0.5;

    /// <summary>Receiver intervals. A smaller error leaves a source or a receiver at its own station.</summary>
    public const double LeastMove = 0.7;

    /// <summary>Tolerances. A smaller change of misfit tells no two places apart.</summary>
    private const double LeastGain = 0.3;

    private Point Normal => shot.Axis.Left();

    /// <summary>
    /// Among its receivers, a source shows where it is whatever the time break: every measure grows away from it. It is sought without
    /// the model, which may lag behind the ground. But statics move the apex too, so the model must agree.
    /// </summary>
    public SourceVerdict AtApex()
    {
        if (shot.Apex.Length < SourceEvidence.FewestBreaks)
            return new SourceVerdict();
        var (move, isCharged) = Search(Measure.Break);
        double left = isCharged ? Left(shot.Apex, Measure.Loss, move) * LeftOfPeaks(shot.Apex, move) : double.NaN;
        if (left < Explains)
            return Misplaced(move, isProven: true);
        // Over a fast refractor the breaks are too flat to place the source, and the ground roll must lead.
        if (Search(Measure.Peak) is (var rolled, true) && Left(shot.Apex, Measure.Loss, rolled) < Explains
            && Left(shot.Apex, Measure.Break, rolled) < 1)
            return Misplaced(rolled, isProven: true);
        // Where the other measures suit the stated source far better, the fault is in the picks.
        if (left < 1 / Explains)
            return Misplaced(move, isProven: false);
        bool isSurrounded = shot.Apex.Select(one => Math.Sign(one.At.Dot(shot.Axis))).Distinct().Count() > 1;
        return isSurrounded && !IsFar(move) ? new SourceVerdict { Error = move } : new SourceVerdict();
    }

    /// <summary>
    /// A source to the side of a single line delays the nearest traces beyond what the model expects. So does a pocket of slow ground, but
    /// that leaves them loud.
    /// </summary>
    public SourceVerdict Aside()
    {
        if (shot.IsAreal || shot.Apex.Length < SourceEvidence.FewestBreaks)
            return new SourceVerdict();
        SourceLocator breaks = new(shot.Apex, Measure.Break, model[Measure.Break]);
        Point move = breaks.Descend(default, shot.Interval, null, Normal);
        // Beyond the offsets that the model has seen, a faster refractor flattens the breaks as a move aside does.
        bool isKnown = shot.Apex.All(one => one.At.DistanceTo(move) <= model[Measure.Break]?.Curve.Farthest);
        if (!isKnown || !IsFar(move) || !IsBetter(breaks, move) || Left(shot.Apex, Measure.Loss, move) is not (<= 1 and var byLoss))
            return new SourceVerdict();
        return Misplaced(move, isProven: byLoss * Math.Max(byLoss, LeftOfPeaks(shot.Apex, move)) < Explains);
    }

    /// <summary>
    /// Off the end of a spread a move delays every first break as a wrong time break does, but it delays the ground roll far more.
    /// </summary>
    /// <param name="ground">The delay that the source should have.</param>
    public SourceVerdict? OffEnd(Reading[] readings, double ground)
    {
        SourceLocator breaks = new(readings, Measure.Break, model[Measure.Break]);
        Point move = breaks.Descend(default, shot.Interval, ground, shot.Axis);
        double moved = breaks.Misfit(move, ground), delayed = breaks.Misfit(default);
        double left = Left(readings, Measure.Loss, move) * Left(readings, Measure.Peak, move, ground, breaks.Shift(default));
        return IsFar(move) && moved < delayed + LeastGain * shot.Tolerance && left < 1 && left * Math.Min(1, moved / delayed) < Explains
            ? Misplaced(move, isProven: true)
            : null;
    }

    private (Point Move, bool IsCharged) Search(Measure lead)
    {
        SourceLocator alone = new(shot.Apex, lead, null);
        Point[] directions = shot.IsAreal ? [shot.Axis, Normal] : [shot.Axis];
        Point move = alone.Descend(default, shot.Interval, null, directions);
        foreach (Reading start in (Reading[])[shot.Apex[0], shot.Apex.MinBy(one => one.Break)])
        {
            Point other = alone.Descend(shot.IsAreal ? start.At : Along(start.At), shot.Interval, null, directions);
            move = alone.Misfit(other) < Explains * alone.Misfit(move) ? other : move;
        }
        // With no model to tell of statics, the error must be twice as large.
        return (move, IsFar(move) && IsBetter(alone, move)
            && (model[lead] is { } fit ? IsBetter(new SourceLocator(shot.Apex, lead, fit), move) : IsFar(move.Midway(default))));
    }

    private bool IsBetter(SourceLocator locator, Point move)
    {
        double stated = locator.Misfit(default), moved = locator.Misfit(move);
        return moved < Explains * stated && (stated - moved > LeastGain * shot.Tolerance || settings.PositionMetres is not null);
    }

    /// <summary>At each place the source has the delay that the first breaks give it there.</summary>
    private double LeftOfPeaks(Reading[] some, Point move)
    {
        SourceLocator breaks = new(some, Measure.Break, model[Measure.Break]);
        return Left(some, Measure.Peak, move, breaks.Shift(move), breaks.Shift(default));
    }

    /// <summary>
    /// The share of a measure's misfit that a moved source leaves, with one delay where it is moved to and another where it is stated, or
    /// else those that suit best. A measure with nothing to say gives 1, and none gives so little that it drowns another.
    /// </summary>
    private double Left(Reading[] some, Measure measure, Point move, double? movedDelay = null, double? statedDelay = null)
    {
        SourceLocator locator = new(some, measure, model[measure]);
        double left = locator.Misfit(move, movedDelay) / locator.Misfit(default, statedDelay);
        return double.IsNaN(left) ? 1 : Math.Max(left, Explains * Explains);
    }

    private bool IsFar(Point move) => move.Length() > (settings.PositionMetres ?? LeastMove * shot.Interval);

    /// <summary>The order of the breaks places a source only to half an interval. The model's times tell where within that it is.</summary>
    private Point Sharpened(Point move)
    {
        if (model[Measure.Break] is not { } fit || !IsFar(move))
            return move;
        Point[] directions = shot.IsAreal ? [shot.Axis, Normal] : [shot.Axis];
        Point better = new SourceLocator(shot.Apex, Measure.Break, fit).Descend(move, shot.Interval, null, directions);
        return IsFar(better.Minus(move)) ? move : better;
    }

    private Point Along(Point move) => default(Point).Plus(shot.Axis, move.Dot(shot.Axis));

    private SourceVerdict Misplaced(Point move, bool isProven) => new(ShotFaults.Position, isProven)
    {
        Move = move,
        Error = Sharpened(shot.IsAreal ? move : Along(move)),
        Across = shot.IsAreal ? double.NaN : Math.Abs(move.Dot(Normal)),
    };
}
