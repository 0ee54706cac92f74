using Field.Acquisition;
using Field.Office.Sections;
using Field.Plots;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Frame;
using Field.Realtime.Imaging;
using Field.Realtime.Imaging.Patch;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;
using Field.Realtime.Sources;
using Field.Realtime.Velocity;
using static Field.Office.Report.Html;

namespace Field.Office.Report;

/// <summary>Which of the screen's plots the report has, and what it says of them.</summary>
/// <param name="detail">Scales the pixels of the large pictures each way.</param>
internal sealed class IllustratedSections(LineSnapshot line, ModelGrid? grid, double detail)
{
    private const string StackCaption =
        "A brute stack in two-way time, with the line's stacking velocities, filtered and gained. Peaks are black; empty bins are white.";

    private const string MigratedCaption =
        "The stack migrated in time with the model's smoothed RMS velocities, so that dipping beds lie where the model has them.";

    private const string MapCaption = "The colour is the usable fold. Grid north is up.";

    private readonly Ruler? cdps = line.Frame is { IsAreal: false } && grid is not null ? CdpRuler(line, grid) : null;

    public Html Production(double? mostBadPercent)
    {
        Html Chart(string attribute, double? limit = null) =>
            Draw(view => ShotSeriesPlots.Attribute(line, view, new($"attribute={attribute}"), ContractRule.IsBad, limit), 70);
        return Join([Chart("snr"), Chart("bad-channels", mostBadPercent)]);
    }

    public Html Map() => line.Frame is { IsAreal: false } ? Whole(Section("Map", DrawMap(260))) : default;

    /// <summary>A patch's map, close about them. On a line the first map shows them well enough.</summary>
    public Html ShotsToFire(IEnumerable<Site> sources)
    {
        const int Height = 320, MarginStations = 8;
        Point[] places = [.. sources.Select(source => source.Position).OfType<Point>()];
        if (line.Frame is not { IsAreal: true } frame || places.Length == 0)
            return default;
        double margin = MarginStations * frame.ReceiverInterval;
        VisibleRange About(Func<Point, double> coordinate, int pixels) =>
            new(line.Unit.FromMetres(places.Min(coordinate) - margin), line.Unit.FromMetres(places.Max(coordinate) + margin), pixels);
        static PlotAxis? Cut(PlotAxis? axis, VisibleRange to) =>
            axis is null ? null : axis with { Min = to.From!.Value, Max = to.To!.Value };
        Viewport view = new(About(place => place.X, FigureSvg.Width), About(place => place.Y, Height));
        Figure map = MapPlot.Draw(line, view, new(""));
        return FigureSvg.Of(map with { X = Cut(map.X, view.X), Y = Cut(map.Y, view.Y) }, Height, $"The stars are to fire. {MapCaption}");
    }

    public Html TypicalRecord(IShotArchive? archive)
    {
        ShotSummary[] usable = [.. line.Shots.Where(shot => shot.IsUsable).OrderBy(shot => shot.Attributes.SignalToNoiseDb)];
        CheckedShot? median = usable.Length == 0 ? null : archive?.Read(usable[usable.Length / 2].Id);
        if (median is not { Record.Header: { Traces.IsEmpty: false, SampleCount: > 1 } })
            return default;
        Figure record = ShotPlots.Record(median, Viewport.Whole(FigureSvg.Width, 600), new("breaks=false")) with { Note = null };
        return Whole(Section("A typical record",
            FigureSvg.Of(record, 300, "Its signal to noise is the line's median. It has automatic gain.", greys: 21)));
    }

    public Html Vibrators()
    {
        VibratorLog log = line.Vibrators;
        var rows = log.Visits.SelectMany(visit => visit.Sweeps).GroupBy(sweep => sweep.Vibrator).OrderBy(sweeps => sweeps.Key)
            .Select(sweeps => (object[])
            [
                $"{sweeps.Key}", sweeps.Count(),
                .. SweepMeasure.All.Select(measure => Spelling.Number(Robust.Median(sweeps.Select(measure.Of)), 1)).Chunk(2)
                    .Select(pair => string.Join(" / ", pair)),
                sweeps.Count(sweep => log.Broken(sweep).Any()),
            ]);
        return !log.Vibrators.Any() ? default : Whole(Section("Vibrators",
            Table(["Vibrator ", "Sweeps ", "Phase (°) ", "Distortion (%) ", "Force (%) ", "Outside limits "], rows),
            Note("Each pair is the sweeps' average and their peak, as medians over the vibrator's own reports."),
            Draw(view => SourcePlots.Vibrators(line, view, new("attribute=limits")), 28 * Math.Max(log.Vibrators.Count(), 3),
                "A row of marks is a vibrator at fault, and a column is the ground.")));
    }

