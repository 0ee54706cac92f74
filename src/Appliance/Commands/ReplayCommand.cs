using System.CommandLine;
using Field.Acquisition;
using Field.Acquisition.Files;
using Field.Acquisition.Formats;
using Field.Acquisition.Geometry;
using Field.Appliance.Link;
using Field.Appliance.Pipeline;
using Field.Appliance.Settings;
using Field.Realtime.Alerts;
using Field.Storage;
using Field.Storage.Disks;

namespace Field.Appliance.Commands;

internal static class ReplayCommand
{
    public static Command Create()
    {
        Argument<string[]> paths = new("PATH")
        {
            Description = "Files or folders, taken in natural name order. With none, the job is worked over with the plan and settings.",
            Arity = ArgumentArity.ZeroOrMore,
        };
        Option<string> job = JobArguments.Job();
        Option<string[]> plan = JobArguments.Plan();
        Command command = new("replay", "Take recorded files through the appliance's pipeline into a job, and exit.") { paths, job, plan };
        command.SetAction(async (parse, cancel) =>
        {
            ApplianceSettings settings = parse.Settings;
            string[] given = parse.GetValue(paths) ?? [], planned = parse.GetValue(plan) ?? [];
            string path = parse.GetRequiredValue(job);
            if (given.Length + planned.Length == 0 && !JobFolder.IsJob(SystemDisk.Instance, path))
                throw new UsageException($"Name the shots to replay, or give a --plan. There is no job in {path} to work over.");
            string named = string.Join(", ", given.Take(3));
            IReadOnlyList<string> files = ShotFiles.Expand(given);
            if (given.Length > 0 && files.Count == 0)
                throw new BadInputException(named, "there are no shot records here");
            JobOptions options = JobArguments.Options(parse, settings, JobMode.Replay) with
            {
                Plan = PlanFile.ReadAll(planned) is [_, ..] plans ? [.. plans] : null,
            };

            await using LineJob line = await LineJob.OpenAsync(path, options, cancel);
            using OfficeLink? link = OfficeLink.For(settings, options, () => line);
            PlanFolder reports = new(planned);
            reports.Look();
            await reports.ReadReportsAsync(line, areAtRest: true, cancel);
            JobIntake intake = new(line, parse.Log, logsShots: false);
            await FeedAsync(intake, files, settings.Reader, parse.Log, cancel);
            await Progress.WhileAsync(parse.Log, "Finishing the velocity model", line.SettleAsync(cancel));
            if (files.Count > 0 && intake.Taken + intake.Repeated == 0)
                throw new BadInputException(named, "no shot could be read");
            await new JobExports(settings.Export, settings.Office, options).FinishAsync(line, cancel);
            if (link is not null)
                await Progress.WhileAsync(parse.Log, "Sending to the office", link.FinishAsync(cancel));
            parse.Out.WriteLine($"Took in {Words.Count(intake.Taken, "shot")}"
                + (intake.Repeated > 0 ? $"; {intake.Repeated:N0} already in the job" : "")
                + (intake.Refused > 0 ? $"; {Words.Count(intake.Refused, "file")} refused in whole or part" : ""));
            StatusReport.Write(line.Snapshot, parse.Out);
        });
        return command;
    }

    private static async Task FeedAsync(
        JobIntake intake, IReadOnlyList<string> files, ReaderSettings reader, TextWriter log, CancellationToken cancel)
    {
        using Progress progress = new(log, "Replaying", files.Sum(file => SharedFile.Stamp(file).Length));
        long before = 0;
        foreach (string file in files)
        {
            try
            {
                await using TraceReader traces = TraceReader.Open(file, reader);
                await foreach (FoundShot found in ShotReader.FindAsync(traces, new ShotAssembler(file, file, reader), cancel))
                {
                    await intake.AcceptAsync(found.Record, cancel);
                    progress.Report(before + traces.Position, Words.Count(intake.Taken + intake.Repeated, "shot"));
                }
            }
            catch (BadInputException refusal)
            {
                await intake.RefuseAsync(refusal, cancel);
            }
            before += SharedFile.Stamp(file).Length;
        }
    }
}
