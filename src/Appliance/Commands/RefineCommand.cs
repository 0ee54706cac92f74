using System.CommandLine;
using System.Globalization;
using Field.Acquisition;
using Field.Appliance.Pipeline;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Refinement;
using Field.Realtime.Refinement.Revisions;
using Field.Storage;
using Field.Storage.Disks;

namespace Field.Appliance.Commands;

internal static class RefineCommand
{
    public static Command Create()
    {
        Option<string> job = JobArguments.Job();
        Option<string> method = new("--method")
        {
            Description = string.Join('\n', RefineMethods.All.Select(each => $"{each.Name}: {each.Summary}")),
            HelpName = "NAME",
        };
        Option<string> start = new("--start") { Description = $"Where the method starts: {RefineStart.Choices}.", HelpName = "START" };
        Option<string> use = new("--use") { Description = "Export the live model again, or an earlier refined one.", HelpName = "live|N" };
        Option<bool> list = new("--list") { Description = "The job's refined models." };
        Command command = new("refine", "Run a heavier velocity method on a job, and make its result the model that export writes.")
        {
            job, method, start, use, list,
        };
        command.SetAction(async (parse, cancel) =>
        {
            _ = parse.Settings;
            string path = parse.GetRequiredValue(job);
            string? name = parse.GetValue(method);
            string? from = parse.GetValue(start);
            string? choice = parse.GetValue(use);
            if (new[] { name is not null, choice is not null, parse.GetValue(list) }.Count(given => given) != 1)
                throw new UsageException($"Give one of --method, --use and --list. The methods are {RefineMethods.Names}.");
            if (from is not null && name is null)
                throw new UsageException("--start goes with --method.");
            await (name is not null ? RefineAsync(parse, path, name, from, cancel)
                : choice is not null ? UseAsync(parse, path, choice, cancel)
                : ListAsync(parse, path, cancel));
        });
        return command;
    }

    private static async Task RefineAsync(ParseResult parse, string path, string name, string? from, CancellationToken cancel)
    {
        IRefineMethod method = RefineMethods.Find(name)
            ?? throw new UsageException($"There is no method '{name}'. The methods are {RefineMethods.Names}.");
        RefineStart? start = from is null ? null
            : RefineStart.Parse(from) ?? throw new UsageException($"--start cannot be '{from}'. Give {RefineStart.Choices}.");
        await using LineJob line = await OpenAsync(path, new JobOptions(JobMode.Replay) { Log = parse.Log }, cancel);
        await Progress.WhileAsync(parse.Log, "Bringing the live model up to date", line.SettleAsync(cancel));
        RefinedRevision made;
        using (Progress progress = new(parse.Log, method.Name, 1000))
        {
            made = await line.Refinery.RefineAsync(
                method, start, choose: true, step => progress.Report((long)(1000 * step.Fraction), step.Stage), cancel);
        }

        string iterations = Words.Count(made.Iterations, "iteration");
        parse.Out.WriteLine(made.Converged
            ? $"{made.Method} converged in {iterations}."
            : $"{made.Method} did not converge in {iterations}{(made.Shortfall is { } cause ? $": {cause}" : "")}.");
        parse.Out.WriteLine($"Stack power {made.StackPower:0.000}; the live model's is {made.LivePower:0.000}.");
        parse.Out.WriteLine(StatusReport.Export(line.Snapshot));
        if (!made.Converged || made.StackPower < 0.95 * made.LivePower)
        {
            parse.Log.WriteLine($"warning: this model {(made.Converged ? "stacks worse than the live one" : "did not converge")}; "
                + "'fieldqc refine --job DIR --use live' goes back to the live model");
        }
    }

    private static async Task UseAsync(ParseResult parse, string path, string choice, CancellationToken cancel)
    {
        int? number = choice.Equals("live", StringComparison.OrdinalIgnoreCase) ? null
            : int.TryParse(choice, NumberStyles.None, CultureInfo.InvariantCulture, out int given) ? given
            : throw new UsageException($"--use cannot be '{choice}'. Give live, or a number from --list.");
        await using LineJob line = await OpenAsync(path, new JobOptions(JobMode.Replay) { Log = parse.Log, HasModel = false }, cancel);
        await line.View.ActAsync(new OperatorAction.ChooseModel(number), cancel);
        parse.Out.WriteLine(StatusReport.Export(line.Snapshot));
    }

    private static async Task ListAsync(ParseResult parse, string path, CancellationToken cancel)
    {
        await using LineJob job = await LineJob.OpenAsync(path, new JobOptions(JobMode.Status) { Log = parse.Log }, cancel);
        LineSnapshot line = job.Snapshot;
        parse.Out.WriteLine($"Model  {"Method",-10}  {"Start",-13}  {"Shots",6}  Stack power  Live model's  Notes");
        foreach (RefinedRevision each in line.Refinements.All)
        {
            string notes = line.Obstacle(each) ?? string.Join("; ", line.Cautions(each).DefaultIfEmpty("converged"));
            parse.Out.WriteLine($"{each.Number,5}  {each.Method,-10}  {each.Start,-13}  {each.Shots,6}  "
                + $"{each.StackPower,11:0.000}  {each.LivePower,12:0.000}  {notes}");
        }
        parse.Out.WriteLine(StatusReport.Export(line));
    }

    // Opening to write would make a job of a mistyped folder.
    private static Task<LineJob> OpenAsync(string path, JobOptions options, CancellationToken cancel)
    {
        if (!JobFolder.IsJob(SystemDisk.Instance, path))
            JobFolder.OpenToRead(SystemDisk.Instance, path).Dispose();
        return JobFolder.IsInUse(SystemDisk.Instance, path)
            ? throw new BadInputException(path, "another fieldqc is working on this job. If it is the appliance, use the Models view of "
                + "its screen, or stop it first, or refine a copy of the folder")
            : LineJob.OpenAsync(path, options, cancel);
    }
}
