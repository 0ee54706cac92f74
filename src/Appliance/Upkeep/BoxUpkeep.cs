using Field.Acquisition;
using Field.Appliance.Hardware;
using Field.Appliance.Pipeline;
using Field.Display;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;

namespace Field.Appliance.Upkeep;

/// <summary>Joins the screen to the set-up, the board and the finished lines of an unattended box.</summary>
internal sealed class BoxUpkeep(string jobs, SetupEditor editor, JobOptions options, RootHelper helper, Func<LineJob> current)
    : IUpkeep, IAsyncDisposable
{
    private readonly FinishedLines lines = new(jobs, editor.Settings, options, helper, current);
    private readonly SupplyWatch supply = new(options.Time, () => BoardReadings.IsUnderVoltage());

    public bool MustRestart => editor.HasChanged;

    /// <summary>To be called at least once a second.</summary>
    public Task TickAsync()
    {
        LineJob job = current();
        editor.LookAgain();
        job.SetCondition("supply", supply.Look() is not true ? null : new Finding(
            "", AlertKind.System, Severity.Warning, "The box's supply has been too low, which slows it and may spoil its card.",
            "Check its plug and lead, and the truck's battery. Shooting can go on."));
        job.SetCondition("clock", options.Time.GetUtcNow() >= BoardReadings.Earliest && BoardReadings.Clock() != ClockState.Lost ? null
            : new Finding("", AlertKind.System, Severity.Notice, "The box's clock has lost the time.",
                "Set it under Job, Board, and have its battery seen to. Only the times on alerts and exports depend on it."));
        job.SetCondition("setup", editor.Fault is null ? null : new Finding(
            "", AlertKind.System, Severity.Alarm, $"The set-up is not in force. {Words.Sentence(editor.Fault)}",
            "Go through it under Job, Set-up, and apply it again. Shots are kept meanwhile."));
        job.SetCondition("stick", RefusedSticks.Finding());
        return lines.TickAsync();
    }

    public SetupReport SetupReport() => editor.Report();

    public Task ChangeSetupAsync(SetupChange change) => editor.ChangeAsync(change, current());

    public string[] StickFiles() => editor.StickFiles();

    public BoardReport BoardReport() => new(
        Environment.MachineName,
        NetworkPort.All().Select(port => new NamedState(port.Name, port.State)),
        BoardReadings.DropBoxes().Select(one => new NamedState(one.Name, one.State)),
        options.Time.GetUtcNow(),
        Supply: supply.Look() is { } isLow ? (isLow ? "Too low lately" : "Sound") : null,
        IsInstalled: helper.IsThere);

    public Task ShutDownAsync() => helper.PowerOffAsync();

    public async Task SetClockAsync(DateTimeOffset now)
    {
        if (now < BoardReadings.Earliest || now.Year >= 2100)
            throw new BadInputException("Time", $"it must lie between {BoardReadings.Earliest:yyyy-MM-dd} and the year 2100");
        DateTime before = options.Time.GetUtcNow().UtcDateTime;
        await helper.SetClockAsync(now);
        await current().NoteAsync(new LineEvent.SetUp("clock", $"{now.UtcDateTime:u}", before), CancellationToken.None);
    }

    public Task<LinesReport> LinesReportAsync() => lines.ReportAsync();

    public Task OpenLineAsync(string name) => lines.OpenAsync(name);

    public ILineView? Opened(string name) => lines.Opened(name);

    public Task<string> ExportLineAsync(string name, string target) => lines.ExportAsync(name, target);

    public Task<CopyReport> CopyLineAsync(string name, string target) => lines.CopyAsync(name, target);

    public Task<string> SaveProductionAsync(string target) => lines.SaveProductionAsync(target);

    public Task RemoveLineAsync(string name) => lines.RemoveAsync(name);

    public ValueTask DisposeAsync() => lines.DisposeAsync();
}
