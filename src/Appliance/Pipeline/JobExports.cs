using System.Collections;
using System.Globalization;
using Field.Acquisition;
using Field.Acquisition.Geometry;
using Field.Appliance.Settings;
using Field.Office;
using Field.Office.Delivery;
using Field.Office.Functions;
using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;

namespace Field.Appliance.Pipeline;

/// <summary>A job's exports: on request, and by themselves while the box runs.</summary>
internal sealed class JobExports(ExportSettings settings, OfficeSettings office, JobOptions options)
{
    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(1);

    /// <summary>The report lists the settings that the job was shot with, and none of the box's, which hold the screen's token.</summary>
    public ExportOptions OptionsFor(LineJob job) => new()
    {
        Disk = options.Disk,
        Epsg = settings.Epsg,
        CdpSource = settings.CdpNumbers,
        Datum = settings.Datum,
        Office = office,
        Contract = job.Settings.Quality.Contract,
        Settings =
        [
            // Most geometry settings stand in for headers, so their defaults would read as facts about the line.
            .. Describe(job.OptionsForNextLine().Geometry, "geometry.").Except(Describe(new GeometrySettings(), "geometry.")),
            .. Describe(job.Settings, ""),
        ],
        CreatedAt = options.Time.GetUtcNow().UtcDateTime,
    };

    /// <summary>Sticks first, and last a folder in the job, which is always there.</summary>
    public ImmutableArray<string> Targets(LineJob job) => [.. ExportTargets.Find(settings), Inside(job)];

    public async Task<string> ExportAsync(LineJob job, string target, CancellationToken cancel)
    {
        if (!Targets(job).Contains(target))
            throw new BadInputException(target, "an export cannot go there; if it is a stick, plug it in again");
        if (target == Inside(job))
            Directory.CreateDirectory(target);
        try
        {
            return await Task.Run(() => LineExport.WriteIntoAsync(job.View, target, OptionsFor(job), cancel), cancel);
        }
        catch (Exception) when (job.IsClosed && !cancel.IsCancellationRequested)
        {
            // The next line was started meanwhile, which waits for no stick.
            await using LineJob closed = await LineJob.OpenAsync(job.Path, new JobOptions(JobMode.Export) { Disk = options.Disk }, cancel);
            await closed.SettleAsync(cancel);
            return await LineExport.WriteIntoAsync(closed.View, target, OptionsFor(closed), cancel);
        }
    }

    /// <summary>The end of a replay is the end of its line.</summary>
    public Task FinishAsync(LineJob job, CancellationToken cancel) =>
        Automatic(job, finding => options.Log.Write(finding is null ? "" : $"warning: {finding.Message}\n"))?.FinishAsync(cancel)
            ?? Task.CompletedTask;

    /// <summary>
    /// Follows whichever line is being shot. One that the crew has left is opened again to be read, so its successor never waits.
    /// </summary>
    public async Task RunAsync(Func<LineJob> current, CancellationToken cancel)
    {
        LineJob job = current();
        void Report(string key, Finding? finding) => current().SetCondition(key, finding);

        // An export that the next line cuts short is made again below, and is no fault of that line's.
        AutomaticExport? Following(LineJob line) => Automatic(line, finding => line.SetCondition("export", finding));
        AutomaticExport? automatic = Following(job);
        Queue<string> finished = [];
        long? failedAt = null;
        while (automatic is not null)
        {
            await Task.Delay(Tick, options.Time, cancel);
            if (current() is var next && next != job)
            {
                finished.Enqueue(job.Path);
                (job, automatic) = (next, Following(next)!);
            }
            await automatic.TickAsync(cancel);
            if (finished.TryPeek(out string? path)
                && (failedAt is null || options.Time.GetElapsedTime(failedAt.Value).TotalSeconds >= settings.RetrySeconds))
            {
                failedAt = await FinishClosedAsync(path, finding => Report("export of the last line", finding), cancel)
                    ? null
                    : options.Time.GetTimestamp();
                if (failedAt is null)
                    finished.Dequeue();
            }
        }
    }

    private static string Inside(LineJob job) => Path.Combine(job.Path, "exports");

    private static IEnumerable<Inference> Describe(object? section, string prefix) =>
        section is null ? [] : SettingNames.SettingsOf(section.GetType()).SelectMany(property =>
        {
            string key = prefix + SettingNames.KeyOf(property.Name);
            return property.GetValue(section) switch
            {
                null or ICollection { Count: 0 } => [],
                ImmutableArray<VelocityFunction> functions =>
                    [new Inference("office.velocity_file", Words.Count(functions.Length, "function"))],
                ICollection list => [new Inference(key, string.Join(", ", list.Cast<object>()))],
                var value when SettingNames.IsSection(property.PropertyType) => Describe(value, $"{key}."),
                var value => [new Inference(key, value is bool or Enum
                    ? SettingNames.KeyOf($"{value}")
                    : Convert.ToString(value, CultureInfo.InvariantCulture)!)],
            };
        });

    private AutomaticExport? Automatic(LineJob job, Action<Finding?> report) =>
        settings.Folder is { } folder ? new AutomaticExport(job.View, folder, settings, OptionsFor(job), report, options.Time) : null;

    private async Task<bool> FinishClosedAsync(string path, Action<Finding?> report, CancellationToken cancel)
    {
        try
        {
            // Opening a long line is too much work to repeat while the target is away.
            if (!Directory.Exists(settings.Folder))
                throw new BadInputException(path, "the folder is not there");
            await using LineJob closed = await LineJob.OpenAsync(path, new JobOptions(JobMode.Export) { Disk = options.Disk }, cancel);
            await closed.SettleAsync(cancel);
            return await Automatic(closed, report)!.FinishAsync(cancel);
        }
        catch (Exception fault) when (!cancel.IsCancellationRequested)
        {
            report(AutomaticExport.Waiting(Path.GetFileName(path), settings.Folder!, fault));
            return false;
        }
    }
}
