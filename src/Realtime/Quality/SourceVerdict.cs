using Field.Acquisition;
using Field.Realtime.FirstBreaks;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>What one measurement charges a shot's time or place with, and whether a second bears it out.</summary>
internal sealed record SourceVerdict(ShotFaults Charge = ShotFaults.None, bool IsProven = false)
{
    /// <summary>As in <see cref="ShotAttributes"/>, as are the next four.</summary>
    public double Shift { get; init; } = double.NaN;

    public double EarlierShift { get; init; } = double.NaN;

    public Point Error { get; init; } = new(double.NaN, double.NaN);

    public double Across { get; init; } = double.NaN;

    public double ImpossibleSpeed { get; init; } = double.NaN;

    /// <summary>From the stated source to one that explains the breaks. Beside a single line, its side is a guess.</summary>
    public Point Move { get; init; }

    /// <summary>A proven charge goes before a suspicion, and the place before the time, since a misplaced source is late too.</summary>
    public static SourceVerdict Of(Gather gather, FirstBreakModel model, LocalModel usual, QualitySettings settings)
    {
        if (ScaleCheck.ImpossibleSpeed(gather) is > 0 and var speed)
            return new SourceVerdict(ShotFaults.Position, IsProven: true) { ImpossibleSpeed = speed };
        SourceEvidence shot = new(gather);
        if (shot.Picks.Length < SourceEvidence.FewestBreaks)
            return new SourceVerdict();
        PositionCheck position = new(shot, usual, settings);
        SourceVerdict apex = position.AtApex();
        if (apex.IsProven)
            return apex;

        TimingCheck timing = new(shot, settings);
        SourceVerdict? Agreeing(LocalModel other) =>
            other[Measure.Break] is not null && timing.Against(other) is { Charge: ShotFaults.None } verdict ? verdict : null;
        SourceVerdict timed = timing.Against(usual), aside = usual[Measure.Break] is null ? new() : position.Aside();
        // Early in a line, either of two shots that disagree may be the wrong one. It is the one that is outvoted, or else the one whose
        // breaks point farther from time zero.
        if (timed.Charge == ShotFaults.Timing && model.RestsOnOneShot && !aside.IsProven
            && (Agreeing(model.StraysAround(gather.Header.Source)) is not null || timing.PointsNearerZeroThan(usual[Measure.Break]!)))
            return apex with { EarlierShift = timed.IsProven ? -timed.Shift : double.NaN };
        if (timed.Charge != ShotFaults.None)
            timed = Agreeing(model.FormerlyAround(gather.Header.Source)) ?? timed;
        else if (timing.Impossible() is { } impossible)
            timed = impossible with { IsProven = impossible.IsProven && usual[Measure.Break] is null };

        SourceVerdict[] all = [aside, apex, timed];
        SourceVerdict chosen = all.FirstOrDefault(one => one.IsProven) ?? all.FirstOrDefault(one => one.Charge != ShotFaults.None) ?? apex;
        return chosen.Charge == ShotFaults.Timing && apex.Charge == ShotFaults.None ? chosen with { Error = apex.Error }
            : chosen with { Shift = timed.Shift };
    }
}
