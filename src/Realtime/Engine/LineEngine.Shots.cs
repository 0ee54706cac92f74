using Field.Acquisition;
using Field.Acquisition.Geometry;
using Field.Realtime.Alerts;
using Field.Realtime.Quality;
using Field.Realtime.Shots;

namespace Field.Realtime.Engine;

// How a shot enters and leaves the monitors.
internal sealed partial class LineEngine
{
    private int? boardGeneration;

    /// <summary>Keeps the newest shot's <see cref="HeldShot.Placed"/> in memory, for the imaging and the screen.</summary>
    private ShotHeader? newest;

    private void Take(LineEvent.ShotTaken taken, long position, bool setAside)
    {
        HeldShot? former = FormerVersion(taken.Header);
        HeldShot? replaced = taken.Replaces is { } id && id != former?.Id ? shots.GetValueOrDefault(id) : null;
        ShotSummary summary = Summarise(taken.Id, taken.Header, taken.Verdict, isPlaced: false);
        HeldShot shot = new(summary, taken.Digest, TimeAxis.Of(taken.Header), positions.Edition, position)
        {
            VerdictAt = position,
            IsSetAside = setAside,
            Stack = taken.Stack,
        };
        if (replaced is not null)
        {
            Withdraw(replaced);
            changedShots.Add((replaced.Id, null));
            PassOnCorrections(replaced, taken);
            shot = shot with { Breaks = BreaksOf(taken.Id) };
            if (replaced.Digest.Samples == taken.Digest.Samples || taken.Stack is not null)
                shot = shot with { IsRejected = replaced.IsRejected, RejectedChannels = replaced.RejectedChannels };
            else
                snapshot = snapshot with { Replaced = snapshot.Replaced.Add(new ReplacedShot(replaced.Summary, taken.Id)) };
        }
        shot = former is null ? shot : Succeed(former, shot, taken);
        gathered.Add(taken);
        listedLate.RemoveWhere(late => !shots.ContainsKey(late));

        // A shot that has grown is no reshoot, so it is shown as the same record.
        intake.Add(taken, former is null ? replaced : former with { Digest = taken.Digest }, reusesNumber: arrivals.Add(taken, replaced));
        NewestFfid = taken.Header.Ffid;
        Enter(shot, taken, position);
    }

    private void Replace(HeldShot old, HeldShot shot, LineEvent.Judged judged, long position)
    {
        Withdraw(old);
        Enter(shot, judged, position);
    }

    private void Enter(HeldShot shot, LineEvent.Judged judged, long position)
    {
        int id = shot.Id, ffid = judged.Header.Ffid;
        shot = shot with { Corrections = judged.Corrections };
        Placement? placement = shot.IsSetAside ? null : positions.Place(judged.Header, judged.Corrections, shot.Plan);
        ShotHeader header = placement?.Header ?? judged.Header;
        ShotVerdict verdict = shot.WithEdits(header, ContractSettings.Grade(settings.Quality.Contract, judged.Verdict));
        bool isNew = position == shot.SamplesAt, isPlaced = placement is { IsPlaced: true } && (verdict.Faults & ShotVerdict.Idle) == 0;
        bool joins = isPlaced && !shot.Summary.IsPlaced;
        shot = shot with { Summary = Summarise(id, header, verdict, isPlaced), Placed = new(header) };
        newest = isNew ? header : newest;
        shots = shots.Add(id, shot);
        snapshot = snapshot with
        {
            Shots = snapshot.Shots.Insert(~snapshot.Shots.BinarySearch(shot.Summary, ById), shot.Summary),
            TraceCount = snapshot.TraceCount + shot.Summary.TraceCount,
            Unit = header.Unit ?? snapshot.Unit,
        };

        if (judged.Failure is { } failure && placement is not null)
            intake.Report(Stages.Failure("checks", failure, ffid), isNews: false);
        if (placement is null)
        {
            intake.Report(Stages.SetAside(ffid));
        }
        else if ((verdict.Faults & ShotVerdict.Idle) != 0)
        {
            intake.Placed(id, ffid, null, []);
        }
        else
        {
            intake.Placed(id, ffid, isPlaced ? null : placement.Missing ?? "it has no positions", isNew || joins ? placement.Warnings : []);
            positions.Add(id, judged.Header, placement);
            judge.Band = id == Arrivals ? header.Band : judge.Band;
            stages.Run("plan", FollowPlan);
            bool isFirstSight = isNew || (joins && judged is LineEvent.ShotMoved { IsListedLate: true });
            if (isFirstSight && judged.Failure is null)
                stages.Run("checks", () => checker.Learn(header, judged.Verdict), ffid);
            Component main = new(header);
            foreach (IMonitor monitor in MonitorsOf(shot))
            {
                var (its, found) = monitor.NeedsPositions ? (main.Header, main.Of(verdict)) : (header, verdict);
                stages.Run(monitor.Stage, () => monitor.Add(id, its, found), ffid);
            }
        }
        ReadFrame();
        changedShots.Add((id, shot));
    }

    private void Withdraw(HeldShot shot)
    {
        foreach (IMonitor monitor in MonitorsOf(shot))
            stages.Run(monitor.Stage, () => monitor.Remove(shot.Id), shot.Summary.Ffid);
        shots = shots.Remove(shot.Id);
        snapshot = snapshot with
        {
            Shots = snapshot.Shots.RemoveAt(snapshot.Shots.BinarySearch(shot.Summary, ById)),
            TraceCount = snapshot.TraceCount - shot.Summary.TraceCount,
        };
    }

    private IEnumerable<IMonitor> MonitorsOf(HeldShot shot) =>
        monitors.Where(monitor => shot.IsChecked && (shot.Summary.IsPlaced || !monitor.NeedsPositions));

    private void ReadFrame() => stages.Run("fold", () =>
        snapshot = snapshot with { Frame = coverage.Frame, Unit = coverage.Frame?.Unit ?? snapshot.Unit });

    private static ShotSummary Summarise(int id, ShotHeader header, ShotVerdict verdict, bool isPlaced)
    {
        ImmutableArray<FaultyTrace>.Builder faulty = ImmutableArray.CreateBuilder<FaultyTrace>();
        for (int i = 0; i < verdict.Traces.Length; i++)
        {
            if (verdict.Traces[i] is { Faults: not TraceFaults.None } trace)
                faulty.Add(new FaultyTrace(header.Traces[i].Channel, trace.Faults, trace.Usable));
        }
        return new ShotSummary(
            id, header.Ffid, header.Origin, header.RecordedAt, header.Source, isPlaced,
            header.Traces.Count(trace => trace.Kind != TraceKind.Auxiliary), verdict.Faults, verdict.Attributes, faulty.DrainToImmutable())
        { Repeats = header.Repeats };
    }
}
