using System.CommandLine;
using Field.Appliance.Pipeline;

namespace Field.Appliance.Commands;

internal static class StatusCommand
{
    public static Command Create()
    {
        Option<string> job = JobArguments.Job();
        Option<bool> json = new("--json") { Description = "For scripts." };
        Command command = new("status", "Show a job's counts, model and open alerts, whether it is running or not.") { job, json };
        command.SetAction(async (parse, cancel) =>
        {
            JobOptions options = JobArguments.Options(parse, parse.Settings, JobMode.Status);
            await using LineJob line = await LineJob.OpenAsync(parse.GetRequiredValue(job), options, cancel);
            if (parse.GetValue(json))
                parse.Out.WriteLine(StatusReport.Json(line.Snapshot));
            else
                StatusReport.Write(line.Snapshot, parse.Out);
        });
        return command;
    }
}
