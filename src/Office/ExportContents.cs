using Field.Office.Functions;
using Field.Office.Report;
using Field.Office.Sections;
using Field.Office.Tables;
using Field.Realtime.Conditioning;
using Field.Realtime.Engine;
using Field.Realtime.Imaging;
using static Field.Office.ExportFile;

namespace Field.Office;

/// <summary>Which files an export holds. Those of the model are left out until there is one.</summary>
internal sealed class ExportContents(LineSnapshot line, ExportOptions options)
{
    /// <summary>How many ever smaller selections <see cref="Compact"/> has.</summary>
    public const int Squeezes = 5;

    private const string MigratedTitle = "Stack migrated in time";

    // Card-image readers hold their picks in fixed arrays, commonly of 64.
    private const int MostPicks = 60;

    /// <summary>
    /// The report, the cube and the depth images are on the model's own datum, as the screen is. The other files are on the one that is
    /// asked for.
    /// </summary>
    private readonly ModelGrid? floating = ModelGrid.Of(line, options.Cdps), grid = ModelGrid.Of(Exported(line, options), options.Cdps);

    private ExportFile Fold => Text("fold.csv", "Fold of each bin", writer => LineTables.Fold(writer, line));

    private ExportFile Shots => Text("shots.csv", "Attributes and verdict of each shot", writer => LineTables.Shots(writer, line));

    private ExportFile Edits => Text("edits.csv", "Traces to kill or reverse", writer => RepairTables.Edits(writer, line));

