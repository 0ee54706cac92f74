using System.CommandLine;
using System.Globalization;
using Field.Appliance.Box;
using Field.Appliance.Pipeline;
using Field.Realtime.Conditioning;
using Field.Realtime.Engine;
using Field.Storage;
using Field.Storage.Disks;

namespace Field.Appliance.Commands;

internal static class CorrectCommand
{
    public static Command Create()
    {
        Option<string> job = JobArguments.Job();
        Option<int[]> record =
            new("--record") { Description = "The records' numbers.", HelpName = "N", AllowMultipleArgumentsPerToken = true };
        Option<string> shift = Text("--time-shift-ms", "MS", "Add this to the records' times; it is negative for a late record.");
        Option<string> source = Text("--source", "X,Y", "Where the source stood.");
        Option<bool> adopt = new("--adopt") { Description = "Correct the time, source or channels as the box has measured them." };
        Option<string> use = Text("--as", "test|production", "Mark the records as a parameter test, or as production.");
        Option<string> label = Text("--label", "TEXT", "What a test tries, such as the charge or the sweep.");
        Option<string> picks = Text("--picks", "FILE", "First breaks, in a table like first-breaks.csv. An empty time removes one.");
        Option<string> velocity = Text("--velocity", "X,Y,TIME,SPEED", "A stacking velocity for the search to honour near that place.");
        Option<string> topMute = Text("--top-mute", "OFFSET:TIME,...", "Leave out of the stack what is above this line after NMO.");
        Option<string> innerMute = Text("--inner-mute", "OFFSET:TIME,...", "Leave out of the stack what is below this line after NMO.");
        Option<string> band = Text("--band", "LOW,HIGH", "The band of the cube and the stack, in Hz.");
        Option<string> limits = Text("--limits", "SLOWEST,FASTEST", "The speeds that the model keeps within. Either may be empty.");
        Option<string> stackWith = Text("--stack-with", "model|expected", "Whose velocities the stack is made with.");
        Option<bool> undo = new("--undo") { Description = "Take back the corrections that the other options describe." };
        Option<int?> number = new("--number") { Description = "A correction, as --list numbers it.", HelpName = "N" };
        Option<bool> list = new("--list") { Description = "The corrections in force." };
        Option[] ofRecords = [shift, source, adopt, use];
        Option[] changes = [.. ofRecords, picks, velocity, topMute, innerMute, band, limits, stackWith];
        Command command =
            new("correct", "Overrule the box, also while it runs. Lengths and speeds are in the survey's unit.") { job, record };
        foreach (Option option in (Option[])[.. changes, label, undo, number, list])
            command.Add(option);

        command.SetAction(async (parse, cancel) =>
        {
            _ = parse.Settings;
            bool Has(Option option) => parse.GetResult(option) is { Implicit: false };
            double[]? Numbers(Option<string> option, int count) =>
                parse.GetValue(option) is { } text ? [.. Cells(option, text, ',', count).Select(cell => Number(option, cell))] : null;
            double[][]? Corners(Option<string> option) => parse.GetValue(option)?.Split(',')
                .Select(corner => Array.ConvertAll(Cells(option, corner, ':', 2), cell => Number(option, cell))).ToArray();
            T? Choice<T>(Option<string> option) where T : struct, Enum => parse.GetValue(option) is not { } word ? null
                : Enum.GetNames<T>().Contains(word, StringComparer.OrdinalIgnoreCase) ? Enum.Parse<T>(word, ignoreCase: true)
                : throw Malformed(option);

            bool undoesNamed = Has(undo) && (Has(record) || Has(number));
            if (Has(list) && command.Options.Any(option => option != job && option != list && Has(option)))
                throw new UsageException("--list goes alone.");
            if (!Has(list) && !undoesNamed && !changes.Any(Has))
                throw new UsageException("Say what to correct or to undo, or give --list.");
            if (Has(number) && !Has(undo))
                throw new UsageException("--number goes with --undo.");
            if (!undoesNamed && ofRecords.Any(Has) != Has(record))
                throw new UsageException("--record goes with --time-shift-ms, --source, --adopt or --as, and they with it.");
            CorrectionRequest request = new()
            {
                Records = parse.GetValue(record) ?? [],
                TimeShiftMs = Numbers(shift, 1)?[0],
                Source = Numbers(source, 2),
                Adopt = parse.GetValue(adopt),
                As = Choice<RecordUse>(use),
                Label = parse.GetValue(label),
                Velocity = Numbers(velocity, 4) is [var x, var y, var time, var speed] ? new(time, speed, [x, y]) : null,
                TopMute = Corners(topMute),
                InnerMute = Corners(innerMute),
                Band = Numbers(band, 2),
                Limits = parse.GetValue(limits) is { } speeds
                    ? [.. Cells(limits, speeds, ',', 2).Select(cell => cell == "" ? (double?)null : Number(limits, cell))] : null,
                StackWith = Choice<StackVelocities>(stackWith),
                Picks = parse.GetValue(picks) is { } table ? BreakTable.Read(table) : null,
                Undo = parse.GetValue(undo),
                Number = parse.GetValue(number),
            };
            string path = parse.GetRequiredValue(job);
            await (Has(list) ? ListAsync(parse, path, cancel) : CorrectAsync(parse, path, request, cancel));
        });
        return command;
    }

    private static Option<string> Text(string name, string helpName, string description) =>
        new(name) { Description = description, HelpName = helpName };

    private static UsageException Malformed(Option option) => new($"{option.Name} takes {option.HelpName}.");

    private static string[] Cells(Option option, string text, char separator, int count) =>
        text.Split(separator, StringSplitOptions.TrimEntries) is var cells && cells.Length == count ? cells : throw Malformed(option);

    private static double Number(Option option, string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : throw Malformed(option);

    private static async Task CorrectAsync(ParseResult parse, string path, CorrectionRequest request, CancellationToken cancel)
    {
        // Opening to write would make a job of a mistyped folder.
        if (!JobFolder.IsJob(SystemDisk.Instance, path))
            JobFolder.OpenToRead(SystemDisk.Instance, path).Dispose();
        string? outcome = JobFolder.IsInUse(SystemDisk.Instance, path) ? await CorrectionMailbox.SendAsync(path, request, cancel) : null;
        if (outcome is null)
        {
            // The model follows when the job is next run or exported, so that several corrections cost one update.
            await using LineJob job =
                await LineJob.OpenAsync(path, new JobOptions(JobMode.Replay) { Log = parse.Log, HasModel = false }, cancel);
            outcome = await CorrectionMailbox.ApplyAsync(job, request, cancel);
        }
        parse.Out.WriteLine(outcome);
    }

    private static async Task ListAsync(ParseResult parse, string path, CancellationToken cancel)
    {
        await using LineJob job = await LineJob.OpenAsync(path, new JobOptions(JobMode.Status) { Log = parse.Log }, cancel);
        parse.Out.WriteLine($"Number  {"Time",-19}  Correction");
        foreach (ListedCorrection made in job.Snapshot.Corrections.Listed())
            parse.Out.WriteLine($"{made.Number,6}  {made.At,-19:yyyy-MM-dd HH:mm:ss}  {StatusReport.Plain(made.Text)}");
    }
}
