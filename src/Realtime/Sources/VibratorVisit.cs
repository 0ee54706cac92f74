using Field.Acquisition;
using Field.Acquisition.Vibrators;
using Field.Realtime.Numerics;

namespace Field.Realtime.Sources;

/// <summary>One thing that a contract limits in a sweep.</summary>
/// <param name="Key">Its name in a request for a plot.</param>
/// <param name="Limit">NaN where there is none.</param>
/// <param name="IsLeast">The limit is a floor.</param>
internal sealed record SweepMeasure(
    string Key, string Name, string Unit, Func<SweepReport, double> Of, Func<VibratorLimits, SweepReport, double> Limit,
        bool IsLeast = false)
{
    /// <summary>Unless the settings give a limit, the force must reach this share of the drive level, or else of the fleet's.</summary>
    private const double OfDrive = 0.85;

    /// <summary>Each average is followed by its peak.</summary>
    public static ImmutableArray<SweepMeasure> All { get; } =
    [
        new("phase", "average phase", "°", sweep => Math.Abs(sweep.AveragePhase), (limits, _) => limits.AveragePhaseDegrees),
        new("peak-phase", "peak phase", "°", sweep => Math.Abs(sweep.PeakPhase), (limits, _) => limits.PeakPhaseDegrees),
        new("distortion", "average distortion", "%", sweep => sweep.AverageDistortion, (limits, _) => limits.AverageDistortionPercent),
        new("peak-distortion", "peak distortion", "%", sweep => sweep.PeakDistortion, (limits, _) => limits.PeakDistortionPercent),
        new("force", "average force", "%", sweep => sweep.AverageForce, (limits, sweep) =>
            limits.LeastForcePercent ?? (OfDrive * (float.IsNaN(sweep.Drive) ? sweep.FleetForce : sweep.Drive)), IsLeast: true),
        new("peak-force", "peak force", "%", sweep => sweep.PeakForce, (limits, _) => limits.PeakForcePercent),
    ];

    /// <summary>Above 1 outside the limit, whichever side that is.</summary>
    public double Share(SweepReport sweep, VibratorLimits limits) =>
        IsLeast ? 2 - (Of(sweep) / Limit(limits, sweep)) : Of(sweep) / Limit(limits, sweep);
}

/// <summary>A fleet's work at one source point, and the record that it made.</summary>
/// <param name="Sweeps">Of its vibrators, in the order reported.</param>
/// <param name="Miss">Metres from the fleet's centre to the record's source; NaN where either is unknown.</param>
internal sealed record VibratorVisit(Station Station, int Ffid, ImmutableArray<SweepReport> Sweeps, double Miss)
{
    public ImmutableArray<SweepReport> Sweeps { get; } = WithFleetForce(Sweeps);

    public IEnumerable<int> Vibrators => Sweeps.Select(sweep => sweep.Vibrator!.Value).Distinct();

    /// <summary>The mean over one vibrator's sweeps.</summary>
    public double Of(int vibrator, Func<SweepReport, double> value) =>
        Sweeps.Where(sweep => sweep.Vibrator == vibrator).Select(value).Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average();

    /// <summary>The median of the others, who stood on the same ground; NaN where it worked alone.</summary>
    public double Beside(int vibrator, Func<SweepReport, double> value) =>
        Robust.Median(Vibrators.Where(other => other != vibrator).Select(other => Of(other, value)));

    private static ImmutableArray<SweepReport> WithFleetForce(ImmutableArray<SweepReport> sweeps)
    {
        float force = (float)Robust.Median(sweeps.Select(sweep => (double)sweep.AverageForce));
        return [.. sweeps.Select(sweep => sweep with { FleetForce = force })];
    }
}

/// <summary>The vibrator reports that belong to a line's records.</summary>
/// <param name="Visits">In the order in which they met their records.</param>
internal sealed record VibratorLog(ImmutableList<VibratorVisit> Visits, VibratorLimits Limits)
{
    public static VibratorLog Empty { get; } = new([], new());

    public IEnumerable<int> Vibrators => Visits.SelectMany(visit => visit.Vibrators).Distinct().Order();

    public IEnumerable<SweepMeasure> Broken(SweepReport sweep) => SweepMeasure.All.Where(measure => measure.Share(sweep, Limits) > 1);
}
