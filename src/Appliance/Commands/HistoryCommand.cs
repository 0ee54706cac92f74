using System.CommandLine;
using Field.Acquisition;
using Field.Storage;
using Field.Storage.Catalogues;
using Field.Storage.Disks;

namespace Field.Appliance.Commands;

internal static class HistoryCommand
{
    public static Command Create()
    {
        Option<string> job = JobArguments.Job();
        Option<int?> record = new("--record") { Description = "Only what concerns this record number.", HelpName = "N" };
        Option<int?> alert = new("--alert") { Description = "Only what happened to this alert.", HelpName = "ID" };
        Option<bool> models = new("--models") { Description = "The velocity model's revisions." };
        Command command = new("history", "List what happened on a line: shots, reshoots, rejections, corrections, alerts and notes.")
        {
            job, record, alert, models,
        };
        command.SetAction(parse =>
        {
            _ = parse.Settings;
            if (new Option[] { record, alert, models }.Count(option => parse.GetResult(option) is { Implicit: false }) > 1)
                throw new UsageException("Give only one of --record, --alert and --models.");
            using JobFolder folder = JobFolder.OpenToRead(SystemDisk.Instance, parse.GetRequiredValue(job));
            using Catalogue catalogue = Catalogue.Read(folder);
            List<HistoryRow> rows = parse.GetValue(record) is { } ffid ? Some(catalogue.HistoryOfRecord(ffid), $"record {ffid}")
                : parse.GetValue(alert) is { } id ? Some(catalogue.HistoryOfAlert(id), $"alert {id}")
                : parse.GetValue(models) ? catalogue.Models()
                : catalogue.History();
            parse.Out.WriteLine($"{"Time",-19}  {"Newest",8}  {"Event",-12}  Detail");
            foreach (HistoryRow row in rows)
                parse.Out.WriteLine($"{row.At,-19:yyyy-MM-dd HH:mm:ss}  {row.Ffid,8}  {row.What,-12}  {StatusReport.Plain(row.Detail)}");

            List<HistoryRow> Some(List<HistoryRow> found, string what) =>
                found.Count > 0 ? found : throw new BadInputException(folder.Path, $"this job has no {what}");
        });
        return command;
    }
}
