using Field.Acquisition;
using Field.Realtime.Statics;

namespace Field.Office.Report;

/// <summary>The report's charts of the weathering and the statics.</summary>
internal sealed class StaticsFigures(StaticsTable table, SurveyUnit unit, Ruler along)
{
    public Html NearSurface()
    {
        var surface = Points(isSource: false, station => unit.FromMetres(station.Site.Elevation ?? 0));
        var bottom = Points(isSource: false, station => unit.FromMetres(table.Base(station)));
        var datum = Points(isSource: false, station => unit.FromMetres(table.Datum.At(station.Along)));
        return Chart($"Elevation ({unit.Symbol})", [.. surface, .. bottom, .. datum])
            .Line("surface", surface).Legend("surface", "Surface").Line("curve", bottom).Legend("curve", "Base of weathering")
            .Line("limit", datum).Legend("limit", "Datum")
            .Figure($"The weathering's velocity is {unit.Describe(table.Ground.WeatheringVelocity)}/s, {table.Ground.EvidenceWords}.");
    }

    public Html Refractor()
    {
        var speeds = Points(isSource: false, station => station.Fit.Weight > 0 ? unit.FromMetres(station.Fit.Refractor) : double.NaN);
        return !speeds.Any(point => double.IsFinite(point.Y)) ? default
            : Chart($"Velocity ({unit.Symbol}/s)", speeds, 70).Line("curve", speeds).Figure("The refractor's velocity.");
    }

    public Html Statics()
    {
        var receivers = Points(isSource: false, station => 1000 * table.Own(station));
        var sources = Points(isSource: true, station => 1000 * table.Own(station));
        (double X, double Y)[] supplied = [.. Points(isSource: false, Supplied).Concat(Points(isSource: true, Supplied))
            .Where(point => double.IsFinite(point.Y))];
        Plot plot = Chart("Static (ms)", [.. receivers, .. sources, .. supplied])
            .Line("curve", receivers).Legend("curve", "Receivers").Dots("dot", sources).Legend("dot", "Sources");
        return (supplied.Length == 0 ? plot : plot.Dots("dot supplied", supplied).Legend("dot supplied", "Supplied"))
            .Figure($"The box's statics to the flat datum. {table.Comparison()}");

        static double Supplied(StationStatic station) => 1000 * station.Site.Static ?? double.NaN;
    }

    /// <summary>At most one to a unit of the chart's width.</summary>
    private (double X, double Y)[] Points(bool isSource, Func<StationStatic, double> value) => [.. table.AlongLine(isSource)
        .Where(station => station.Along >= along.Start && station.Along <= along.End)
        .DistinctBy(station => (int)(Plot.Width * along.Share(station.Along))).Select(station => (station.Along, value(station)))];

    private Plot Chart(string title, (double X, double Y)[] points, double height = 120)
    {
        double[] values = [.. points.Select(point => point.Y).Where(double.IsFinite).DefaultIfEmpty()];
        double margin = Math.Max(1, (values.Max() - values.Min()) / 10);
        return new Plot(along, Ruler.Round(title, values.Min() - margin, values.Max() + margin, 4), height);
    }
}
