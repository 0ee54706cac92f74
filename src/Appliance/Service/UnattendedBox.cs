using Field.Acquisition;
using Field.Acquisition.Files;
using Field.Acquisition.Text;
using Field.Appliance.Box;
using Field.Appliance.Pipeline;
using Field.Appliance.Settings;
using Field.Appliance.Upkeep;
using Field.Display.Panel;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Storage.Disks;

namespace Field.Appliance.Service;

/// <summary>
/// A box with nobody at a keyboard. It comes up with its settings, or else with the last good ones and an alarm, or else stands by
/// with the cause on the screen and tries again. It never falls back on the defaults, which could misread every record for good.
/// </summary>
internal sealed class UnattendedBox(string jobs, string settingsPath, ServiceManager manager, JobOptions options, TextWriter output)
{
    /// <summary>More than a poisonous shot needs to be set aside, which mends such a run of crashes by itself.</summary>
    public const int MostShortRuns = Storage.CrashGuard.Strikes + 1;

    /// <summary>The note in the runtime folder that tells the kiosk what to open.</summary>
    public const string ScreenNote = "screen";

    private const string Starting = "starting", Stopping = "stopping";

    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(0.5), Retry = TimeSpan.FromSeconds(30), Lasting = TimeSpan.FromMinutes(1);

    private readonly JobsDirectory directory = new(options.Disk, jobs);
    private readonly Watchdog watchdog = new(options.Time);
    private readonly RunMarker marker = new(manager);
    private (long, long) settingsStamp = SharedFile.Stamp(settingsPath);
    private string? logged;
    private bool hasBeenUp;

    public RootHelper Helper { get; init; } = RootHelper.FromEnvironment();

    /// <summary>For after the box has died: the kernel keeps the pins at their last levels.</summary>
    public static void SwitchLampsOff(string jobs, string settingsPath) => PanelPins.Rest(
        BestSettings(new JobsDirectory(SystemDisk.Instance, jobs), () => TextFile.Read(settingsPath, SettingsFile.MaxBytes)).Lamps);

    /// <summary>Returns only by an exception: a cancellation, or a fault of a box that was up, for which systemd restarts it.</summary>
    public async Task RunAsync(CancellationToken cancel)
    {
        using CancellationTokenSource ended = new();
        Task feeding = watchdog.FeedAsync(manager, Blame, ended.Token);
        string? cause = null;
        try
        {
            if (marker.EarlierShortRuns >= MostShortRuns)
                await StandByAsync($"The box has stopped {marker.EarlierShortRuns} times in a row: {marker.EarlierEnd}", cancel);
            while (true)
            {
                if (await ServeAsync(fault: null, cancel) is not { } fault)
                    continue;
                if (directory.LastGoodSettings is null || await ServeAsync(fault, cancel) is not null)
                    await StandByAsync(fault, cancel);
            }
        }
        catch (Exception fault) when (!cancel.IsCancellationRequested)
        {
            cause = Describe(fault);
            throw;
        }
        finally
        {
            await ended.CancelAsync();
            await feeding.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (cause is null)
                marker.StoppedCleanly();
            else
                marker.Blame(cause);
        }
    }

    private static string Describe(Exception fault) => fault is BadInputException or IOException or UnauthorizedAccessException
        ? fault.Message
        : $"internal error: {fault.Message} ({fault.GetType().Name})";

