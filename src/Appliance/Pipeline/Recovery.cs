using Field.Realtime.Engine;
using Field.Storage;
using Field.Storage.Journals;
using Field.Storage.Models;

namespace Field.Appliance.Pipeline;

/// <summary>Opens a job: replays its journal, and mends whatever a cut left half done. A new job has nothing to replay.</summary>
internal sealed class Recovery(JournalledLine line)
{
    /// <summary>A power cut can spoil what a card wrote shortly before it, so the newest samples are verified at every opening.</summary>
    private const long VerifiedAtOnce = 64 << 20;

    private readonly List<HeldShot> unverified = [];

    private Journal Journal => line.Folder.Journal;

    /// <param name="kept">The settings in the journal, which <paramref name="wanted"/> replace.</param>
    public void Resume(JournalledLine.Turn turn, SavedLine? saved, LineSettings kept, LineSettings wanted, CancellationToken cancel)
    {
        if (saved is null || !Restore(turn, saved))
            Journal.Rewind();
        LineEngine engine = turn.Engine;
        ReportDamage(turn, Replay(turn, cancel));
        if (!LineSettings.AreAlike(wanted, kept))
        {
            if (engine.Arrivals > 0)
                line.Options.Log.WriteLine("settings: these differ from the job's and take their place, for earlier shots too");

            // Written twice, so that damage to one entry does not lose the settings.
            turn.Commit(new LineEvent.SettingsChanged(wanted));
            turn.Commit(new LineEvent.SettingsChanged(wanted));
            foreach (LineEvent regraded in engine.RegradedSince(kept.Quality.Contract, turn.Now.At))
                turn.Commit(regraded);
        }

        // The loss of a refined model is not journalled: a file that is put back from a copy of the job is good again.
        engine.SetLostModels(engine.Refinements.All
            .Where(each => each == engine.Refinements.Chosen ? !ModelFile.IsSound(line.Folder, each) : !ModelFile.Exists(line.Folder, each))
            .Select(each => each.Number));
        foreach (HeldShot shot in engine.Shots.Values.Where(shot => !shot.HasLostSamples))
        {
            if (shot.SamplesAt < Journal.Length - VerifiedAtOnce)
                unverified.Add(shot);
            else if (!Journal.AreSamplesSound(shot.SamplesAt))
                turn.Note(new LineEvent.SamplesLost(shot.Id));
        }
        line.Box.ExpectShotsOf(engine.Arrivals == 0 ? 0 : Journal.Length / engine.Arrivals);
        turn.Blame(engine.Shots.Values.LastOrDefault(shot => !shot.IsSetAside)?.Digest.Samples ?? 0);
        turn.SaveAll();
    }

    /// <summary>Reads them through at an easy pace, so that damage is known while the recorder still has the files.</summary>
    public async Task VerifyOlderSamplesAsync(CancellationToken cancel)
    {
        foreach (HeldShot shot in unverified)
        {
            await Task.Delay(LineJob.Tick / 2, cancel);
            if (!Journal.AreSamplesSound(shot.SamplesAt))
                line.Inbox.Post(new LineEvent.SamplesLost(shot.Id));
        }
    }

    private bool Restore(JournalledLine.Turn turn, SavedLine saved)
    {
        CrashGuard guard = line.Guard;
        if (Journal.Start != saved.Place || guard.IsPoison(Lane.Intake, saved.Checksum))
            return false;

        // A state that brings the program down is set aside as a shot would be. So is one that holds a shot which has since done so.
        using (guard.Take(Lane.Intake, saved.Checksum))
        {
            return turn.Restore(saved, engine => engine.Shots.Values.All(shot =>
                shot.IsSetAside == guard.IsPoison(Lane.Intake, shot.Digest.Samples) && !(shot.HasLostSamples && ReadsBack(shot))));
        }
    }

    /// <summary>A disk that would not read is not a damaged one, so a loss of samples holds only while they still cannot be had.</summary>
    private bool ReadsBack(HeldShot? shot)
    {
        var whole = shot?.Read(Journal);
        whole?.Record.Recycle();
        return whole is not null;
    }

    /// <summary>Gives the damage that the crew has been told of.</summary>
    private HashSet<DamageReported> Replay(JournalledLine.Turn turn, CancellationToken cancel)
    {
        HashSet<DamageReported> known = [];
        using Progress progress = new(line.Options.Log, "Reading the journal", Journal.Length);
        foreach ((LineEvent happened, long position) in Journal.Replay())
        {
            cancel.ThrowIfCancellationRequested();
            if (happened is LineEvent.ShotTaken { Digest.Samples: var key })
            {
                using (line.Guard.Take(Lane.Intake, key))
                    turn.Recall(happened, position, line.Guard.IsPoison(Lane.Intake, key));
            }
            else if (happened is not LineEvent.SamplesLost lost || !ReadsBack(turn.Engine.Shots.GetValueOrDefault(lost.ShotId)))
            {
                turn.Recall(happened, position, setAside: false);
            }
            if (happened is DamageReported damage)
                known.Add(damage);
            progress.Report(position);
        }
        return known;
    }

    private void ReportDamage(JournalledLine.Turn turn, HashSet<DamageReported> known)
    {
        foreach (Damage damage in Journal.Damage)
        {
            // To a reader, a tail is most likely the entry that the appliance is writing.
            DamageReported reported = new(damage.Position, damage.Length);
            if (damage.IsTail ? !line.Options.Writes : known.Contains(reported))
                continue;
            turn.Note(new LineEvent.Reported(DamageFindings.Of(damage)));
            if (!damage.IsTail && !damage.IsUnread)
                turn.Note(reported);
        }
    }
}
