using Field.Office.Functions;
using Field.Office.Report;
using Field.Office.Sections;
using Field.Office.Tables;
using Field.Realtime.Conditioning;
using Field.Realtime.Engine;
using static Field.Office.ExportFile;

namespace Field.Office;

/// <summary>Which files an export holds. Those of the model are left out until there is one.</summary>
internal sealed class ExportContents(LineSnapshot line, ExportOptions options)
{
    /// <summary>How many ever smaller selections <see cref="Compact"/> has.</summary>
    public const int Squeezes = 5;

    // Card-image readers hold their picks in fixed arrays, commonly of 64.
    private const int MostPicks = 60;

    private readonly ModelGrid? grid = ModelGrid.Of(line, options.Cdps);

    private ExportFile Fold => Text("fold.csv", "Fold of each bin", writer => LineTables.Fold(writer, line));

    private ExportFile Shots => Text("shots.csv", "Attributes and verdict of each shot", writer => LineTables.Shots(writer, line));

    private ExportFile Edits => Text("edits.csv", "Traces to kill or reverse", writer => RepairTables.Edits(writer, line));

    public IEnumerable<ExportFile> Full(ILineView view, CancellationToken cancel)
    {
        var breaks = new FirstBreakTables(line, view, cancel);
        List<ExportFile> files =
        [
            .. Always(detail: 1), Fold, Shots, Edits,
            Text("traces.csv", "Faults of each trace", writer => LineTables.Traces(writer, line)),
            Text("first-breaks.csv", "First break of each picked trace", breaks.Csv),
            Text("first-breaks.sgt", "First breaks for pyGIMLi", breaks.Sgt),
            Text("velocity.csv", "The velocity model", writer => LineTables.Velocity(writer, line, grid)),
        ];
        if (!line.Vibrators.Visits.IsEmpty)
            files.Add(Text("vibrators.csv", "Each vibrator's sweeps", writer => VibratorTable.Write(writer, line)));
        if (line.Frame is { IsAreal: false } frame)
            files.Add(Text("cdps.csv", "Station and place of each CDP", writer => LineTables.Cdps(writer, line, frame, options.Cdps)));
        if (grid is null)
            return files;
        var sections = new SegySections(line, grid, options);
        if (!grid.Image.Stack.Traces.IsEmpty)
            files.Add(Binary("stack.sgy", "Brute stack", sections.Stack));
        if (line.Refined?.Depth is { Traces.IsEmpty: false } image)
            files.Add(Binary("image-depth.sgy", "Depth-migrated section", stream => sections.DepthImage(stream, image)));
        if (line.Refined is { Gathers: { IsEmpty: false } gathers })
            files.Add(Binary("image-gathers.sgy", "Image gathers", stream => sections.Gathers(stream, gathers)));
        foreach (Quantity quantity in Quantity.All)
        {
            var rsf = new RsfGrid(grid, quantity, line.Unit);
            files.Add(Binary($"{quantity.Stem}.sgy", quantity.Title, stream => sections.Velocity(stream, quantity)));
            files.Add(Text($"{quantity.Stem}.rsf", $"{quantity.Title}: RSF header", writer => rsf.WriteHeader(writer, line.Name)));
            files.Add(Binary(rsf.DataName, $"{quantity.Title}: RSF samples", rsf.WriteData));
        }
        files.AddRange(Functions(FunctionWriter.Pick(grid, MostPicks)));
        if (options.WithCube)
            files.Add(new ExportFile("semblance.sgy", "Semblance cube", stream => sections.SemblanceAsync(stream, view, cancel)));
        return files;
    }

    /// <summary>Each squeeze thins the model and the pictures; the last ones drop the long tables too.</summary>
    public IEnumerable<ExportFile> Compact(int squeeze)
    {
        ModelGrid? thinned = grid?.Thinned(240 >> squeeze);
        int everyNth = Math.Max(1, (grid?.Times(0.02).Count ?? 0) / 50);
        return
        [
            .. Always(detail: 0.7 / (1 + (squeeze * 0.5))),
            .. new[] { Shots, Fold, Edits }.Take(Math.Min(3, Squeezes - 1 - squeeze)),
            Text("velocity.csv", "The velocity model, thinned", writer => LineTables.Velocity(writer, line, thinned, everyNth)),
            .. thinned is null ? [] : Functions(FunctionWriter.Pick(thinned, MostPicks / 2)),
        ];
    }

    private IEnumerable<ExportFile> Always(double detail)
    {
        yield return Text("report.html", "The line report", writer => new LineReport(line, grid, options, detail).Write(writer));
        yield return Text("summary.json", "Counts, and what was inferred", writer =>
            LineJson.Write(writer, LineJson.Summary(line, options)));
        yield return Text("alerts.json", "Every alert and its history", writer => LineJson.Write(writer, LineJson.Alerts(line)));
        yield return Text("reshoots.csv", "Shots to fire again or to add", writer => RepairTables.Reshoots(writer, line));
        yield return Text("holes.csv", "Stretches short of coverage", writer => RepairTables.Holes(writer, line));
        yield return Text("bad-stations.csv", "Receivers that raised an alert", writer => RepairTables.BadStations(writer, line));
        if (options.Epsg is { } epsg)
            yield return Text("repairs.geojson", "Holes, bad stations and reshoots", writer =>
                LineJson.Write(writer, RepairMap.Of(line, epsg)));
    }

    private IEnumerable<ExportFile> Functions(VelocityFunction[] functions) => Enum.GetValues<FunctionFormat>().Select(format => Text(
        $"velocity.{Spelling.Name(format)}", "Stacking velocity functions", writer =>
            new FunctionWriter(writer, line.Unit, options.Cdps.Source).Write(format, line.Name, functions)));
}
