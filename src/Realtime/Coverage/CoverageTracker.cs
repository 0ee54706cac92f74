using System.Numerics;
using Field.Acquisition;
using Field.Acquisition.Geometry;
using Field.Realtime.Alerts;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Coverage;

/// <summary>
/// Works out the line's frame from its plan or its shots, counts the fold, and finds the holes. One thread at a time may use it.
/// </summary>
/// <param name="readHeaders">
/// Gives a shot that was added and not removed, as it was last added. It is called after a removal, a new plan or a new frame,
/// because no traces are kept here.
/// </param>
internal sealed class CoverageTracker(CoverageSettings settings, Func<int, (ShotHeader Header, ShotVerdict Verdict)?> readHeaders)
    : IMonitor
{
    /// <summary>A frame from the first shots is checked against the next few, while binning them again costs little.</summary>
    private const int ProvisionalShots = 64;

    /// <summary>A plan's frame is fitted to about so many of its traces.</summary>
    private const int FittedTraces = 500_000;

    /// <summary>Fewer are used to check a frame, since a shot waits for that.</summary>
    private const int ReviewedTraces = 64_000;

    private readonly NumberSet ids = [];
    private readonly Queue<int> recent = [];
    private SurveyPlan plan = SurveyPlan.Empty;
    private Binning? binning;
    private LineFold? fold;
    private bool followsPlan;

    /// <summary>The frame and the usual offsets come from one shot whose source is not where it says.</summary>
    private bool restsOnMisplacedShot;

    private int added;
    private StationIndex plannedStations = new();
    private CoverageMap? map;
    private ImmutableArray<Finding>? findings;

    public AlertSource Source => AlertSource.Coverage;

    public string Stage => "fold";

    public bool NeedsPositions => true;

    /// <summary>Null until a shot has been added, or a plan with spreads given.</summary>
    public LineFrame? Frame => binning?.Frame;

    public CoverageMap Map => map ??=
        (fold?.Settle(readHeaders) ?? Unshot) with { PlannedStations = plan.Shots.IsEmpty ? null : plannedStations.Count };

    private CoverageMap Unshot => CoverageMap.Empty with
    {
        PlannedShots = plan.Shots.IsEmpty ? null : plan.Shots.Length,
        Receivers = plan.Receivers,
        PlannedSources = plan.Sources,
    };

    public ImmutableArray<Inference> Inferred => binning is null ? [] : [.. CoverageWording.Inferences(binning, fold!, Map, settings)];

    public ImmutableArray<Finding> Findings() =>
        findings ??= binning is null ? [] : [.. CoverageWording.Findings(binning, fold!, Map, plan.HasSpreads && !followsPlan)];

    public void SetPlan(SurveyPlan survey)
    {
        int known = survey.HasGrownFrom(plan) && fold?.TryGrow(survey) == true ? plan.Shots.Length : 0;
        plan = survey;
        map = null;
        findings = null;
        if (known == 0)
        {
            FitToPlan();
            plannedStations = new();
        }
        foreach (PlannedShot shot in plan.Shots.AsSpan()[known..])
            plannedStations.Add(StationId.Of(shot.Source, Frame));
    }

    /// <summary>Adds a placed shot, usable or not. An id that is already there is replaced.</summary>
    public void Add(int id, ShotHeader header, ShotVerdict verdict)
    {
        Remove(id);
        var layout = ShotLayout.Of(header);
        if (layout.Receivers.Length == 0)
            return;
        map = null;
        findings = null;
        ids.Add(id);
        added++;
        recent.Enqueue(id);
        if (recent.Count > ProvisionalShots)
            recent.Dequeue();
        (ShotHeader, ShotVerdict)? Read(int other) => other == id ? (header, verdict) : readHeaders(other);

        if (binning is null || (ids.Count == 1 && !followsPlan))
        {
            Rebin(new([layout], null, settings), Read);
            restsOnMisplacedShot = verdict.Faults.HasFlag(ShotFaults.Position) || layout.Offset(0) > Frame!.MaxOffset;
            return;
        }
        if (binning.Survey(id, layout) == Binning.Outcome.MovedBins)
            Recount(Read);
        else
            fold!.Add(id, header, verdict, layout);
        Review(Read, layout.Receivers.Length);
    }

    public void Remove(int id)
    {
        if (!ids.Remove(id))
            return;
        map = null;
        findings = null;
        binning!.Forget(id);
        fold!.Remove(id);
    }

    private void FitToPlan()
    {
        added = 0;
        recent.Clear();
        int stride = 1 + (int)(plan.Shots.Sum(shot => (long)shot.Channels) / FittedTraces);
        ShotLayout[] sample =
        [
            .. plan.Shots.Where((_, i) => i % stride == 0 || i == plan.Shots.Length - 1)
                .Select(shot => PlanProgress.LayoutOf(plan, shot)).Where(layout => layout.Receivers.Length > 0),
        ];
        followsPlan = sample.Length > 0;
        FrameFit? fit = followsPlan ? new(sample, plan.Receivers, settings) : null;
        if (fit is not null && (binning is null || ids.Count == 0 || !binning.Frame.Strays.IsEmpty || fit.Beats(binning.Frame)))
        {
            Rebin(fit, readHeaders);
        }
        else if (binning is not null)
        {
            if (fit is not null)
                binning.Adopt(fit);
            Recount(readHeaders);
        }
    }

    /// <summary>Lets the recent shots outvote a frame that came from an odd first shot, or from another line's plan.</summary>
    private void Review(Func<int, (ShotHeader Header, ShotVerdict Verdict)?> read, int channels)
    {
        bool isOutvoted = ids.Count >= 3 && 2 * binning!.Frame.Strays.Count > ids.Count;
        bool isDue = added <= 4 || BitOperations.IsPow2(added) || (isOutvoted && 2 * binning!.Frame.Strays.Count <= ids.Count + 2);
        if (!isDue || !(isOutvoted || (!followsPlan && added <= ProvisionalShots)))
            return;
        int[] newest = [.. recent.Distinct().Where(ids.Contains)];

        // A few shots placed anew by a new plan are no reason to bin a long line again.
        if (!isOutvoted && newest.Length < Math.Min(ids.Count, ProvisionalShots / 2))
            return;
        ShotLayout[] sample =
        [
            .. newest.TakeLast(Math.Max(4, ReviewedTraces / channels)).Select(read).OfType<(ShotHeader Header, ShotVerdict Verdict)>()
                .Select(shot => ShotLayout.Of(shot.Header)).Where(layout => layout.Receivers.Length > 0),
        ];
        if (sample.Length < 2)
            return;
        var fit = new FrameFit(sample, null, settings);
        if (isOutvoted ? 2 * fit.Centres.Count() > sample.Length : restsOnMisplacedShot || fit.Beats(binning!.Frame))
        {
            followsPlan = false;
            Rebin(fit, read);
        }
    }

    private void Rebin(FrameFit fit, Func<int, (ShotHeader Header, ShotVerdict Verdict)?> read)
    {
        binning = new(fit, binning is null ? 0 : binning.Frame.Generation + 1);
        restsOnMisplacedShot = false;
        if (followsPlan && ids.Count > 0 && !binning.Frame.IsAreal)
        {
            PlannedTraces traces = new(plan);
            foreach (PlannedShot shot in plan.Shots)
                traces.Bin(shot, binning);
        }

        // The whole path is laid before anything is counted, since a late bend may still move early bins.
        foreach (int id in ids)
        {
            if (read(id) is ({ } header, _) && ShotLayout.Of(header) is { Receivers.Length: > 0 } layout
                && binning.Survey(id, layout) != Binning.Outcome.Stray)
            {
                binning.Bin(layout);
            }
        }
        Recount(read);
    }

    private void Recount(Func<int, (ShotHeader Header, ShotVerdict Verdict)?> read)
    {
        fold = new(binning!, plan, followsPlan, settings);
        foreach (int id in ids)
        {
            if (read(id) is ({ } header, { } verdict))
                fold.Add(id, header, verdict, ShotLayout.Of(header));
        }
    }
}