    public IEnumerable<Html> FoldAndModel(IShotArchive? archive)
    {
        if (line.Frame is not { } frame || line.Coverage.Bins.Count == 0)
            return [Section("Fold, stack and velocity", Note("There are none, since no shot has a position."))];
        Html fold = Section("Fold", frame.IsAreal ? DrawMap(380)
            : Draw(view => CoveragePlots.Fold(line, view), 130, $"Traces in each bin of {line.Unit.Describe(frame.BinWidth)}."));
        if (grid is null)
            return [fold, Section("Stack and velocity", Note("There is no velocity model yet."))];
        int behind = line.Refined is null ? line.Shots.Count(shot => shot.IsPlaced && shot.Id > grid.Image.NewestShotId) : 0;
        Html method = Note($"Method: {grid.Method}. Datum: {grid.Image.Datum}."
            + (behind == 0 ? "" : $" The model and the stack lack the last {Words.Count(behind, "shot")}."));
        return [fold, .. grid.Image.Volume is { } volume ? OfPatch(grid.Image, volume, method) : OfLine(grid.Image, method, archive)];
    }

    private IEnumerable<Html> OfLine(LineImage image, Html method, IShotArchive? archive)
    {
        // A compact report has room for only one stack.
        bool hasRoom = detail >= 1;
        bool hasSecond = hasRoom && image.Stack.Traces is [{ ElevationOnly: not null }, ..];
        yield return Section("Stack",
            DrawStack(view => SectionPlots.Stack(line, view), StackCaption),
            hasSecond ? DrawStack(view => SectionPlots.Stack(line, view, elevationOnly: true)) : default);
        if (hasRoom && !image.Stack.Traces.IsEmpty)
        {
            MigratedSection migrated = new(TimeMigration.Of(image, grid!.Frame.BinWidth), IsCurrent: true);
            yield return Section("Migrated stack",
                DrawStack(view => MigratedPlots.Stack(line with { Image = image with { Migrated = migrated } }, view), MigratedCaption));
        }
        if (image.Statics is { Stations.Count: > 0 } table)
        {
            bool showsFit = archive is not null && table.Section.Columns.Count > 0;
            yield return Section("Near surface and statics",
                DrawModel(view => RefractionPlots.Section(line, view), 170, ""),
                showsFit ? DrawModel(view => RefractionPlots.Section(line, view, showsRays: true), 110, "") : default,
                showsFit ? Draw(view => RefractionPlots.Times(archive!, line, view) with { Note = "a few shots" }, 190) : default,
                showsFit ? Draw(view => StaticsPlots.Misfit(line, view), 70) : default,
                Draw(view => StaticsPlots.Refractor(line, view), 70),
                Draw(view => StaticsPlots.Statics(line, view), 120, table.Comparison() is null ? "" : "They are to the flat datum."));
        }
        Html Velocity(string quantity, int height, string caption = "") =>
            DrawModel(view => SectionPlots.Velocity(line, view, quantity, inDepth: false), height, caption);
        yield return Section("Velocity and confidence", method,
            Velocity("interval", 190),
            Velocity("anomaly", 190, "It is against the line's background: red is slow and blue is fast."),
            Velocity("confidence", 130, Doubts(image.Model)),
            Medians(image.Model));
    }

