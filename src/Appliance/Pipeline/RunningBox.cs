using System.Net;
using Field.Acquisition;
using Field.Acquisition.Geometry;
using Field.Acquisition.Intake;
using Field.Appliance.Link;
using Field.Appliance.Settings;
using Field.Display;
using Field.Display.Panel;
using Field.Display.Web;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Storage;

namespace Field.Appliance.Pipeline;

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
internal sealed class RunningBox : IAppliance, IShotSink, IFileLedger, IAsyncDisposable
{
    private readonly BoxInputs inputs;
    private readonly ApplianceSettings settings;
    private readonly JobOptions options;
    private readonly PlanWatcher plan;
    private readonly EarlierFiles earlier;
    private readonly SemaphoreSlim changingLine = new(1);
    private volatile LineJob job;
    private volatile Finding? outage;
    private ImmutableArray<string> intakes = [];
    private OfficeLink? link;

    private RunningBox(
        LineJob job, EarlierFiles earlier, PlanWatcher plan, BoxInputs inputs, ApplianceSettings settings, JobOptions options)
    {
        (this.job, this.plan, this.inputs, this.settings, this.options) = (job, plan, inputs, settings, options);
        this.earlier = earlier;
    }

    public ILineView Line => job.View;

    public LineJob Job => job;

    public IUpkeep? Upkeep { get; set; }

    /// <summary>Null until the box is up, and so for <see cref="Folder"/>, where one is watched.</summary>
    public DisplayServer? Screen { get; private set; }

    public FolderIntake? Folder { get; private set; }

    private JobExports Exports => new(settings.Export, settings.Office, options);

