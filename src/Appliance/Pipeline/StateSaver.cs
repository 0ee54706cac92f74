using Field.Storage;

namespace Field.Appliance.Pipeline;

/// <summary>Saves a line's state now and then and at its close, so that a restart or a reader need not replay its whole journal.</summary>
internal sealed class StateSaver(JournalledLine line)
{
    /// <summary>The line stands still while it is written, which is held to one part in so many of the time.</summary>
    private const int TimeShare = 50;

    /// <summary>A line of fewer traces is replayed about as quickly as its state is read.</summary>
    private const int LeastTraces = 5_000;

    public async Task RunAsync(CancellationToken cancel)
    {
        for (TimeSpan took = TimeSpan.Zero; ;)
        {
            await Task.Delay(LineJob.Tick + (TimeShare * took), cancel);
            took = line.TracesToReplay >= line.Options.SaveAfterTraces ? Save(cancel) : TimeSpan.Zero;
        }
    }

    public Task SaveAtCloseAsync() =>
        line is { Options.Writes: true, IsOpen: true, TracesToReplay: > 0, Snapshot.TraceCount: >= LeastTraces }
            ? Task.Run(() => Save(CancellationToken.None))
            : Task.CompletedTask;

    /// <summary>Gives the time for which the line stood still.</summary>
    public TimeSpan Save(CancellationToken cancel)
    {
        JobFolder job = line.Folder;
        TimeProvider time = line.Options.Time;
        TimeSpan took = LineJob.Tick;
        try
        {
            if (!job.Journal.HasUnreadEntries && job.Disk.FreeBytes(job.Path) is not < BoxWatch.SpareBytes)
                SavedLine.Save(job, stream => line.ChangeAsync(turn => Write(turn, stream), cancel).GetAwaiter().GetResult());
        }
        catch (Exception fault) when (fault is not OperationCanceledException)
        {
            // Trouble with the disk shows on the journal, and nothing is lost but time.
            line.Options.Log.WriteLine(
                $"the line's state was not saved, so a restart will take longer: {StatusReport.Plain(fault.Message)}");
        }
        return took;

        void Write(JournalledLine.Turn turn, Stream stream)
        {
            long began = time.GetTimestamp();
            turn.WriteState(stream);
            took = time.GetElapsedTime(began);
        }
    }
}
