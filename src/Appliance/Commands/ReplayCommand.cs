using System.CommandLine;
using Field.Acquisition;
using Field.Acquisition.Files;
using Field.Acquisition.Formats;
using Field.Acquisition.Gathers;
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
            Tally fed = await FeedAsync(line, files, settings.Reader, cancel);
            fed.Taken += await line.Harvester.GatherAsync(cancel);
            await Progress.WhileAsync(parse.Log, "Finishing the velocity model", line.SettleAsync(cancel));
            if (files.Count > 0 && fed.Taken + fed.Repeated + fed.RepeatedTraces + fed.Traces == 0)
                throw new BadInputException(named, "no shot could be read");
            await closer.FinishAsync(cancel);
            parse.Out.WriteLine($"Took in {Words.Count(fed.Taken, "shot")}"
                + (fed.Traces > 0 ? $", gathered with {Words.Count(fed.Traces, "new trace")}" : "")
                + (fed.Repeated > 0 ? $"; {fed.Repeated:N0} already in the job" : "")
                + (fed.RepeatedTraces > 0 ? $"; {Words.Count(fed.RepeatedTraces, "trace")} already in the job" : "")
                + (fed.Refused > 0 ? $"; {Words.Count(fed.Refused, "file")} refused in whole or part" : ""));
            StatusReport.Write(line.Snapshot, parse.Out);
        });
        return command;
    }

    private static async Task<Tally> FeedAsync(LineJob job, IReadOnlyList<string> files, ReaderSettings reader, CancellationToken cancel)
    {
        using Progress progress = new(job.Options.Log, "Replaying", files.Sum(file => SharedFile.Stamp(file).Length));
        long before = 0;
        Tally fed = new();
        foreach (string file in files)
        {
            try
            {
                await using TraceReader traces = TraceReader.Open(file, reader);
                await foreach (FoundShot found in ShotReader.FindAsync(traces, new ShotAssembler(file, file, reader), Gather, cancel))
                {
                    if (await job.AcceptAsync(found.Record, cancel))
                        fed.Taken++;
                    else
                        fed.Repeated++;
                    progress.Report(before + traces.Position, Words.Count(fed.Taken + fed.Repeated, "shot"));
                }
            }
            catch (BadInputException refusal)
            {
                fed.Refused++;
                await job.RefuseAsync(refusal, cancel);
            }
            before += SharedFile.Stamp(file).Length;
        }
        return fed;

        Task<bool> Gather(TraceBatch batch)
        {
            int added = job.Harvester.Keep(batch, isWanted: _ => true);
            fed.Traces += added;
            fed.RepeatedTraces += batch.Traces.Count - added;
            progress.Report(before, Words.Count(fed.Traces + fed.RepeatedTraces, "trace"));
            return Task.FromResult(true);
        }
    }

    /// <summary>Counts of shots, of traces that came in other gathers, and of files.</summary>
    private sealed class Tally
    {
        public int Taken { get; set; }

        public int Repeated { get; set; }

        public long Traces { get; set; }

        public long RepeatedTraces { get; set; }

        public int Refused { get; set; }
    }
}
