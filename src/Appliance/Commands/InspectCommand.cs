using System.CommandLine;
using System.Text.Json.Nodes;
using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Office.Tables;

namespace Field.Appliance.Commands;

internal static class InspectCommand
{
    public static Command Create()
    {
        Argument<string> file = new("FILE") { Description = "A SEG-Y, SEG-D, SEG-2 or SU file." };
        Option<bool> json = new("--json") { Description = "Write JSON." };
        Command command = new("inspect", "Show what is in a file.") { file, json };
        command.SetAction(async (parse, cancel) =>
        {
            string path = parse.GetRequiredValue(file);
            ReaderSettings settings = parse.Settings.Reader;
            await using TraceReader reader = TraceReader.Open(path, settings);
            FileSummary summary = await FileSummary.ReadAsync(reader, path, settings, cancel);
            if (parse.GetValue(json))
                parse.Out.WriteLine(ToJson(summary));
            else
                Describe(summary, parse.Out, parse.Log);
            if (summary.Damage is not null)
                throw summary.Damage;
        });
        return command;
    }

    private static string ToJson(FileSummary file) => new JsonObject
    {
        ["format"] = file.Format,
        ["variant"] = file.Variant,
        ["records"] = file.Records,
        ["traces"] = file.Traces,
        ["auxTraces"] = file.AuxTraces,
        ["samples"] = file.Samples,
        ["dtMicroseconds"] = file.SampleInterval is { } interval ? Math.Round(interval * 1e6, 6) : null,
        ["delayMilliseconds"] = Math.Round(file.Delay * 1e3, 6),
        ["ffid"] = file.Ffid,
        ["gatheredBy"] = file.GatheredBy,
        ["firstTraceRms"] = double.IsFinite(file.FirstTraceRms) ? file.FirstTraceRms : null,
        ["lastTraceRms"] = double.IsFinite(file.LastTraceRms) ? file.LastTraceRms : null,
        ["warnings"] = LineJson.List(
            file.Damage is null ? file.Warnings : [.. file.Warnings, $"Reading stopped early: {file.Damage.Cause}."], warning => warning),
    }.ToString();

    private static void Describe(FileSummary file, TextWriter output, TextWriter log)
    {
        void Row(string name, string value) => output.WriteLine($"{name,-12}{value}");
        string numbers =
            file.Ffid == 0 ? "no number" : file.LastFfid == file.Ffid ? $"number {file.Ffid}" : $"{file.Ffid} to {file.LastFfid}";
        Row("Format", $"{file.Format}, {file.Variant}");
        Row("Records", $"{file.Records} ({numbers})");
        Row("Traces", $"{file.Traces} seismic, {file.AuxTraces} auxiliary");
        Row("Samples", file.SampleInterval is { } interval
            ? $"{file.Samples} at {interval * 1e3:0.######} ms, from {file.Delay * 1e3:0.###} ms"
            : $"{file.Samples}, interval not given");
        Row("Stored RMS", $"{file.FirstTraceRms:G6} on the first trace, {file.LastTraceRms:G6} on the last");
        if (file.GatheredBy is { } key)
            Row("Order", $"not by shot; the box gathers the traces into shots by {key}");
        if (file.FirstShot is { } shot)
        {
            SurveyUnit unit = shot.Unit ?? SurveyUnit.Metres;
            output.WriteLine();
            Row("First shot", $"record {shot.Ffid}" + (shot.RecordedAt is { } time ? $", {time:yyyy-MM-dd HH:mm:ss}" : ""));
            Row("Source", Describe(shot.Source, unit));
            foreach (TraceHeader trace in new[] { shot.Traces[0], shot.Traces[^1] }.Distinct())
                Row($"Channel {trace.Channel} ", Describe(trace.Receiver, unit));
            double[] offsets = [.. Enumerable.Range(0, shot.Traces.Length).Select(shot.Offset).OfType<double>()];
            Row("Offsets", offsets.Length == 0 ? "not given" : $"{unit.Describe(offsets.Min())} to {unit.Describe(offsets.Max())}"
                + (shot.Unit is null ? " (the file names no unit)" : ""));
        }
        foreach (string warning in file.Warnings)
            log.WriteLine($"Warning: {warning}");
    }

    private static string Describe(Site site, SurveyUnit unit) =>
        (site.Station is { } station ? (station.Line == "" ? "" : $"line {station.Line} ") + $"point {station.Point}, " : "")
        + (site.Position is { } at ? $"x {unit.FromMetres(at.X):0.##}, y {unit.FromMetres(at.Y):0.##} {unit.Symbol}" : "no position");
}