    /// <summary>Cuts through the strongest body, or else through the middle and a third of the way down.</summary>
    private IEnumerable<Html> OfPatch(LineImage image, PatchVolume volume, Html method)
    {
        VelocityBody? body = line.Standing(AlertKind.Velocity).Select(alert => alert.Finding.Body).OfType<VelocityBody>()
            .MaxBy(one => Math.Abs(one.Delay));
        Cell bin = body is null ? volume.Bins.First.Moved(volume.Bins.Columns / 2, volume.Bins.Rows / 2)
            : volume.Bins.Nearest(volume.Grid.BinAt(volume.Grid.Local(body.Peak)));
        Point at = volume.Grid.CentreOfBin(bin);
        string place = $"along={line.Unit.FromMetres(at.X):F3}&across={line.Unit.FromMetres(at.Y):F3}"
            + $"&time={body?.PeakTime ?? image.Model.Time.Last / 3:F3}";
        Func<Viewport, Figure> Cut(string name, string quantity) =>
            view => VolumePlots.Draw(name, line, view, new($"{place}&quantity={quantity}"));
        const string Hatched = "It is hatched where confidence is low.";
        yield return Section("Velocity", method,
            Draw(Cut("time-slice", "anomaly"), 380, $"It is against the background: red is slow and blue is fast. {Hatched}"));
        yield return Section($"Inline {PatchGrid.Numbers(bin).Inline}",
            DrawStack(Cut("section", "stack"), StackCaption),
            DrawModel(Cut("section", "interval"), 190, Hatched),
            DrawModel(Cut("section", "confidence"), 130, Doubts(volume.Section(image, bin, isInline: true).Image.Model)));
    }

    private static Ruler CdpRuler(LineSnapshot line, ModelGrid grid)
    {
        IEnumerable<(double, double)> numbers = line.Coverage.Bins.Select(bin => bin.Number).DefaultIfEmpty()
            .Select(bin => (line.Unit.FromMetres(bin * grid.Frame.BinWidth), grid.Cdps.At(bin)));
        return Ruler.Through("CDP", whole: false, [.. numbers], tolerance: 0.5);
    }

    private static Html Draw(Func<Viewport, Figure> plot, int height, string caption = "") =>
        FigureSvg.Of(plot(Viewport.Whole(FigureSvg.Width, height)), height, caption);

    private Html DrawMap(int height) =>
        Draw(view => MapPlot.Draw(line, view, new("")), height, MapCaption);

    /// <summary>Without its marks, since a reader cannot move a label off the reflections that it covers.</summary>
    private Html DrawStack(Func<Viewport, Figure> plot, string caption = "")
    {
        Figure stack = plot(Viewport.Whole((int)(1200 * detail), (int)(1000 * detail)));
        return FigureSvg.Of(stack with { Marks = [] }, 360, caption, cdps, greys: detail < 1 ? 13 : 41);
    }

    private Html DrawModel(Func<Viewport, Figure> plot, int height, string caption) =>
        FigureSvg.Of(plot(Viewport.Whole((int)(600 * detail), (int)(200 * detail))), height, caption, cdps);

    private static string Doubts(VelocityModel model)
    {
        Doubt[] doubts = [.. model.Columns.SelectMany(column => column.Doubts)];
        string reasons = Spelling.List(doubts.Where(doubt => doubt != Doubt.None).CountBy(doubt => doubt)
            .OrderByDescending(pair => pair.Value)
            .Where(pair => pair.Value >= 0.005 * doubts.Length)
            .Select(pair => $"{Labels.Reason(pair.Key)} ({100.0 * pair.Value / doubts.Length:0}%)"));
        return "At 0 the model only repeats its background."
            + (reasons == "" ? "" : $" It is low for these reasons, by share of the section: {reasons}.");
    }

    private Html Medians(VelocityModel model)
    {
        double Median(Func<ModelColumn, float[]> quantity, double time) => Robust.Quantile(
            model.Columns.Select(column => (double)model.Time.Interpolate(quantity(column), time)), 0.5, QuantileRule.Lower);
        string Length(Func<ModelColumn, float[]> quantity, double time)
        {
            double value = line.Unit.FromMetres(Median(quantity, time));
            return Math.Abs(value) < 100 ? $"{value:0.0}" : $"{value:N0}";
        }
        string speed = $"({line.Unit.Symbol}/s) ";
        Html table = Table(
            ["Two-way time (s) ", $"Depth ({line.Unit.Symbol}) ", $"Interval {speed}", $"RMS {speed}", $"Stacking {speed}", "Confidence "],
            Ticks.Round(0, model.Time.Last, model.Time.Last / 11).Skip(1).Select(time => new object[]
            {
                $"{time:0.0#}", Length(c => c.Depth, time), Length(c => c.Interval, time), Length(c => c.Rms, time),
                Length(c => c.Stacking, time), $"{Median(c => c.Confidence, time):0.00}",
            }));
        return Of($"<figure>{table}<figcaption>Medians along the line.</figcaption></figure>");
    }
}
