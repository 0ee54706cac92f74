using System.CommandLine;
using Field.Acquisition;
using Field.Appliance.Box;
using Field.Appliance.Pipeline;
using Field.Appliance.Settings;
using Field.Simulation;
using Field.Simulation.Recorders;

namespace Field.Appliance.Commands;

internal static class DemoCommand
{
    /// <summary>The node there is in the first half of the line and of the patch, and has no other fault.</summary>
    private const double DriftingStation = 1040;

    public static Command Create()
    {
        Option<string> listen = JobArguments.Listen();
        Option<double?> every = new("--every") { Description = "Seconds from one shot to the next.", HelpName = "SECONDS" };
        Option<string> keep = new("--keep") { Description = "Keep the shots, the plan and the job in this new folder.", HelpName = "DIR" };
        Option<string> vibroseis = SimulateCommand.Vibroseis();
        Option<bool> patch = new("--patch") { Description = "Shoot a 3D patch." };
        Option<int?> fleets = SimulateCommand.Fleets();
        Option<int?> nodes = SimulateCommand.Nodes();
        Command command = new("demo", "Watch a simulated crew shoot a line through the real intake.")
        {
            listen, every, keep, vibroseis, patch, fleets, nodes,
        };
        command.RunUntilStopped(async (parse, cancel) =>
        {
            if (parse.GetValue(every) is not (null or (>= 0 and <= 86_400)))
                throw new UsageException("--every takes seconds from 0 to 86400.");
            TimeSpan pace = parse.GetValue(every) is { } seconds ? TimeSpan.FromSeconds(seconds) : SimulatedCrew.DemoPace;
            ApplianceSettings settings = parse.Settings.Listening(parse.GetValue(listen));
            string? kept = parse.GetValue(keep);
            if (kept is "" || Path.Exists(kept))
                throw new BadInputException(kept!, "--keep takes a folder that does not exist yet");
            DirectoryInfo folder = kept is null ? Directory.CreateTempSubdirectory("fieldqc-demo-") : Directory.CreateDirectory(kept);
            try
            {
                SimulatedLine line = (parse.GetValue(patch), parse.GetValue(vibroseis)) switch
                {
                    (true, null) => SimulatedCrew.DemoPatch,
                    (true, var kind) => SimulatedCrew.DemoPatch.Vibrated(kind == "correlated"),
                    (_, null) => SimulatedCrew.DemoLine,
                    (_, var kind) => SimulatedCrew.VibratedDemoLine(kind == "correlated"),
                };
                line = line with { Fleets = parse.GetValue(fleets) ?? 1 };
                NodeCrew? harvesters = parse.GetValue(nodes) is { } harvests
                    ? SimulateCommand.NodeCrewOf(line, RecordFormat.Segy, harvests, DriftingStation) : null;
                await ShootAsync(parse, settings, new SimulatedCrew(line), harvesters, folder.FullName, pace, cancel);
            }
            finally
            {
                if (kept is null)
                    folder.Delete(recursive: true);
            }
        });
        return command;
    }

    private static async Task ShootAsync(
        ParseResult parse, ApplianceSettings settings, SimulatedCrew crew, NodeCrew? nodes, string folder, TimeSpan pace,
        CancellationToken cancel)
    {
        string shots = Path.Combine(folder, "shots"), plan = Path.Combine(folder, "plan");
        crew.WritePlan(plan);
        Directory.CreateDirectory(shots);
        JobOptions options = JobArguments.Options(parse, settings, JobMode.Live);
        // A simulated harvest comes all at once.
        options = options with { Intake = settings.Intake with { HarvestSeconds = 2 } };
        await using RunningBox box =
            await RunningBox.OpenAsync(Path.Combine(folder, "demo"), new BoxInputs(shots, null, [plan]), settings, options, cancel);
        await box.RunAsync(parse.Out, async stop =>
        {
            parse.Out.WriteLine(
                "Open the screen in a browser. The crew will meet faults, a gap and slow ground. Ctrl+C stops.");
            await (nodes?.ShootAsync(shots, pace, stop) ?? crew.ShootAsync(shots, pace, stop));
            parse.Out.WriteLine("The crew has finished the line. The screen stays up until Ctrl+C.");
        }, cancel);
    }
}
