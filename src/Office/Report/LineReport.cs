using Field.Acquisition;
using Field.Acquisition.Files;
using Field.Office.Sections;
using Field.Plots;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Numerics;
using Field.Realtime.Quality;
using Field.Realtime.Shots;
using static Field.Office.Report.Html;

namespace Field.Office.Report;

/// <summary>The line report: one page of HTML with no script and nothing to fetch, laid out for A4 and Letter.</summary>
/// <param name="archive">Null leaves out the sample record.</param>
internal sealed class LineReport(LineSnapshot line, ModelGrid? grid, ExportOptions options, double detail, IShotArchive? archive)
{
    private const int MostReshoots = 40, MostCorrections = 100;

    private readonly IllustratedSections figures = new(line, grid, detail);

    public void Write(TextWriter writer)
    {
        using var style = new StreamReader(typeof(LineReport).Assembly.GetManifestResourceStream("report.css")!);
        writer.WriteLine(Html.Of($"""
            <!doctype html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
            <title>{line.Name}: preliminary line report</title>
            """));
        writer.WriteLine($"<style>\n{style.ReadToEnd()}</style></head>");
        Verdict verdict = Verdict.Of(line, options.Contract);
        writer.WriteLine(Html.Of($"""
            <body><header><div><p>Field QC report</p><h1>{line.Name}</h1></div>
            <p class="stamp"><b>PRELIMINARY</b><br>{options.CreatedAt:d MMMM yyyy, HH:mm} UTC</p></header>
            <section class="verdict {Spelling.Name(verdict.Standing)}"><h2>{verdict.Headline}</h2>
            <ul>{Html.Join(verdict.Points.Select(point => Html.Of($"<li>{point}</li>")))}</ul></section>
            {(line.Shots.IsEmpty ? default : Html.Join(OfShots()))}
            {Corrections()}
            {Alerts()}
            {Reshoots()}
            {OtherWork()}
            {Settings()}
            </body></html>
            """));
    }

    private IEnumerable<Html> OfShots() =>
    [
        Production(), figures.Map(), TestSection.Of(line, archive), figures.TypicalRecord(archive), Contract(), figures.Vibrators(),
        .. figures.FoldAndModel(archive),
    ];

    private static Html Facts(IEnumerable<(string Name, string? Value)> facts) => Html.Of($"""
        <dl>{Html.Join(facts.Where(fact => fact.Value is not null).Select(fact =>
            Html.Of($"<div><dt>{fact.Name}</dt><dd>{fact.Value}</dd></div>")))}</dl>
        """);