    public IEnumerable<ExportFile> Full(ILineView view, CancellationToken cancel)
    {
        var breaks = new FirstBreakTables(line, view, cancel);
        LineSnapshot exported = Exported(line, options);
        var geometry = new TraceGeometry(exported, options.Cdps);
        List<ExportFile> files =
        [
            .. Gathers(exported, geometry, view, cancel),
            .. Always(detail: 1, view), Fold, Shots, Edits,
            Text("trace-geometry.csv", "Places, CDP, static and edit of each trace", writer =>
                TraceGeometryTable.Write(writer, line, geometry, view, cancel)),
            Text("traces.csv", "Faults of each trace", writer => LineTables.Traces(writer, line)),
            Text("first-breaks.csv", "First break of each picked trace", breaks.Csv),
            Text("first-breaks.sgt", "First breaks for pyGIMLi", breaks.Sgt),
            Text("velocity.csv", "The velocity model", writer => LineTables.Velocity(writer, line, grid)),
        ];
        if (!line.Vibrators.Visits.IsEmpty)
            files.Add(Text("vibrators.csv", "Each vibrator's sweeps", writer => VibratorTable.Write(writer, line)));
        if (line.Frame is { IsAreal: false } frame)
            files.Add(Text("cdps.csv", "Station and place of each CDP", writer => LineTables.Cdps(writer, line, frame, options.Cdps)));
        if (line.Image?.Statics is { Stations.Count: > 0 } table)
            files.AddRange(Statics(new StaticsTables(table, line.Unit)));
        if (line is { Frame: { IsAreal: false } course, Image.Statics: { Section.Columns.Count: > 0 } statics })
            files.Add(Text("near-surface.csv", "The near-surface section", writer => NearSurfaceTable.Write(writer, statics, course)));
        if (grid is null)
            return files;
        var sections = new SegySections(line, grid, options);
        if (grid.Image.Volume is { } volume)
            files.Add(Text("bin-grid.csv", "Corners of the bin grid", writer => BinGrid.Write(writer, volume, line.Unit)));
        if (!grid.Image.Stack.Traces.IsEmpty || grid.Image.Volume is not null)
            files.Add(Binary("stack.sgy", "Brute stack", sections.Stack));
        if (!grid.Image.Stack.Traces.IsEmpty)
            files.Add(Binary("stack-migrated.sgy", MigratedTitle, stream => sections.Stack(stream, Migrated(), MigratedTitle)));
        var own = new SegySections(line, floating!, options);
        if (line.Refined?.Depth is { Traces.IsEmpty: false } image)
            files.Add(Binary("image-depth.sgy", "Depth-migrated section", stream => own.DepthImage(stream, image)));
        if (line.Refined is { Gathers: { IsEmpty: false } gathers })
            files.Add(Binary("image-gathers.sgy", "Image gathers", stream => own.Gathers(stream, gathers)));
        foreach (Quantity quantity in Quantity.All)
        {
            files.Add(Binary($"{quantity.Stem}.sgy", quantity.Title, stream => sections.Velocity(stream, quantity)));
            if (grid.Image.Volume is not null)
                continue;
            var rsf = new RsfGrid(grid, quantity, line.Unit);
            files.Add(Text($"{quantity.Stem}.rsf", $"{quantity.Title}: RSF header", writer => rsf.WriteHeader(writer, line.Name)));
            files.Add(Binary(rsf.DataName, $"{quantity.Title}: RSF samples", rsf.WriteData));
        }
        files.AddRange(Functions(grid, MostPicks, withPar: true));
        if (options.WithCube && grid.Image.Volume is null)
            files.Add(new ExportFile("semblance.sgy", "Semblance cube", stream => own.SemblanceAsync(stream, view, cancel)));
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
            .. thinned is null ? [] : Functions(thinned, MostPicks / 2, withPar: thinned.Image.Volume is null),
        ];
    }

    private static LineSnapshot Exported(LineSnapshot line, ExportOptions options) =>
        options.Datum == DatumKind.Flat && line.Image is { } image ? line with { Image = FlatDatum.Of(image, line.Unit) } : line;

    private static IEnumerable<ExportFile> Statics(StaticsTables tables)
    {
        yield return Text("statics.csv", "Statics and weathering at each station", tables.Csv);
        if (!tables.FitsSps)
            yield break;
        yield return Text("statics.sps", "Source points with their statics", writer => tables.Sps(writer, isSource: true));
        yield return Text("statics.rps", "Receiver points with their statics", writer => tables.Sps(writer, isSource: false));
    }

    /// <summary>It is migrated on the model's own datum, and then moved as the stack is.</summary>
    private StackSection Migrated()
    {
        LineImage image = floating!.Image with { Stack = TimeMigration.Of(floating.Image, floating.Frame.BinWidth) };
        return Exported(line with { Image = image }, options).Image!.Stack;
    }

    private IEnumerable<ExportFile> Gathers(LineSnapshot exported, TraceGeometry geometry, ILineView view, CancellationToken cancel)
    {
        if (options.Gathers is not { } kind)
            yield break;
        var gathers = new GatherFile(exported, geometry, new SegyHeaders(line, grid, options), view, cancel);
        yield return new("gathers.sgy", $"CDP gathers before NMO, {Spelling.Name(kind)}", stream => gathers.WriteAsync(stream, kind));
    }

    private IEnumerable<ExportFile> Always(double detail, ILineView? view = null)
    {
        yield return Text("report.html", "The line report", writer => new LineReport(line, floating, options, detail, view).Write(writer));
        yield return Text("summary.json", "Counts, and what was inferred", writer =>
            LineJson.Write(writer, LineJson.Summary(Exported(line, options), options)));
        yield return Text("alerts.json", "Every alert and its history", writer => LineJson.Write(writer, LineJson.Alerts(line)));
        yield return Text("reshoots.csv", "Shots to fire again or to add", writer => RepairTables.Reshoots(writer, line));
        yield return Text("holes.csv", "Stretches short of coverage", writer => RepairTables.Holes(writer, line));
        yield return Text("bad-stations.csv", "Receivers that raised an alert", writer => RepairTables.BadStations(writer, line));
        if (options.Epsg is { } epsg)
            yield return Text("repairs.geojson", "Holes, bad stations and reshoots", writer =>
                LineJson.Write(writer, RepairMap.Of(line, epsg)));
    }

    /// <param name="withPar">On a patch it needs every inline, so it cannot be thinned.</param>
    private IEnumerable<ExportFile> Functions(ModelGrid from, int mostPicks, bool withPar)
    {
        VelocityFunction[] functions = FunctionWriter.Pick(from, mostPicks);
        return Enum.GetValues<FunctionFormat>().Where(format => withPar || format != FunctionFormat.Par).Select(format => Text(
            $"velocity.{Spelling.Name(format)}", "Stacking velocity functions", writer =>
                new FunctionWriter(writer, line.Unit, options.Cdps.Source)
                { Patch = from.Image.Volume?.Grid }.Write(format, line.Name, from.Image.Datum, functions)));
    }
}
