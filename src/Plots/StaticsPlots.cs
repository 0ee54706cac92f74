using Field.Realtime.Engine;
using Field.Realtime.Statics;

namespace Field.Plots;

/// <summary>The weathering and the statics, along the line.</summary>
internal static class StaticsPlots
{
    public static Figure NearSurface(LineSnapshot line, Viewport view) => Draw("Near surface", line, view, (table, stations) =>
    {
        Series Curve(string name, SeriesStyle style, Tone tone, Func<StationStatic, double> metres) => Series.Of(name, style, tone,
            stations(false).Select(station => (line.Unit.FromMetres(station.Along), line.Unit.FromMetres(metres(station)))));
        return new Figure("Near surface")
        {
            Note = $"weathering at {line.Unit.Describe(table.Ground.WeatheringVelocity)}/s, {table.Ground.EvidenceWords}",
            Y = Span("Elevation", line.Unit.Symbol, table.AlongLine(isSource: false)
                .SelectMany(station => new[] { station.Site.Elevation ?? 0, station.Base, table.Datum.At(station.Place) })
                .Select(line.Unit.FromMetres)),
            Series =
            [
                Curve("Surface", SeriesStyle.Line, Tone.Ink, station => station.Site.Elevation ?? 0),
                Curve("Base of weathering", SeriesStyle.Line, Tone.Accent, station => station.Base),
                Curve("Datum", SeriesStyle.Dashed, Tone.Muted, station => table.Datum.At(station.Place)),
            ],
        };
    });

    public static Figure Refractor(LineSnapshot line, Viewport view) => Draw("Refractor", line, view, (table, stations) =>
    {
        double Speed(StationStatic station) => station.Fit.Weight > 0 ? line.Unit.FromMetres(station.Fit.Refractor) : double.NaN;
        double[] speeds = [.. table.AlongLine(isSource: false).Select(Speed)];
        var curve = stations(false).Select(station => (line.Unit.FromMetres(station.Along), Speed(station)));
        return new Figure("Refractor's velocity")
        {
            Empty = speeds.Any(double.IsFinite) ? null : "The first breaks show no refractor.",
            Y = Span("Velocity", LineAxes.Speed(line), speeds),
            Series = [Series.Of("", SeriesStyle.Line, Tone.Accent, curve)],
        };
    });

    public static Figure Misfit(LineSnapshot line, Viewport view) => Draw("Misfit", line, view, (table, stations) =>
    {
        Series Symbols(string name, SeriesStyle style, Tone tone, bool isSource) => Series.Of(name, style, tone, stations(isSource)
            .Where(station => station.Fit.Weight > 0 && float.IsFinite(station.Fit.Misfit))
            .Select(station => (line.Unit.FromMetres(station.Along), 1000.0 * station.Fit.Misfit)));
        Series[] all = [Symbols("Receivers", SeriesStyle.Dot, Tone.Accent, false), Symbols("Sources", SeriesStyle.Cross, Tone.Ink, true)];
        return new Figure("Misfit by station")
        {
            Empty = all[0].X.Length > 0 ? null : "No first breaks are fitted here.",
            Note = all[0].X.Length > 0 ? $"the section {table.Section.Describe(line.Frame!)}" : null,
            Y = Span("Misfit", "ms", all.SelectMany(series => series.Y)) with { Min = 0 },
            Series = all,
        };
    });

    public static Figure Statics(LineSnapshot line, Viewport view) => Draw("Statics", line, view, (table, stations) =>
    {
        Series Symbols(string name, SeriesStyle style, Tone tone, IEnumerable<StationStatic> some, Func<StationStatic, double?> seconds) =>
            Series.Of(name, style, tone, some.Where(station => seconds(station) is not null)
                .Select(station => (line.Unit.FromMetres(station.Along), 1000 * seconds(station)!.Value)));
        Series[] all =
        [
            Symbols("Receivers", SeriesStyle.Line, Tone.Accent, stations(false), station => table.Own(station)),
            Symbols("Sources", SeriesStyle.Dot, Tone.Ink, stations(true), station => table.Own(station)),
            Symbols("Supplied", SeriesStyle.Cross, Tone.Warning, [.. stations(false), .. stations(true)], station => station.Site.Static),
        ];
        return new Figure("Statics")
        {
            Note = table.Comparison() ?? "to the flat datum",
            Y = Span("Static", "ms",
                table.Stations.Values.SelectMany(station => new[] { 1000 * table.Own(station), 1000 * station.Site.Static ?? double.NaN })),
            Series = [.. all.Where(series => series.X.Length > 0)],
        };
    });

    /// <param name="draw">Takes the table, and what gives its sources or receivers in view, at most one to a pixel.</param>
    private static Figure Draw(
        string title, LineSnapshot line, Viewport view, Func<StaticsTable, Func<bool, IEnumerable<StationStatic>>, Figure> draw)
    {
        if (line is not { Frame: { } frame, Image: { } image })
            return new Figure(title) { Empty = LineAxes.NoModel(line) };
        if (image.Statics is not { Stations.Count: > 0 } table)
            return new Figure(title) { Empty = "A line at sea has no statics." };
        double from = table.Stations.Values.Min(station => station.Along) - table.BinWidth;
        double to = table.Stations.Values.Max(station => station.Along) + table.BinWidth;
        Partition pixels = view.X.Cover(line.Unit.FromMetres(from), line.Unit.FromMetres(to), line.Unit.FromMetres(table.BinWidth) / 4);
        int PixelOf(StationStatic station) => pixels.IndexOf(line.Unit.FromMetres(station.Along));
        return draw(table, isSource => table.AlongLine(isSource).DistinctBy(PixelOf)) with { X = LineAxes.Along(line, frame, from, to) };
    }

    public static PlotAxis Span(string label, string unit, IEnumerable<double> values)
    {
        double[] finite = [.. values.Where(double.IsFinite).DefaultIfEmpty()];
        double margin = Math.Max(1, (finite.Max() - finite.Min()) / 8);
        return new(label, unit, finite.Min() - margin, finite.Max() + margin);
    }
}
