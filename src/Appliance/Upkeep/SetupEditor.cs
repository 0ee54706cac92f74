using Field.Acquisition;
using Field.Acquisition.Files;
using Field.Acquisition.Geometry;
using Field.Acquisition.Text;
using Field.Appliance.Pipeline;
using Field.Appliance.Settings;
using Field.Display;
using Field.Realtime.Engine;

namespace Field.Appliance.Upkeep;

/// <summary>The set-up as the box came up with it, and the way to change it.</summary>
internal sealed class SetupEditor
{
    private const int MostFiles = 50, MostListed = 200, MostBytes = 32 << 20;

    private static readonly string[] NotText = [".sgy", ".segy", ".su", ".sgd", ".segd", ".sg2", ".seg2", ".zip", ".html", ".json", ".jpg"];

    private static readonly TimeSpan Retry = TimeSpan.FromSeconds(10);

    private readonly string jobs;
    private readonly ApplianceSettings file;
    private readonly JobOptions options;
    private int isChanging;
    private long? unreadAt;

    public SetupEditor(string jobs, ApplianceSettings file, JobOptions options)
    {
        this.jobs = jobs;
        this.file = file;
        this.options = options;
        try
        {
            Setup = Setup.Read(options.Disk, jobs);
            Settings = Setup.ApplyTo(file);
        }
        catch (Exception refusal) when (refusal is BadInputException or IOException)
        {
            // The screen is the only place where it can be mended, so the box must come up.
            Settings = file;
            Fault = refusal.Message;
            unreadAt = refusal is IOException ? options.Time.GetTimestamp() : null;
        }
    }

    public Setup Setup { get; private set; } = Setup.None;

    public ApplianceSettings Settings { get; }

    /// <summary>Why the set-up is not in force, where it is not.</summary>
    public string? Fault { get; }

    /// <summary>The settings file is at fault, so the line goes on with the settings that it has.</summary>
    public bool IsLocked { get; init; }

    /// <summary>The box must come up again.</summary>
    public bool HasChanged { get; private set; }

    /// <summary>A set-up that the disk would not give is tried again, and the box comes up with it once it does.</summary>
    public void LookAgain()
    {
        if (unreadAt is not { } failed || options.Time.GetElapsedTime(failed) < Retry)
            return;
        unreadAt = new SetupEditor(jobs, file, options).unreadAt;
        if (unreadAt is null && Interlocked.Exchange(ref isChanging, 1) == 0)
            HasChanged = true;
    }

    public SetupReport Report() =>
        new(SetupFields.Report(Setup.Values, file), Setup.Plan.Select(one => one.Name), Setup.Velocities?.Name, IsPending: HasChanged);

    public string[] StickFiles() =>
    [
        .. file.Export.Targets().Where(Directory.Exists).SelectMany(stick => Directory.EnumerateFiles(stick, "*",
                new EnumerationOptions
                {
                    RecurseSubdirectories = true,
                    MaxRecursionDepth = 1,
                    AttributesToSkip = FileAttributes.Hidden | FileAttributes.ReparsePoint,
                }))
            .Where(path => !NotText.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase))
            .OrderBy(path => path.Count('/')).ThenBy(path => path, NaturalOrder.Instance).Take(MostListed),
    ];

    public async Task ChangeAsync(SetupChange change, LineJob job)
    {
        if (IsLocked)
            throw new BadInputException("Set-up", "it cannot be changed until the settings file has been mended");
        if (change.Velocities is { Length: > 1 })
            throw new BadInputException("Office velocities", "choose one file");
        Setup next = new(
            change.Values ?? Setup.Values,
            change.Plan is null ? Setup.Plan : Load(change.Plan),
            change.Velocities is null ? Setup.Velocities : Load(change.Velocities).FirstOrDefault());
        next = next.With(change.Edits ?? []);
        SetupFields.CheckSense(next.ApplyTo(file), [.. next.ChangesFrom(Setup).Select(one => one.Key)], ChannelsOf(job.View));
        if (Interlocked.Exchange(ref isChanging, 1) == 1)
            throw new BadInputException("Set-up", "the last change is still being applied; try again in a moment");
        try
        {
            DateTime now = options.Time.GetUtcNow().UtcDateTime;
            LineEvent[] changes = [.. next.ChangesFrom(Setup).Select(one => new LineEvent.SetUp(one.Key, one.Value, now))];
            if (changes.Length > 0)
                await job.KeepAsync(changes, CancellationToken.None);
            next.Write(options.Disk, jobs);
            Setup = next;
            HasChanged = true;
        }
        finally
        {
            isChanging = HasChanged ? 1 : 0;
        }
    }

    /// <summary>Those of the line's widest record, since a spread that is rolling on has fewer.</summary>
    private static int[] ChannelsOf(ILineView line) =>
        line.Snapshot.Shots.MaxBy(shot => shot.TraceCount) is { } widest && line.ReadHeaders(widest.Id) is var (header, _)
            ? [.. header.Traces.Select(trace => trace.Channel)]
            : [];

    private ImmutableArray<PlanFile> Load(SetupFile[] chosen)
    {
        if (chosen.Length > MostFiles || chosen.Any(one => one is not { Name.Length: > 0 and <= 1000 }))
            throw new BadInputException("Files", $"choose up to {MostFiles}, each with a name");
        List<PlanFile> files = [];
        foreach ((string path, byte[]? uploaded) in chosen)
        {
            // An upload's name is a label, and never a path on the box.
            string name = StatusReport.Plain(path[(path.LastIndexOfAny(['/', '\\']) + 1)..]);
            files.Add(new(name, uploaded ?? (StickFiles().Contains(path) ? TextFile.Read(path, MostBytes)
                : throw new BadInputException(name, "it is not on a stick that is plugged in"))));
            if (files.Sum(one => (long)one.Content.Length) > MostBytes)
                throw new BadInputException(name, $"with it the files pass their limit of {MostBytes >> 20} MiB");
        }
        return [.. files];
    }
}
