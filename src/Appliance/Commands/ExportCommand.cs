using System.CommandLine;
using Field.Appliance.Exports;
using Field.Appliance.Pipeline;
using Field.Appliance.Settings;
using Field.Office;
using Field.Office.Delivery;
using Field.Office.Sections;
using Field.Realtime.Numerics;
using Field.Storage.Journals;

namespace Field.Appliance.Commands;

internal static class ExportCommand
{
    public static Command Create()
    {
        Option<string> job = JobArguments.Job();
        Option<string> output = new("--out") { Description = "The folder to write.", HelpName = "DIR", Required = true };
        Option<bool> compact = new("--compact") { Description = "One zip under 1 MB, for a satellite link. --out may then name the zip." };
        Option<string> gathers = new("--gathers")
        {
            Description = "Also write gathers.sgy: the traces as recorded with their statics in the headers, or as they are stacked.",
        };
        gathers.AcceptOnlyFromAmong([.. Enum.GetValues<GatherKind>().Select(Spelling.Name)]);
        Command command = new("export", "Write a job's files for the office, whether it is running or not.")
        {
            job, output, compact, gathers,
        };
        command.SetAction(async (parse, cancel) =>
        {
            GatherKind? kind = parse.GetValue(gathers) is { } name ? Enum.Parse<GatherKind>(name, ignoreCase: true) : null;
            if (kind is not null && parse.GetValue(compact))
                throw new UsageException("Gathers do not fit in a compact export. Give --gathers or --compact.");

            // On another core, while this one reads the saved state.
            _ = Task.Run(EventText.Prepare, cancel);
            ApplianceSettings settings = parse.Settings;
            JobOptions options = JobArguments.Options(parse, settings, JobMode.Export);
            await using LineJob line = await LineJob.OpenAsync(parse.GetRequiredValue(job), options, cancel);
            await Progress.WhileAsync(parse.Log, "Bringing the velocity model up to date", line.SettleAsync(cancel));
            ExportOptions wanted = settings.ExportOptionsFor(line) with
            {
                Compact = parse.GetValue(compact),
                Gathers = kind,

                // One more than the cores, since each file ends by waiting for the disk.
                Writers = Cores.Count + 1,
            };
            Task<string> writing = Task.Run(() => LineExport.WriteAsync(line.View, parse.GetRequiredValue(output), wanted, cancel), cancel);
            await Progress.WhileAsync(parse.Log, "Writing the export", writing);
            string path = await writing;
            if (wanted.Compact && new FileInfo(path).Length is >= CompactZip.BudgetBytes and var bytes)
                parse.Log.WriteLine($"warning: even the report and the alerts alone take {bytes / 1e6:0.0} MB");
            if (line.Snapshot.Refinements.Chosen is not null)
                parse.Log.WriteLine(StatusReport.Export(line.Snapshot));
            parse.Out.WriteLine(path);
        });
        return command;
    }
}
