using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Imaging;

namespace Field.Appliance.Pipeline;

// The way of an event into the journal, the engine and the snapshot. The caller holds the gate.
internal sealed partial class LineJob
{
    private int revision;
    private bool mustReconcile, mustPublish;

    /// <summary>Journals an event, and then applies it.</summary>
    private void Commit(LineEvent? happened)
    {
        if (happened is not null)
            Apply(happened, Write(() => Journal.Append([happened], RunTime)));
    }

    /// <summary>Applies an event that is journalled with the next alerts.</summary>
    private void Note(LineEvent happened)
    {
        unsaved.Add(happened);
        Apply(happened, Journal.Length);
    }

    private void Apply(LineEvent happened, long position, bool setAside = false)
    {
        engine.Apply(happened, position, setAside);
        Catalogue.Add(happened);
    }

    private long Write(Func<long> append)
    {
        try
        {
            return append();
        }
        catch (IOException fault)
        {
            if (box.HasRoomForShot())
                box.WriteFailed(fault);
            Conclude(lineChanged: false);
            throw;
        }
    }

    /// <summary>Takes in what other threads have found. False where there was nothing.</summary>
    private bool Collect()
    {
        bool any = false;
        while (mailbox.TryDequeue(out LineEvent? happened))
        {
            if (happened is LineEvent.SamplesLost lost && engine.Shots.GetValueOrDefault(lost.ShotId) is not { HasLostSamples: false })
                continue;
            Note(happened);
            any = mustReconcile = true;
        }
        if (stage?.TakeImage() is not { } news)
            return any;

        LineImage? image = news.Image;
        if (image is not null)
        {
            // A restart from an older checkpoint would otherwise count some revisions twice.
            revision = Math.Max(revision + (news.IsSaved ? 0 : 1), image.Revision);
            image = image with { Revision = revision };
            int? ffid = engine.Shots.GetValueOrDefault(image.NewestShotId)?.Summary.Ffid;
            if (!news.IsSaved)
                Note(new LineEvent.ModelRevised(revision, image.NewestShotId, ffid, image.Method, image.StackPower, Now.At));
        }
        engine.Show(image, news.IsCurrent, Now);
        return mustPublish = true;
    }

    /// <summary>
    /// Brings the alerts up to date, journals their changes, and publishes the line. False where the journal could not take them.
    /// </summary>
    /// <param name="saveAll">Also journal what could wait for the next alert's flush, such as a model's revision.</param>
    private bool Conclude(bool saveAll = false, bool lineChanged = true)
    {
        if (lineChanged || mustReconcile)
            engine.Reconcile(Now);
        bool changed = ReconcileBox(), isSafe = true;
        if (options.Writes && unsaved.Count > 0
            && (saveAll || unsaved.Exists(happened => happened is LineEvent.AlertChanged or LineEvent.Reported)))
        {
            try
            {
                Journal.Append(unsaved, RunTime);
                unsaved.Clear();
            }
            catch (IOException fault)
            {
                box.WriteFailed(fault);
                changed |= ReconcileBox();
                isSafe = false;
            }
        }
        if (changed || lineChanged || mustReconcile || mustPublish)
            Publish(engine.Publish(RunTime));
        mustReconcile = mustPublish = false;
        return isSafe;
    }

    private bool ReconcileBox()
    {
        // A reader cannot see the box's conditions, and leaves those alerts as the appliance journalled them.
        if (options.Writes)
        {
            LineSnapshot? line = published?.Snapshot;
            bool awaitsShots = options.Mode == JobMode.Live && line is { Shots.Count: > 0 }
                && !(line.Shots.Count >= line.Coverage.PlannedShots);
            engine.Board.Reconcile(AlertSource.Box, box.Findings(awaitsShots, options.Mode == JobMode.Live), Now);
        }
        engine.Board.Advance(Now);
        List<AlertChange> changes = engine.Board.TakeChanges();
        foreach ((Alert alert, AlertEvent? happened) in changes)
        {
            LineEvent.AlertChanged change = new(alert, happened);
            unsaved.Add(change);
            Catalogue.Add(change);
            if (options.Writes && happened?.What == "raised")
                options.Log.WriteLine(StatusReport.Line(alert));
        }
        return changes.Count > 0;
    }
}
