using Field.Storage;

namespace Field.Appliance.Pipeline;

/// <summary>Saves a live line's state now and then, so that the time to restart does not follow the length of its journal.</summary>
internal sealed class StateSaver(JournalledLine line)
{
    /// <summary>The line stands still while it is written, which is held to one part in so many of the time.</summary>
    private const int TimeShare = 50;

    public async Task RunAsync(CancellationToken cancel)
    {
        for (TimeSpan took = TimeSpan.Zero; ;)
        {
            await Task.Delay(LineJob.Tick + (TimeShare * took), cancel);
            took = line.TracesToReplay >= line.Options.SaveAfterTraces ? Save(cancel) : TimeSpan.Zero;
        }
    }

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
