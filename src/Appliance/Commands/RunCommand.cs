using System.CommandLine;
using System.Net;
using Field.Appliance.Box;
using Field.Appliance.Pipeline;
using Field.Appliance.Settings;

namespace Field.Appliance.Commands;

internal static class RunCommand
{
    public static Command Create()
    {
        Option<string> job = JobArguments.Job(), listen = JobArguments.Listen();
        Option<string[]> plan = JobArguments.Plan();
        Option<string> watch = new("--watch") { Description = "A folder that the recorder writes shots into.", HelpName = "DIR" };
        Option<string> tcp = new("--tcp") { Description = "Take shots over TCP, one file a connection.", HelpName = "HOST:PORT" };
        Command command = new("run", "Be the appliance: create or resume a job, take shots and serve the screen.")
        {
            job, watch, tcp, listen, plan,
        };
        command.RunUntilStopped(async (parse, cancel) =>
        {
            if (parse.GetValue(watch) is "")
                throw new UsageException("--watch takes a folder.");
            BoxInputs inputs =
                new(parse.GetValue(watch), parse.GetValue(tcp) is { } text ? Address(text) : null, parse.GetValue(plan) ?? []);
            ApplianceSettings settings = parse.Settings.Listening(parse.GetValue(listen));
            JobOptions options = JobArguments.Options(parse, settings, JobMode.Live);
            await using RunningBox box = await RunningBox.OpenAsync(parse.GetRequiredValue(job), inputs, settings, options, cancel);
            await box.RunAsync(parse.Out, alongside: null, cancel);
        });
        return command;
    }

    private static IPEndPoint Address(string text) => ServiceSettings.TcpAddress(text)
        ?? throw new UsageException($"--tcp takes an address of this machine and a port, such as 0.0.0.0:9000, not '{text}'.");
}
