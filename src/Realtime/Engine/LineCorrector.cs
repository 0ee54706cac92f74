using System.ComponentModel.DataAnnotations;
using System.Diagnostics.CodeAnalysis;
using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;

namespace Field.Realtime.Engine;

/// <summary>Turns what is asked about the imaging into corrections, and refuses what cannot be. It changes nothing.</summary>
/// <param name="settings">As they are in force.</param>
/// <param name="recorded">The time axis of the line's newest record.</param>
internal sealed class LineCorrector(LineSnapshot line, ImagingSettings settings, TimeAxis? recorded)
{
    /// <summary>In m/s, as the settings allow.</summary>
    private const double Slowest = 30, Fastest = 12_000;

    /// <summary>Picks within so many bins are at one place, and within this share of their time they are of one reflection.</summary>
    private const double SamePlaceBins = 10, SameTime = 0.05;

    private SurveyUnit Unit => line.Unit;

    private LineFrame Frame => line.Frame ?? throw new BadInputException(line.Name, "no record has been placed yet");

    private TimeAxis Time => recorded ?? throw new BadInputException(line.Name, "it has no record yet");

    private double End => Time.Count * Time.Interval;

    public static Point OnMap(double[] place, SurveyUnit unit, string name) => place is [var x, var y] && double.IsFinite(x + y)
        ? new(x * unit.InMetres, y * unit.InMetres)
        : throw new BadInputException(name, "a place is two numbers, X and Y");

    public IEnumerable<Correction> Make(CorrectionRequest request)
    {
        if (request.Velocity is { } row)
            yield return Velocity(PickOf(row));
        if (request.TopMute is { } top)
            yield return Mute(top, isInner: false);
        if (request.InnerMute is { } inner)
            yield return Mute(inner, isInner: true);
        if (request.Band is { } band)
            yield return Band(band);
        if (request.Limits is { } limits)
            yield return Limits(limits);
        if (request.StackWith is { } choice)
            yield return StackChoice(choice);
    }

    public VelocityPick PickOf(VelocityRow row)
    {
        Point place = row.At is { } at ? OnMap(at, Unit, "Velocity pick")
            : row.Along is { } along && Math.Abs(along) + Math.Abs(row.Across) < 1e8
            ? Frame.OnMap(new(along * Unit.InMetres, row.Across * Unit.InMetres))
            : throw Refusal("it has no place");
        return new(place, row.TimeS, row.Speed * Unit.InMetres);
    }

    /// <summary>The picks that a new one takes the place of.</summary>
    public IEnumerable<Correction> Superseded(VelocityPick pick) => Beside(pick).Where(other => IsSameReflection(other.Pick, pick));

    private static BadInputException Refusal(string cause) => new("Velocity pick", cause);

    private static bool IsSameReflection(VelocityPick one, VelocityPick other) => Math.Abs(one.Time - other.Time) <= SameTime * one.Time;

    private IEnumerable<Correction.Velocity> Beside(VelocityPick pick) => line.Corrections.OfType<Correction.Velocity>()
        .Where(other => other.Pick.Place.DistanceTo(pick.Place) <= SamePlaceBins * line.Frame?.BinWidth);

    private string Speed(double metresPerSecond) => $"{Unit.FromMetres(metresPerSecond):N0} {Unit.Symbol}/s";

    private Correction.Velocity Velocity(VelocityPick pick)
    {
        LineFrame frame = Frame;
        Point place = pick.Place;
        double reach = SamePlaceBins * Math.Max(frame.BinWidth, frame.CrossWidth ?? 0);
        if (!line.Coverage.Bins.Any(bin => bin.RecordedFold > 0 && bin.Centre.DistanceTo(place) <= reach))
            throw Refusal($"no midpoint lies within {Unit.Describe(reach)} of {Words.Coordinates(place, Unit)}");

        double slowest = settings.SlowestMps ?? Slowest;
        double fastest = settings.FastestMps ?? Fastest;
        if (!(pick.Time > 0 && pick.Time <= End))
            throw Refusal($"its time must lie within the records, from 0 to {End:0.###} s");
        if (!(pick.Speed >= slowest && pick.Speed <= fastest))
            throw Refusal($"its speed must lie within the limits, from {Speed(slowest)} to {Speed(fastest)}");

        // By Dix (1955), v²t grows with time by the square of the interval velocity.
        foreach (VelocityPick other in Beside(pick).Select(given => given.Pick).Where(other => !IsSameReflection(other, pick)))
        {
            double square = ((pick.Speed * pick.Speed * pick.Time) - (other.Speed * other.Speed * other.Time)) / (pick.Time - other.Time);
            if (square <= 0)
                throw Refusal($"no ground could give both it and the pick of {Speed(other.Speed)} at {other.Time:0.###} s");
        }
        string where = frame.IsAreal ? Words.Coordinates(place, Unit) : frame.Describe(frame.Along(place), frame.Along(place));
        return new(pick) { Text = $"stacking velocity of {Speed(pick.Speed)} at {pick.Time:0.###} s, at {where}" };
    }

