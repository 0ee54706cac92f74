using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Acquisition.Geometry;
using Field.Realtime.Alerts;
using Field.Realtime.Numerics;

namespace Field.Realtime.Engine;

/// <summary>Places the line's records, and knows whose positions are in force and on what grid.</summary>
internal sealed class LinePositions(Stages stages)
{
    private (ShotHeader? Recorded, SurveyPlan? Plan, Placement? Result) lastPlaced;
    private (int Id, ShotHeader Recorded, Placement Placement)? newest;
    private bool hasUsedPlan;

    public PlanEdition Edition { get; private set; } = new(SurveyPlan.Empty);

    public SurveyPlan Plan => Edition.Plan;

    /// <summary>The plan that coverage is held to: none, while the only sign is that it is another line's.</summary>
    public SurveyPlan Followed => newest?.Placement.PlanDistance is null || hasUsedPlan ? Plan : SurveyPlan.Empty;

    /// <summary>The zone of the first record that gave longitudes and latitudes. Every later one is projected to it.</summary>
    public int? UtmZone { get; private set; }

    /// <summary>That zone, where the positions in force are on it.</summary>
    public int? Grid => newest is { Placement.IsByPlan: false, Recorded.UtmZone: var zone } ? zone : null;

    /// <summary>A record with no shot in it can then be told from a misfire, by having no place.</summary>
    public bool ExpectsPlaces => !Plan.IsEmpty || newest is not null;

    public IEnumerable<Inference> Inferred
    {
        get
        {
            if (newest is var (_, recorded, placement))
            {
                yield return new("Positions", placement switch
                {
                    { IsByPlan: true } when recorded.SourceIsStuck =>
                        $"from the plan ({Plan.Name}), by record number, since the source in the headers is stuck",
                    { IsByPlan: true } => $"from the plan ({Plan.Name})",
                    { PlanDistance: not null } => $"from the records' headers, since the plan ({Plan.Name}) is another line's",
                    _ => Plan.IsEmpty
                        ? "from the records' headers, with no plan" : $"from the records' headers, and not the plan ({Plan.Name})",
                });
            }
            else if (!Plan.IsEmpty)
            {
                yield return new("Positions", $"none yet; the plan is {Plan.Name}");
            }
            if (Grid is { } zone)
                yield return new("Grid", $"{Utm.Name(zone)} on WGS 84 (EPSG {Utm.Epsg(zone)}), projected from the headers' degrees");
        }
    }

    public void Adopt(SurveyPlan plan)
    {
        if (plan.HasGrownFrom(Plan))
        {
            Edition.Plan = plan;
        }
        else
        {
            Edition = new(plan);
            hasUsedPlan = false;
        }
        if (newest is var (id, recorded, _))
        {
            newest = null;
            Add(id, recorded, Place(recorded));
        }
    }

    public void Add(int id, ShotHeader recorded, Placement placement)
    {
        UtmZone ??= recorded.UtmZone;
        hasUsedPlan |= placement.IsByPlan;
        if (placement.IsPlaced && !(id < newest?.Id))
            newest = (id, recorded, placement);
    }

    /// <summary>A shot that has just been judged is not placed a second time when it is applied.</summary>
    public Placement Place(ShotHeader header, SurveyPlan? by = null)
    {
        by ??= Plan;
        if (ReferenceEquals(header, lastPlaced.Recorded) && by == lastPlaced.Plan && lastPlaced.Result is { } known)
            return known;
        Placement? placement = null;
        stages.Run("geometry", () => placement = by.Place(header), header.Ffid);
        lastPlaced = (header, by, placement);
        return placement ?? new Placement(header, "the box failed to place it", []);
    }

    public Placement Place(ShotHeader header, ImmutableArray<Correction> corrections, SurveyPlan? by = null) =>
        corrections.Place(header, recorded => Place(recorded, by));

    public IEnumerable<Finding> Findings()
    {
        if (newest is (_, var recorded, { PlanDistance: { } metres }))
        {
            string away = metres >= 10_000 ? $"{metres / 1000:N0} km" : (recorded.Unit ?? SurveyUnit.Metres).Describe(metres);
            yield return new Finding("other-line", AlertKind.Intake, Severity.Warning,
                $"The plan ({Plan.Name}) lies {away} from the positions in the records, so it is another line's and is not used.",
                "Give the box this line's plan. If the plan is right and the recorder's positions are wrong or on another grid, "
                    + "set geometry.positions = \"plan\".")
            { Cases = [Plan.Name] };
        }
        if (!Plan.Warnings.IsEmpty)
        {
            string more = Plan.Warnings.Length > 1 ? $" ({Plan.Warnings.Length - 1} more in the log.)" : "";
            yield return new Finding("plan-remarks", AlertKind.Intake, Severity.Notice,
                $"In the plan: {Words.Sentence(Plan.Warnings[0])}{more}", "Check the file with the surveyor.")
            { Cases = [Plan.Warnings[0]], Size = Plan.Warnings.Length };
        }
    }
}