    private Html Production()
    {
        ShotSummary[] usable = [.. line.Shots.Where(shot => shot.IsUsable)];
        DateTime[] times = [.. line.Shots.Select(shot => shot.RecordedAt).OfType<DateTime>().Order()];
        double[] sources = line.Frame is { IsAreal: false } frame
            ? [.. line.Shots.Select(shot => shot.Source.Position).OfType<Point>().Select(frame.Along)]
            : [];
        double[] stations = [.. line.Shots.Select(shot => shot.Source.Station?.Point).OfType<double>()];
        static string? Range(IEnumerable<double> values) => !values.Any() ? null
            : values.Min() == values.Max() ? Spelling.Number(values.Min(), 2)
            : $"{Spelling.Number(values.Min(), 2)} to {Spelling.Number(values.Max(), 2)}";
        string? Median(Func<ShotAttributes, double> measure, string unit)
        {
            double median = Robust.Quantile(usable.Select(shot => measure(shot.Attributes)), 0.5, QuantileRule.Upper);
            return double.IsNaN(median) ? null : $"{median:0} {unit}";
        }
        int tests = line.Shots.Count(shot => shot.IsTest);
        string[] faults = [.. usable.SelectMany(shot => shot.FaultyTraces).CountBy(trace => trace.Faults)
            .SelectMany(pair => Labels.Flags(pair.Key).Select(name => (Name: name, Count: pair.Value)))
            .AggregateBy(pair => pair.Name, 0L, (sum, pair) => sum + pair.Count).OrderByDescending(pair => pair.Value)
            .Select(pair => $"{pair.Value:N0} {pair.Key}")];
        return Section("Production", Facts(
            [
                ("Stations shot", line.Progress),
                ("Shots recorded", $"{line.Production.Count():N0}"),
                ("Shots usable", $"{usable.Length:N0}"),
                ("Test and noise records", tests > 0 ? $"{tests:N0}" : null),
                ("Records replaced by a reshoot", line.Replaced.IsEmpty ? null : $"{line.Replaced.Count:N0}"),
                ("Record numbers", Range(line.Shots.Select(shot => (double)shot.Ffid))),
                ("Source stations", Range(stations)),
                ("Coordinates", options.Grid),
                ("CDP numbers", line.Image?.Volume is null ? grid?.Cdps.Words : "10,000 times the inline, plus the crossline"),
                ("Length shot", sources.Length == 0 ? null : line.Unit.Describe(sources.Max() - sources.Min())),
                ("First record", times.Length == 0 ? null : $"{times[0]:d MMM yyyy, HH:mm}"),
                ("Last record", times.Length == 0 ? null : $"{times[^1]:d MMM yyyy, HH:mm}"),
                ("Channels a shot", Range(line.Shots.Select(shot => (double)shot.TraceCount))),
                ("Traces recorded", $"{line.TraceCount:N0}"),
                ("Traces usable", $"{usable.Sum(shot => (long)shot.TraceCount - shot.UnusableTraces):N0}"),
                ("Signal to noise, median", Median(measured => measured.SignalToNoiseDb, "dB")),
                ("Dominant frequency, median", Median(measured => measured.DominantHz, "Hz")),
            ]),
            faults.Length == 0 ? default : Note($"Traces flagged in usable shots: {string.Join(", ", faults)}."),
            figures.Production(options.Contract?.MaxDeadPercent));
    }

    private Html OtherWork()
    {
        static Html Listed(string title, string[] points) => points.Length == 0 ? default : Whole(Section(title,
            Html.Of($"<ul>{Html.Join(points.Take(MostReshoots).Select(point => Html.Of($"<li>{point}</li>")))}</ul>"),
            points.Length > MostReshoots ? Note($"There are {points.Length} in all.") : default));
        ToDoList list = ToDoList.Of(line);
        return Html.Join(
        [
            Listed("Sensors to visit", [.. list.Open.Where(item => item.Kind == WorkKind.Sensor).Select(item => item.Message)]),
            Listed("Waived", [.. list.All.Except(list.Open).Select(item => $"{item.Message} Waived: {item.Waiver}")]),
            Listed("Notes on records",
                [.. line.Notes.Join(line.Shots, note => note.ShotId, shot => shot.Id, (note, shot) => $"Record {shot.Ffid}: {note.Text}")]),
        ]);
    }

    private Html Contract()
    {
        static object[] Row(ContractRule rule, string breach) =>
            [rule.Rule, rule.Limit, rule.Measured, Html.Of($"<b class=\"{(rule.IsMet ? "sound" : breach)}\">{rule.Result}</b>")];
        int[] bad = [.. line.Shots.Where(ContractRule.IsBad).Select(shot => shot.Ffid)];
        var (ofLine, ofRecords) = (ContractRule.OfLine(line, options.Contract), ContractRule.OfRecords(line, options.Contract));
        if (options.Contract is null)
        {
            return Section("Contract figures",
                Html.Table(["Figure", "Measured "], [.. ofLine.Concat(ofRecords).Select(rule => (object[])[rule.Rule, rule.Measured])]),
                Note("No contract is set, so these figures are held against nothing."));
        }
        return Section("Contract tolerances",
            Html.Table(["Rule", "Limit ", "Measured ", "Result "],
                [.. ofLine.Select(rule => Row(rule, "failed")), .. ofRecords.Select(rule => Row(rule, "attention"))]),
            Note("The first two rules decide the line; the others decide which records are bad."
                + (bad.Length == 0 ? "" : $" Bad: {(bad.Length == 1 ? "record" : "records")} {Spelling.List(Spelling.Runs(bad), 30)}.")
                + (options.Contract == new ContractSettings() ? " The limits are the program's defaults." : "")));
    }

