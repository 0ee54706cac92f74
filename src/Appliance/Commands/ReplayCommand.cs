using System.CommandLine;
using Field.Acquisition;
using Field.Acquisition.Files;
using Field.Acquisition.Formats;
using Field.Acquisition.Geometry;
using Field.Appliance.Box;
using Field.Appliance.Exports;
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
            await using LineCloser closer = new(settings, options, () => line) { Link = link };
            PlanFolder folder = new(planned);
            folder.Look();
            await new VibratorReports().ReadAsync(folder, line, areAtRest: true, cancel);
            (int taken, int repeated, int refused) = await FeedAsync(line, files, settings.Reader, cancel);
            await Progress.WhileAsync(parse.Log, "Finishing the velocity model", line.SettleAsync(cancel));
            if (files.Count > 0 && taken + repeated == 0)
                throw new BadInputException(named, "no shot could be read");
            await closer.FinishAsync(cancel);
            parse.Out.WriteLine($"Took in {Words.Count(taken, "shot")}"
                + (repeated > 0 ? $"; {repeated:N0} already in the job" : "")
                + (refused > 0 ? $"; {Words.Count(refused, "file")} refused in whole or part" : ""));
            StatusReport.Write(line.Snapshot, parse.Out);
        });
        return command;
    }

    private static async Task<(int Taken, int Repeated, int Refused)> FeedAsync(
        LineJob job, IReadOnlyList<string> files, ReaderSettings reader, CancellationToken cancel)
    {
        using Progress progress = new(job.Options.Log, "Replaying", files.Sum(file => SharedFile.Stamp(file).Length));
        long before = 0;
        int taken = 0, repeated = 0, refused = 0;
        foreach (string file in files)
        {
            try
            {
                await using TraceReader traces = TraceReader.Open(file, reader);
                await foreach (FoundShot found in ShotReader.FindAsync(traces, new ShotAssembler(file, file, reader), cancel))
                {
                    if (await job.AcceptAsync(found.Record, cancel))
                        taken++;
                    else
                        repeated++;
                    progress.Report(before + traces.Position, Words.Count(taken + repeated, "shot"));
                }
            }
            catch (BadInputException refusal)
            {
                refused++;
                await job.RefuseAsync(refusal, cancel);
            }
            before += SharedFile.Stamp(file).Length;
        }
        return (taken, repeated, refused);
    }
}
