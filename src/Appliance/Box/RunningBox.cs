using System.Net;
using Field.Acquisition.Geometry;
using Field.Acquisition.Intake;
using Field.Appliance.Exports;
using Field.Appliance.Hardware;
using Field.Appliance.Link;
using Field.Appliance.Pipeline;
using Field.Appliance.Settings;
using Field.Display;
using Field.Display.Panel;
using Field.Display.Web;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Storage;

namespace Field.Appliance.Box;

/// <summary>Where a running box takes its shots and its plan from.</summary>
internal sealed record BoxInputs(string? Watch, IPEndPoint? Tcp, IReadOnlyList<string> Plan)
{
    /// <summary>The plan's folder is there for crews that have a plan, so it may be empty.</summary>
    public bool PlanIsOptional { get; init; }

    /// <summary>Chosen on the screen. It takes the place of the plan's files, though not of the vibrator reports among them.</summary>
    public ImmutableArray<PlanFile> ChosenPlan { get; init; } = [];
}

/// <summary>
/// The appliance: a live job between its intakes and its screen and lamps. It outlasts the job when the next line is started.
/// </summary>
internal sealed class RunningBox(
    CurrentLine current, PlanWatcher plan, BoxInputs inputs, ApplianceSettings settings, JobOptions options) : IAppliance, IAsyncDisposable
{
    private ImmutableArray<string> intakes = [];

    public CurrentLine Current => current;

    public LineCloser Closer { get; } = new(settings, options, () => current.Job);

    public LineJob Job => current.Job;

    public ILineView Line => Job.View;

    public IUpkeep? Upkeep { get; set; }

    /// <summary>Null until the box is up, and so for <see cref="Folder"/>, where one is watched.</summary>
    public DisplayServer? Screen { get; private set; }

    public FolderIntake? Folder { get; private set; }

    public static async Task<RunningBox> OpenAsync(
        string path, BoxInputs inputs, ApplianceSettings settings, JobOptions options, CancellationToken cancel)
    {
        // Reading a long line takes a while, and a crash may have left the horn on.
        PanelPins.Rest(settings.Lamps);
        PlanWatcher plan = new(inputs.Plan, inputs.PlanIsOptional) { Chosen = inputs.ChosenPlan };
        path = JobFolder.Latest(options.Disk, path);
        EarlierFiles earlier = new(options.Disk, path);
        LineJob job = await LineJob.OpenAsync(path, options with { Plan = plan.TryRead() }, cancel);
        if (!earlier.IsWhole)
            await job.NoteAsync(CurrentLine.ListIsShort(), cancel);
        return new RunningBox(new CurrentLine(job, earlier), plan, inputs, settings, options);
    }

    /// <summary>Serves until cancelled. It says on <paramref name="output"/> where it can be reached.</summary>
    /// <param name="alongside">Further work, begun once the box is up. Its end does not stop the box.</param>
    public async Task RunAsync(TextWriter output, Func<CancellationToken, Task>? alongside, CancellationToken cancel)
    {
        using OfficeLink? office = OfficeLink.For(settings, options, () => Job);
        Closer.Link = office;
        using TcpIntake? tcp = inputs.Tcp is null ? null : new TcpIntake(inputs.Tcp, current, settings.Reader, settings.Intake);
        FolderIntake? folder = inputs.Watch is not { } watched ? null
            : new(watched, current.ForFolder, current, settings.Reader, settings.Intake) { ExceptFolder = Job.Path };
        intakes = folder is null ? [] : [$"the folder {Path.GetFullPath(inputs.Watch!)}"];
        intakes = tcp is null ? intakes : intakes.Add($"TCP {tcp.Address}");
        await using LampPanel lamps = LampPanel.Start(this, settings.Lamps, problem => Job.SetCondition("lamps", new Finding(
            "", AlertKind.System, Severity.Notice, problem, "Watch the screen, and check the [lamps] settings and the wiring.")));
        await using DisplayServer screen = await DisplayServer.StartAsync(this, settings.Display, lamps, cancel);
        Screen = screen;
        Folder = folder;

        output.WriteLine(StatusReport.Plain($"Job: {Job.Path} ({Realtime.Alerts.Words.Count(Job.Snapshot.Shots.Count, "shot")})"));
        output.WriteLine($"Shots: {(intakes.IsEmpty ? "none awaited; give --watch or --tcp" : $"from {string.Join(" and ", intakes)}")}");
        output.WriteLine($"Screen: {screen.Link}");

        using CancellationTokenSource stop = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        await Task.WhenAll(
            Serve(tcp is null ? null : tcp.RunAsync),
            Serve(folder is null ? null : folder.RunAsync),
            Serve(office is null ? null : office.RunAsync),
            Serve(alongside),
            Serve(TendAsync),
            Serve(stopping => CorrectionMailbox.ServeAsync(() => Job, stopping)),
            Serve(Closer.RunAsync));

        // A fault in one part stops them all, so that the box is restarted and does not run on half dead.
        async Task Serve(Func<CancellationToken, Task>? part)
        {
            try
            {
                await (part?.Invoke(stop.Token) ?? Task.CompletedTask);
            }
            catch (OperationCanceledException) when (stop.IsCancellationRequested)
            {
            }
            catch
            {
                await stop.CancelAsync();
                throw;
            }
        }
    }

    public string StatusJson() => StatusReport.Json(Job.Snapshot);

    public ApplianceFacts Facts() => new()
    {
        Version = Cli.Version,
        JobFolder = Job.Path,
        Intakes = intakes,
        DiskFreeBytes = options.Disk.FreeBytes(Job.Path),
        DiskTotalBytes = BoardReadings.DiskBytes(Job.Path),
        TemperatureCelsius = BoardReadings.Celsius(),
        HeadroomPercent = 100 * Job.Workload.Headroom,
        ExportTargets = settings.TargetsFor(Job),
        CanStartNextLine = true,
        HasUpkeep = Upkeep is not null,
        Link = Closer.Link?.State,
    };

    public Task<string> ExportAsync(string target, CancellationToken cancel) => Closer.ExportAsync(target, cancel);

    public Task StartNextLineAsync(string name, CancellationToken cancel) =>
        current.StartNextAsync(LineName.Of(name), plan.TryRead(), Closer, cancel);

    public async ValueTask DisposeAsync()
    {
        await current.DisposeAsync();
        await Closer.DisposeAsync();
    }

    private async Task TendAsync(CancellationToken cancel)
    {
        while (true)
        {
            Job.ThrowIfFailed();
            Job.SetCondition("watched-folder", Folder?.Outage is not { } outage ? null : new Finding(
                "", AlertKind.Intake, Severity.Alarm, Realtime.Alerts.Words.Sentence(outage.Message),
                "Check the cable to the recorder and its shared folder."));
            await plan.PollAsync(Job, cancel);
            await Task.Delay(PlanWatcher.Interval, cancel);
        }
    }
}