    private Html Corrections()
    {
        ListedCorrection[] made = [.. line.Corrections.Listed()];
        return made.Length == 0 ? default : Section("Corrections",
            Html.Table(["No. ", "Made (UTC)", "What the box was told"],
                made.Take(MostCorrections).Select(one => (object[])[one.Number, $"{one.At:d MMM yyyy, HH:mm}", one.Text])),
            Note("Recorded samples and headers are unchanged. All that is in force is in edits.csv."),
            made.Length > MostCorrections ? Note($"There are {made.Length} in all.") : default);
    }

    private Html Alerts()
    {
        Html table = Html.Table(["No. ", "Kind", "What was found, and the advice given", "What was done"], line.Alerts.Select(Row));
        return Section("Alerts", line.Alerts.IsEmpty ? Note("None was raised.") : Html.Of($"<div class=\"alerts\">{table}</div>"));
    }

    private static string Describe(AlertEvent step) => (step.What == "returned" ? "Ended" : Spelling.Capital(step.What))
        + (step.AtFfid is { } ffid ? $" at record {ffid}" : "")
        + (step.Note is null ? "" : $": {step.Note}");

    private static object[] Row(Alert alert)
    {
        Finding finding = alert.Finding;
        string state = alert.State switch
        {
            AlertState.Raised => "Open, not acknowledged",
            AlertState.Acknowledged => "Open, acknowledged",
            AlertState.Returned => "Ended, not acknowledged",
            AlertState.Shelved => "Shelved",
            _ => "Closed",
        };
        IEnumerable<Html> steps = alert.History.Select(step => Html.Of($"<br>{Describe(step)}"));
        return
        [
            alert.Id,
            Html.Of($"{finding.Kind}<br><b class=\"{Spelling.Name(finding.Severity)}\">{finding.Severity}</b>"),
            Html.Of($"{finding.Message}<br><i>{finding.Action}</i>"),
            Html.Of($"<b>{state}</b>{Html.Join(steps)}"),
        ];
    }

    private Html Reshoots()
    {
        Reshoot[] reshoots = [.. Repairs.Reshoots(line).OrderBy(shot => shot.Source.Station?.Line ?? "", NaturalOrder.Instance)];
        if (reshoots.Length == 0)
            return default;
        string Coordinate(double? metres) => $"{metres / line.Unit.InMetres:0.0}";
        object?[] Row(Reshoot shot) =>
        [
            shot.Source.Station?.Line, $"{shot.Source.Station?.Point}",
            Coordinate(shot.Source.Position?.X), Coordinate(shot.Source.Position?.Y),
            shot.Ffid is { } ffid ? $"Replaces record {ffid} ({shot.Reason})" : $"Fills the hole of alert {shot.AlertId}",
        ];
        string[] headings = ["Source line ", "Station ", $"X ({line.Unit.Symbol}) ", $"Y ({line.Unit.Symbol}) ", "Reason"];
        int first = reshoots.Any(shot => shot.Source.Station?.Line is { Length: > 0 }) ? 0 : 1;
        return Whole(Section("Shots to fire",
            Html.Table(headings[first..], reshoots.Take(MostReshoots).Select(shot => Row(shot)[first..])),
            reshoots.Length > MostReshoots ? Note($"All {reshoots.Length} are in reshoots.csv.") : default,
            figures.ShotsToFire(reshoots.Select(shot => shot.Source))));
    }

    private Html Settings()
    {
        static Html Listed(IEnumerable<Inference> facts) => Facts(facts.Select(fact => (fact.Name, (string?)fact.Value)));
        bool hasNodes = line.Production.LastOrDefault() is { } newest && archive?.ReadHeaders(newest.Id)?.Header.Gathered is not null;
        return Html.Join(
        [
            line.Inferred.IsEmpty ? default : Whole(Section("Worked out from the records", Listed(line.Inferred))),
            Whole(Section("Program and settings",
            [
                Note($"Made by {options.Program} in the field, {line.Handling}."),
                .. AppliedSettings.Of(line, options.Settings, hasNodes).Select(group => Html.Of($"<h3>{group.Key}</h3>{Listed(group)}")),
            ])),
        ]);
    }
}
