using Field.Acquisition;
using Field.Appliance.Pipeline;
using Field.Storage;

namespace Field.Appliance.Box;

/// <summary>
/// Starts a line from the one before. The finished line first names its successor, and the successor's journal is made last, so that a
/// failure or a power cut at any step leaves the box on one line or the other, and the name free for another try.
/// </summary>
internal static class NextLine
{
    /// <param name="handOn">Makes the new folder, with what the next line must know of those before it.</param>
    public static async Task<LineJob> StartAsync(
        LineJob finished, string name, Action<string> handOn, JobOptions options, CancellationToken cancel)
    {
        string path = JobFolder.Beside(finished.Path, name);
        bool isNew = !options.Disk.Exists(path);
        if (!isNew && finished.Next != name)
            throw new BadInputException(path, "it exists already; choose another name");
        try
        {
            finished.ContinueIn(name);
            handOn(path);
            return await LineJob.OpenAsync(path, options, cancel);
        }
        catch (Exception fault)
        {
            if (isNew)
                Undo(finished, path, options.Log);
            if (fault.IsFileFault)
                throw new BadInputException(path, $"the line cannot be started: {fault.Message}", fault);
            throw;
        }
    }

    private static void Undo(LineJob finished, string path, TextWriter log)
    {
        try
        {
            if (!Directory.Exists(path))
                return;
            Directory.Delete(path, recursive: true);
            finished.ContinueIn(null);
        }
        catch (Exception fault) when (fault.IsFileFault)
        {
            // The finished line still names it, so the name can be tried again all the same.
            log.WriteLine(StatusReport.Plain($"the failed start of {path} could not be cleared away: {fault.Message}"));
        }
    }
}
