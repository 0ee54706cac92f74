using System.CommandLine;
using Field.Appliance.Pipeline;
using Field.Appliance.Service;

namespace Field.Appliance.Commands;

internal static class ServiceCommand
{
    public static Command Create()
    {
        Option<string> jobs = new("--jobs") { Description = "The folder with a job for each line.", HelpName = "DIR", Required = true };
        Option<bool> lampsOff = new("--lamps-off") { Description = "Only switch the lamps and the horn off, as after a crash." };
        Command command = new("service", "Be the appliance under systemd: resume the current line, and show any fault on the screen.")
        {
            jobs, lampsOff,
        };
        command.RunUntilStopped(async (parse, cancel) =>
        {
            if (parse.GetValue(jobs) is "" || parse.ConfigPath is not { Length: > 0 } settings)
                throw new UsageException("It needs a folder for --jobs and a file for --config.");
            JobOptions options = new(JobMode.Live) { Log = parse.Log };
            string folder = Path.GetFullPath(parse.GetRequiredValue(jobs));
            if (parse.GetValue(lampsOff))
                UnattendedBox.SwitchLampsOff(folder, settings);
            else
                await new UnattendedBox(folder, settings, ServiceManager.FromEnvironment(), options, parse.Out).RunAsync(cancel);
        });
        return command;
    }
}