    private JobIntake Intake => new(job, options.Log, logsShots: true);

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
            await job.NoteAsync(EarlierRecords.ListIsShort(), cancel);
        return new RunningBox(job, earlier, plan, inputs, settings, options);
    }

    /// <summary>Serves until cancelled. It says on <paramref name="output"/> where it can be reached.</summary>
    /// <param name="alongside">Further work, begun once the box is up. Its end does not stop the box.</param>
    public async Task RunAsync(TextWriter output, Func<CancellationToken, Task>? alongside, CancellationToken cancel)
    {
        using OfficeLink? office = link = OfficeLink.For(settings, options, () => job);
        using TcpIntake? tcp = inputs.Tcp is null ? null : new TcpIntake(inputs.Tcp, this, settings.Reader, settings.Intake);
        FolderIntake? folder = inputs.Watch is null ? null
            : new FolderIntake(inputs.Watch, new FolderSink(this), this, settings.Reader, settings.Intake) { ExceptFolder = job.Path };
        intakes = folder is null ? [] : [$"the folder {Path.GetFullPath(inputs.Watch!)}"];
        intakes = tcp is null ? intakes : intakes.Add($"TCP {tcp.Address}");
        await using LampPanel lamps = LampPanel.Start(this, settings.Lamps, problem => job.SetCondition("lamps", new Finding(
            "", AlertKind.System, Severity.Notice, problem, "Watch the screen, and check the [lamps] settings and the wiring.")));
        await using DisplayServer screen = await DisplayServer.StartAsync(this, settings.Display, lamps, cancel);
        (Screen, Folder) = (screen, folder);

        output.WriteLine(StatusReport.Plain($"Job: {job.Path} ({Realtime.Alerts.Words.Count(job.Snapshot.Shots.Count, "shot")})"));
        output.WriteLine($"Shots: {(intakes.IsEmpty ? "none awaited; give --watch or --tcp" : $"from {string.Join(" and ", intakes)}")}");
        output.WriteLine($"Screen: {screen.Link}");

        using CancellationTokenSource stop = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        await Task.WhenAll(
            Serve(tcp is null ? null : tcp.RunAsync),
            Serve(folder is null ? null : folder.RunAsync),
            Serve(office is null ? null : office.RunAsync),
            Serve(alongside),
            Serve(token => TendAsync(folder, token)),
            Serve(token => Exports.RunAsync(() => job, token)));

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

    /// <summary>Goes the way of a shot, through every lock, without being one.</summary>
    public Task PassThroughAsync(CancellationToken cancel) => OnThisLineAsync(() => job.TickAsync(cancel), cancel);

    public string StatusJson() => StatusReport.Json(job.Snapshot);

    public ApplianceFacts Facts() => new()
    {
        Version = Cli.Version,
        JobFolder = job.Path,
        Intakes = intakes,
        DiskFreeBytes = options.Disk.FreeBytes(job.Path),
        DiskTotalBytes = BoardReadings.DiskBytes(job.Path),
        TemperatureCelsius = BoardReadings.Celsius(),
        HeadroomPercent = 100 * job.Workload.Headroom,
        ExportTargets = Exports.Targets(job),
        CanStartNextLine = true,
        HasUpkeep = Upkeep is not null,
        Link = link?.State,
    };

    public Task<string> ExportAsync(string target, CancellationToken cancel) => Exports.ExportAsync(job, target, cancel);

    public Task StartNextLineAsync(string name, CancellationToken cancel) => OnThisLineAsync(async () =>
    {
        name = LineName.Of(name);
        LineJob finished = job;
        job = await NextLine.StartAsync(finished, name, earlier, finished.OptionsForNextLine() with { Plan = plan.TryRead() }, cancel);
        await finished.DisposeAsync();
        options.Log.WriteLine($"line {name} is begun in {job.Path}");
    }, cancel);

    public Task AcceptAsync(ShotRecord shot, CancellationToken cancel) => AcceptAsync(shot, isFromFolder: false, cancel);

    public Task RefuseAsync(BadInputException refusal, CancellationToken cancel)
    {
        if (refusal.Origin != inputs.Watch)
            return OnThisLineAsync(() => Intake.RefuseAsync(refusal, cancel), cancel);

        // The folder itself is away, which unlike a bad file is a state that ends.
        string message = Realtime.Alerts.Words.Sentence(refusal.Message);
        outage = new Finding("", AlertKind.Intake, Severity.Alarm, message, "Check the cable to the recorder and its shared folder.");
        return Task.CompletedTask;
    }

    public Task RecordAsync(FileMark mark, CancellationToken cancel) => OnThisLineAsync(() => Intake.RecordAsync(mark, cancel), cancel);

    public FileMark? Find(string path)
    {
        changingLine.Wait();
        try
        {
            return Intake.Find(path) ?? earlier.Find(path);
        }
        finally
        {
            changingLine.Release();
        }
    }

    public ValueTask DisposeAsync() => job.DisposeAsync();

    /// <summary>Files are uploaded again by accident. Sending is deliberate, and is how a record gets from one line into another.</summary>
    private Task AcceptAsync(ShotRecord shot, bool isFromFolder, CancellationToken cancel) => OnThisLineAsync(async () =>
    {
        string? line = EarlierRecords.LineOf(shot, earlier, job);
        if (line is not null)
            await job.NoteAsync(EarlierRecords.CameAgain(shot.Header.Ffid, line, isLeftOut: isFromFolder), cancel);
        if (line is not null && isFromFolder)
            shot.Recycle();
        else
            await Intake.AcceptAsync(shot, cancel);
    }, cancel);

    private async Task TendAsync(FolderIntake? folder, CancellationToken cancel)
    {
        while (true)
        {
            job.ThrowIfFailed();
            job.SetCondition("watched-folder", folder is { IsReachable: false } ? outage : null);
            await plan.PollAsync(job, cancel);
            await Task.Delay(PlanWatcher.Interval, cancel);
        }
    }

    private async Task OnThisLineAsync(Func<Task> work, CancellationToken cancel)
    {
        await changingLine.WaitAsync(cancel);
        try
        {
            await work();
        }
        finally
        {
            changingLine.Release();
        }
    }

    private sealed class FolderSink(RunningBox box) : IShotSink
    {
        public Task AcceptAsync(ShotRecord shot, CancellationToken cancel) => box.AcceptAsync(shot, isFromFolder: true, cancel);

        public Task RefuseAsync(BadInputException refusal, CancellationToken cancel) => box.RefuseAsync(refusal, cancel);
    }
}
