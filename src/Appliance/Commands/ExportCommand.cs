using System.CommandLine;
using Field.Appliance.Pipeline;
using Field.Office;

namespace Field.Appliance.Commands;

internal static class ExportCommand
{
    public static Command Create()
    {
        Option<string> job = JobArguments.Job();
        Option<string> output = new("--out") { Description = "The folder to write.", HelpName = "DIR", Required = true };
        Command command = new("export", "Write a job's files for the office, whether it is running or not.") { job, output };
        command.SetAction(async (parse, cancel) =>
        {
            JobOptions options = JobArguments.Options(parse, parse.Settings, JobMode.Export);
            await using LineJob line = await LineJob.OpenAsync(parse.GetRequiredValue(job), options, cancel);
            await Progress.WhileAsync(parse.Log, "Bringing the velocity model up to date", line.SettleAsync(cancel));
            parse.Out.WriteLine(await LineExport.WriteAsync(line, parse.GetRequiredValue(output), cancel));
        });
        return command;
    }
}