    /// <summary>Gives the cause if the box did not come up, and null if it ran until the settings were changed.</summary>
    /// <param name="fault">Why the settings file will not do; with null, it is tried.</param>
    private async Task<string?> ServeAsync(string? fault, CancellationToken cancel)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        bool isUp = false;
        watchdog.Begin(Starting, TimeSpan.FromMinutes(15));
        try
        {
            byte[] content = fault is null ? ReadSettings() : directory.LastGoodSettings!;
            SetupEditor editor = new(jobs, SettingsFile.Parse(fault is null ? settingsPath : directory.LastGoodPath, content), options)
            {
                IsLocked = fault is not null,
            };
            ApplianceSettings settings = editor.Settings;
            ServiceSettings service = settings.Service;

            // A file that a power cut has emptied is valid TOML, and must not become the last good one.
            if (service is { Watch: null, Tcp: null })
                throw new BadInputException(settingsPath, "it sets neither watch nor tcp under [service], so no shot could arrive");
            BoxInputs inputs = new(service.Watch, service.Tcp is null ? null : ServiceSettings.TcpAddress(service.Tcp), service.Plan)
            {
                PlanIsOptional = true,
                ChosenPlan = editor.Fault is null ? editor.Setup.Plan : [],
            };

            // The job has its own last good settings, the office's velocities among them.
            JobOptions job = settings.ApplyTo(options, fault is null ? settingsPath : null);
            await using RunningBox box = await RunningBox.OpenAsync(directory.CurrentLine(), inputs, settings, job, cancel);
            await using BoxUpkeep upkeep = new(jobs, editor, options, Helper, () => box.Job);
            box.Upkeep = upkeep;
            await box.RunAsync(output, async token =>
            {
                isUp = true;
                watchdog.End(Starting);
                if (fault is null)
                    directory.KeepSettings(content);
                Task[] parts = [.. new BoxProbes(box, watchdog, options.Time).Start(token), TendAsync(box, upkeep, fault, token)];
                Task first = await Task.WhenAny(parts);
                watchdog.Begin(Stopping, TimeSpan.FromMinutes(2));
                await stop.CancelAsync();
                await Task.WhenAll(parts).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                await first;
            }, stop.Token);
        }
        catch (Exception refusal) when (!isUp && !cancel.IsCancellationRequested)
        {
            return Describe(refusal);
        }
        finally
        {
            watchdog.End(Starting);
            watchdog.End(Stopping);
        }
        cancel.ThrowIfCancellationRequested();
        return null;
    }

    /// <summary>Returns when the set-up, or settings that were at fault, have been changed.</summary>
    private async Task TendAsync(RunningBox box, BoxUpkeep upkeep, string? fault, CancellationToken cancel)
    {
        if (!hasBeenUp && marker.EarlierEnd is { } end)
        {
            await box.Job.NoteAsync(new LineEvent.Reported(new Finding(
                "restart", AlertKind.System, Severity.Warning, $"The box restarted by itself: {Words.Sentence(end)}",
                "No shot that it had taken is lost; send again what got no OK. If it happens again, report it with the job folder.")
            {
                Occurrences = 1,
            }), cancel);
        }
        hasBeenUp = true;
        long began = options.Time.GetTimestamp();
        LineJob? shown = null;
        LineJob? kept = null;
        bool hasLasted = false;
        while (!upkeep.MustRestart && (fault is null || !SettingsHaveChanged()))
        {
            LineJob job = box.Job;
            if (job != kept && directory.KeepCurrentLine(job.Path))
                kept = job;
            if (job != shown)
            {
                shown = job;
                job.SetCondition("settings", fault is null ? null : new Finding(
                    "", AlertKind.System, Severity.Alarm,
                    $"The box could not start with its settings, and runs with the last good ones. {Words.Sentence(fault)}",
                    "Shooting can go on. Have the settings file mended; it is tried again as soon as it changes."));
                Announce(box.Screen!.Link, $"On {job.Snapshot.Name}{(fault is null ? "" : $", with the last good settings. {fault}")}");
            }
            if (!hasLasted && options.Time.GetElapsedTime(began) > Lasting)
            {
                hasLasted = true;
                marker.HasLasted();
            }
            await upkeep.TickAsync();
            await Task.Delay(Tick, cancel);
        }
    }

    private async Task StandByAsync(string cause, CancellationToken cancel)
    {
        cause = StatusReport.Plain(cause);
        if (cause != logged)
            options.Log.WriteLine($"fieldqc: not running: {logged = cause}");
        string action = $"The box tries again every {Retry.TotalSeconds:0} s, and as soon as its settings are changed. "
            + "Files that reach the watched folder meanwhile are taken in then.";
        await using Standby standby = await Standby.BeginAsync(cause, action, BestSettings(directory, ReadSettings), cancel);
        Announce(standby.Link, $"Not running: {cause}");
        for (long began = options.Time.GetTimestamp(); options.Time.GetElapsedTime(began) < Retry && !SettingsHaveChanged();)
            await Task.Delay(Tick, cancel);
    }

    private static ApplianceSettings BestSettings(JobsDirectory directory, Func<byte[]> readFile)
    {
        try
        {
            return SettingsFile.Parse("", directory.LastGoodSettings ?? readFile());
        }
        catch (BadInputException)
        {
            return new();
        }
    }

    private byte[] ReadSettings()
    {
        settingsStamp = SharedFile.Stamp(settingsPath);
        return TextFile.Read(settingsPath, SettingsFile.MaxBytes);
    }

    private bool SettingsHaveChanged() => SharedFile.Stamp(settingsPath) != settingsStamp;

    private void Announce(string link, string status)
    {
        manager.Write(ScreenNote, $"{link}\n");
        manager.Ready(status);
    }

    private void Blame(string? overdue)
    {
        options.Log.WriteLine(overdue is null ? "watchdog: fed again" : $"watchdog: no longer fed, because {overdue}");
        marker.Blame(overdue);
    }
}