    private Correction.Mute Mute(double[][] corners, bool isInner)
    {
        const int MostCorners = 50;
        string name = isInner ? "Inner mute" : "Top mute";
        if (corners.Length is < 2 or > MostCorners || corners.Any(corner => corner is not [>= 0 and < 1e6, _]))
            throw new BadInputException(name, $"it has 2 to {MostCorners} corners, each an offset of 0 or more and a time");
        if (corners.Any(corner => !(corner[1] >= 0 && corner[1] <= End)))
            throw new BadInputException(name, $"its times must lie within the records, from 0 to {End:0.###} s");
        if (corners.DistinctBy(corner => corner[0]).Count() < corners.Length)
            throw new BadInputException(name, "two of its corners have one offset");
        ImmutableArray<MutePoint> points =
            [.. corners.Select(corner => new MutePoint(corner[0] * Unit.InMetres, corner[1])).OrderBy(point => point.Offset)];
        string through = string.Join(", ", points.Select(point => $"{point.Time:0.###} s at {Unit.Describe(point.Offset)}"));
        return new(isInner, points) { Text = $"{name.ToLowerInvariant()} through {through}" };
    }

    private Correction.Band Band(double[] cuts)
    {
        if (cuts is not [var low, var high] || !double.IsFinite(low + high))
            throw new BadInputException("Band", "it is two numbers, the low and the high cut in Hz");
        if (high > 0.5 / Time.Interval)
            throw new BadInputException("Band", $"the records hold nothing above {0.5 / Time.Interval:0.#} Hz");
        return Valid("Band", new Correction.Band(low, high) { Text = $"band of {low:0.#} to {high:0.#} Hz" });
    }

    private Correction.SpeedLimits Limits(double?[] speeds)
    {
        if (speeds is not [not double.NaN, not double.NaN])
            throw new BadInputException("Limits", "they are two speeds, the slowest and the fastest, of which either may be empty");
        double? slowest = speeds[0] * Unit.InMetres;
        double? fastest = speeds[1] * Unit.InMetres;
        string lower = slowest is { } least ? $"nothing slower than {Speed(least)}" : "no lower limit of speed";
        string upper = fastest is { } most ? $"nothing faster than {Speed(most)}" : "no upper limit";
        return Valid("Limits", new Correction.SpeedLimits(slowest, fastest) { Text = $"{lower}, and {upper}" });
    }

    private Correction.StackChoice StackChoice(StackVelocities with) => Enum.IsDefined(with)
        ? Valid("Stack", new Correction.StackChoice(with) { Text = $"stacked with the {with} velocities".ToLowerInvariant() })
        : throw new BadInputException("Stack", "it is made with model or expected");

    /// <summary>One that stands for settings is held to their rules.</summary>
    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "Kept.xml keeps the settings whole.")]
    private T Valid<T>(string name, T correction) where T : Correction
    {
        ImagingSettings changed = new Correction[] { correction }.Over(settings);
        List<ValidationResult> faults = [];
        if (!Validator.TryValidateObject(changed, new ValidationContext(changed), faults, validateAllProperties: true))
            throw new BadInputException(name, faults[0].ErrorMessage!);
        return changed is { StackWith: StackVelocities.Expected, Expectations.Count: 0 }
            ? throw new BadInputException(name, "the line has no expected velocities; give the office's file, or expected_mps")
            : correction;
    }
}
