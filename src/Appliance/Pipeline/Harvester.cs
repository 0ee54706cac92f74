using Field.Acquisition;
using Field.Acquisition.Gathers;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Storage.Spools;

namespace Field.Appliance.Pipeline;

/// <summary>
/// Keeps the traces that come in gathers in the job's spool, and gathers them into shots. What is left to do is read from the spool and the
/// line, so a gathering that is cut short is simply begun again.
/// </summary>
/// <param name="take">Takes a shot into the line, whether or not it has been there.</param>
internal sealed class Harvester(
    JournalledLine line, Func<ShotRecord, CancellationToken, Task> take, Func<BadInputException, CancellationToken, Task> refuse)
    : IDisposable
{
    private const string Condition = "harvest";

    private readonly HarvestTimer timer = StartTimer(line);
    private readonly SemaphoreSlim gathering = new(1);
    private readonly Lock gate = new();
    private TraceSpool? spool;

    /// <summary>By which the files that this line has taken are known again.</summary>
    public ulong[] Sums => Spool(create: false)?.Sums ?? [];

    /// <summary>Returns once the traces are safe on disk, with how many of them were new to the job.</summary>
    /// <param name="isWanted">It is asked about each of the <see cref="Sums"/> that they would add.</param>
    /// <exception cref="IOException">They cannot be stored now.</exception>
    public int Keep(TraceBatch batch, Predicate<ulong> isWanted)
    {
        try
        {
            if (line.Folder.Disk.FreeBytes(line.Folder.Path) < BoxWatch.SpareBytes)
                throw new IOException($"{line.Folder.Path}: the disk is full");
            int added = Spool(create: true)!.Append(batch, isWanted);
            line.Box.WriteSucceeded();
            timer.NoteArrival();
            if (added > 0)
                Show(isWaiting: true);
            return added;
        }
        catch (IOException fault)
        {
            line.Box.WriteFailed(fault);
            throw;
        }
    }

    /// <summary>Gathers each harvest once its files have stopped coming, and first whatever a stop left, until cancelled.</summary>
    public async Task RunAsync(CancellationToken cancel)
    {
        while (true)
        {
            await Task.Delay(LineJob.Tick / 4, cancel);
            try
            {
                if (timer.TakeDue())
                    await GatherAsync(cancel);
            }
            catch (IOException fault)
            {
                line.Box.Set(Condition, new Finding("", AlertKind.System, Severity.Warning,
                    $"The traces in the spool cannot be gathered into shots: {Words.Sentence(fault.Message)}",
                    "Make room on the disk, or have it checked. The traces are kept, and the box tries again by itself."));
                timer.NoteArrival();
            }
        }
    }

    /// <summary>Brings the line up to date with the spool as it is now. It gives how many shots it took, anew or again.</summary>
    /// <exception cref="IOException">The spool cannot be read, or a shot cannot be stored. The shots before it stand.</exception>
    public async Task<int> GatherAsync(CancellationToken cancel)
    {
        await gathering.WaitAsync(cancel);
        try
        {
            if (Spool(create: false) is not { } kept)
                return 0;
            (SpoolRun[] all, SpoolRun[] waiting) = kept.Runs();
            ShotKey? unsettled = await AskAsync(engine => engine.FirstUnsettled, cancel);
            ShotKey? first = waiting.Select(run => (ShotKey?)run.First).Append(unsettled).Min();
            SpoolMerge merge = new(kept, all);
            ShotKey? changed = first is null ? null : await FindChangeAsync(merge, first.Value, cancel);
            int taken = changed is null ? 0 : await TakeFromAsync(merge, changed.Value, all.Max(run => run.Last), cancel);
            await line.ChangeAsync(turn => End(turn, merge, kept.HasLostRuns && first is not null), cancel);
            if (waiting.Length > 0)
                kept.MarkGathered(waiting[^1]);
            Show(isWaiting: kept.Runs().Waiting.Length > 0);
            return taken;
        }
        finally
        {
            gathering.Release();
        }
    }

    public void Dispose()
    {
        spool?.Dispose();
        gathering.Dispose();
    }

    /// <summary>What a stop left in the spool counts as having come just now.</summary>
    private static HarvestTimer StartTimer(JournalledLine line)
    {
        HarvestTimer started = new(TimeSpan.FromSeconds(line.Options.Intake.HarvestSeconds), line.Options.Time);
        if (TraceSpool.Exists(line.Folder))
            started.NoteArrival();
        return started;
    }

    private static void End(JournalledLine.Turn turn, SpoolMerge merge, bool hasLostRuns)
    {
        if (turn.Engine.IsHarvesting)
            turn.Commit(new LineEvent.HarvestEnded());
        if (merge.Damaged.Count == 0 && !hasLostRuns)
            return;
        const int MostNamed = 5;
        string files = hasLostRuns ? "some of the files that came by receiver"
            : string.Join(", ", merge.Damaged.Take(MostNamed)) + (merge.Damaged.Count > MostNamed ? " and more" : "");
        turn.Note(new LineEvent.Reported(new Finding("spool-damage", AlertKind.System, Severity.Warning,
            $"The job's copy of {files} is damaged, so some shots lack traces.",
            "Send those files again, or copy them into the watched folder under new names. Have the disk checked.")
        { Occurrences = 1 }));
    }

    private TraceSpool? Spool(bool create)
    {
        lock (gate)
            return spool ??= create || TraceSpool.Exists(line.Folder) ? new TraceSpool(line.Folder) : null;
    }

    private void Show(bool isWaiting) => line.Box.Set(Condition, !isWaiting || line.Options.Mode != JobMode.Live ? null : new Finding(
        "", AlertKind.Intake, Severity.Notice, "A harvest is coming in. Its traces are safe, and are not all in their shots yet.",
        "Nothing. The shots are gathered and checked once the files have stopped coming."));

    private Task<T> AskAsync<T>(Func<LineEngine, T> question, CancellationToken cancel) =>
        line.ChangeAsync(turn => Task.FromResult(question(turn.Engine)), cancel);

    /// <summary>The first shot that the line does not hold as the spool has it. A node that is exported again may change none.</summary>
    private async Task<ShotKey?> FindChangeAsync(SpoolMerge merge, ShotKey first, CancellationToken cancel)
    {
        foreach (SpooledShot shot in merge.From(first))
        {
            if (await AssembleAsync(shot, cancel) is not { } record)
                continue;
            ShotDigest digest = ShotDigest.Of(record);
            record.Recycle();
            if (!await AskAsync(engine => engine.Holds(shot.Key, digest), cancel))
                return shot.Key;
        }
        return null;
    }

    private async Task<int> TakeFromAsync(SpoolMerge merge, ShotKey changed, ShotKey last, CancellationToken cancel)
    {
        ShotKey from = await line.ChangeAsync(turn =>
        {
            LineEvent.HarvestBegun harvest = turn.Engine.BeginHarvest(changed);
            turn.Commit(harvest);
            return Task.FromResult(harvest.From);
        }, cancel);
        using Progress progress = new(line.Options.Log, "Gathering the traces into shots", Place(last) - Place(from));
        int taken = 0;
        foreach (SpooledShot shot in merge.From(from))
        {
            if (await AssembleAsync(shot, cancel) is not { } record)
                continue;
            await take(record, cancel);
            record.Recycle();
            progress.Report(Place(shot.Key) - Place(from), Words.Count(++taken, "shot"));
        }
        if (line.Options.Mode == JobMode.Live)
            line.Options.Log.WriteLine($"gathered {Words.Count(taken, "shot")} from the spool");
        return taken;

        static long Place(ShotKey key) => key.Number + (key.Ticks / TimeSpan.TicksPerSecond) + (long)(key.Point != 0 ? key.Point : key.X);
    }

    /// <summary>Null where the traces make no shot, of which the crew is told unless they are all auxiliary.</summary>
    private async Task<ShotRecord?> AssembleAsync(SpooledShot shot, CancellationToken cancel)
    {
        try
        {
            return GatheredShot.Assemble(shot.Key, shot.Traces, shot.Warnings, line.Options.Reader);
        }
        catch (Exception fault) when (fault is not OutOfMemoryException)
        {
            // Stopping here would bring a restart, and the same traces first.
            string which = shot.Key.Number == 0 ? GatheredShot.Origin : $"{GatheredShot.Origin} of record {shot.Key.Number}";
            await refuse(new BadInputException(which, (fault as BadInputException)?.Cause ?? Words.Cause(fault), fault), cancel);
            return null;
        }
    }
}
