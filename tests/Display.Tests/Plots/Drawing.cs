using Field.Plots;

namespace Field.Display.Tests.Plots;

/// <summary>Asks for figures and reads them as the page does.</summary>
internal static class Drawing
{
    public static Task<Figure> DrawAsync(this TestLine line, string name, string query = "") =>
        new PlotCatalogue(line).DrawAsync(name, query);

    public static async Task<Figure> DrawAsync(this PlotCatalogue plots, string name, string query = "")
    {
        var request = new Query(query);
        Figure figure;
        do
            figure = await plots.DrawAsync(name, request, default);
        while (figure.Partial);
        return figure;
    }

    public static int CellAt(this Raster raster, double x, double y) =>
        (new Partition(raster.X0, raster.X1, raster.Columns).IndexOf(x) * raster.Rows) + new Partition(raster.Y0, raster.Y1, raster.Rows)
            .IndexOf(y);

    public static double At(this Figure figure, double x, double y) => figure.Raster!.ValueAt(figure.Raster.CellAt(x, y));

    public static Series Named(this Figure figure, string name) => figure.Series.Single(series => series.Name == name);

    public static double YAt(this Series series, double x) => series.X.Zip(series.Y).MinBy(point => Math.Abs(point.First - x)).Second;
}
