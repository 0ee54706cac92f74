using Field.Acquisition;
using Field.Acquisition.Intake;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Storage.Journals;

namespace Field.Appliance.Pipeline;

/// <summary>A job as the intakes see it.</summary>
/// <param name="logsShots">Write a line for every shot, as a box that runs all day should and a replay should not.</param>
internal sealed class JobIntake(LineJob job, TextWriter log, bool logsShots) : IShotSink, IFileLedger
{
    private int taken, repeated, refused;

    public int Taken => taken;

    public int Repeated => repeated;

    public int Refused => refused;

    public async Task AcceptAsync(ShotRecord shot, CancellationToken cancel)
    {
        ShotHeader header = shot.Header;
        int? id = await job.TakeAsync(shot, cancel);
        shot.Recycle();
        Interlocked.Increment(ref id is null ? ref repeated : ref taken);
        string record = StatusReport.Plain($"record {header.Ffid} from {header.Origin}");
        if (job.Snapshot.Replaced is [.., ReplacedShot last] && last.ReplacedBy == id)
            log.WriteLine($"{record} replaces the one from {StatusReport.Plain(last.Earlier.Origin)}");
        else if (logsShots)
            log.WriteLine(id is null ? $"{record} is already in the job" : $"{record}: {Words.Count(header.Traces.Length, "trace")}");
    }

    public Task RefuseAsync(BadInputException refusal, CancellationToken cancel)
    {
        Interlocked.Increment(ref refused);
        log.WriteLine($"refused {StatusReport.Plain(refusal.Message)}");
        Finding finding = new(
            RecentEvents.KeyOf("refused", refusal.Cause),
            AlertKind.Intake,
            Severity.Warning,
            $"Could not take in {Words.Sentence(refusal.Message)}",
            "If it is a shot, have the recorder write it again. Whole shots before the fault were kept.");
        return job.NoteAsync(new LineEvent.Reported(finding with { Occurrences = 1 }), cancel);
    }

    public FileMark? Find(string path) => job.Catalogue.FindFile(path);

    public Task RecordAsync(FileMark mark, CancellationToken cancel) => job.NoteAsync(new FileTaken(mark), cancel);
}
