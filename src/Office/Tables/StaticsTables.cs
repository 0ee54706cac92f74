using System.Globalization;
using Field.Acquisition;
using Field.Realtime.Statics;

namespace Field.Office.Tables;

/// <summary>Each station's whole shift to the flat datum, as a table and as SPS point records.</summary>
internal sealed class StaticsTables(StaticsTable table, SurveyUnit unit)
{
    private double Flat => table.Datum.Flat ?? 0;

    /// <summary>SPS has no room for a station with no number.</summary>
    public bool FitsSps => table.Stations.Values.All(station => station.Site.Station is { Line.Length: <= 16 });

    public void Csv(TextWriter writer)
    {
        var csv = new CsvWriter(writer, unit, "kind,line,station,x,y,static_ms,elevation_m,datum_m,floating_datum_m,own_ms,supplied_ms,"
            + "weathering_ms,residual_ms,delay_ms,thickness_m,refractor_mps");
        foreach (StationStatic station in InOrder(isSource: true).Concat(InOrder(isSource: false)))
        {
            Site site = station.Site;
            bool isFitted = station.Fit.Weight > 0;
            csv.Text(station.IsSource ? "S" : "R").Station(site.Station).Place(site.Position)
                .Number(1000 * table.To(Flat, site, station.IsSource), 2)
                .Number(site.Elevation, 2).Number(table.Datum.Flat, 2)
                .Number(table.Datum.Flat is null ? null : table.Datum.At(station.Place), 2)
                .Number(1000 * table.Own(station), 2).Number(1000 * site.Static, 2)
                .Number(-1000 * station.Fit.Weathering, 2).Number(1000 * station.Residual, 2)
                .Number(isFitted ? 1000 * station.Fit.Delay : null, 2)
                .Number(isFitted ? station.Fit.Thickness : null, 2).Number(isFitted ? station.Fit.Refractor : null, 0).EndRow();
        }
    }

    /// <summary>In revision 2.1 where the lines are numbered, and otherwise in revision 0, which has room for their names.</summary>
    public void Sps(TextWriter writer, bool isSource)
    {
        bool isNumbered = table.Stations.Values.Select(station => station.Site.Station!.Value.Line).Distinct()
            .All(line => line.Length == 0 || (line.Length <= 7 && double.TryParse(line, CultureInfo.InvariantCulture, out _)));
        void Head(string code, string name, string value) => writer.Write($"{code,-4}{name,-28}{value + ";",-48}\n");
        Head("H00", "SPS format version number", isNumbered ? "SPS 2.1" : "SPS001");
        Head("H20", "Description of grid units", unit == SurveyUnit.Metres ? "METRES" : "FEET");
        Head("H26", "PRELIMINARY field statics", $"ms to the datum at {unit.Describe(table.Datum.Velocity)}/s");
        foreach (StationStatic station in InOrder(isSource))
        {
            Site site = station.Site;
            (string line, double point, int index) = site.Station!.Value;
            string name = isNumbered
                ? $"{Field(line.Length == 0 ? 1 : double.Parse(line, CultureInfo.InvariantCulture), 10, 2)}{Field(point, 10, 2)}  "
                + $"{index % 10}"
                : $"{Spelling.Plain(line, 16),-16}{Field(point, 8, point % 1 == 0 ? 0 : 2)}{index % 10}";
            writer.Write($"{(isSource ? 'S' : 'R')}{name}  {Field(1000 * table.To(Flat, site, isSource), 4, 0)}{Length(site.Depth, 4)}"
                + $"{Field(table.Datum.Flat / unit.InMetres, 4, 0)}{Field(isSource ? 1000 * site.UpholeTime : null, 2, 0)}"
                + $"{Length(null, isNumbered ? 6 : 4)}{Length(site.Position?.X, 9)}"
                + $"{Length(site.Position?.Y, 10)}{Length(site.Elevation, 6)}{"",9}\n");
        }
    }

    /// <summary>A number gives up its decimals to fit, and one that still does not is left blank.</summary>
    private static string Field(double? value, int width, int decimals) =>
        (Enumerable.Range(0, value is null ? 0 : decimals + 1).Reverse()
            .Select(digits => (value!.Value + 0).ToString($"F{digits}", CultureInfo.InvariantCulture))
            .FirstOrDefault(text => text.Length <= width) ?? "").PadLeft(width);

    private string Length(double? metres, int width) => Field(metres / unit.InMetres, width, 1);

    private IEnumerable<StationStatic> InOrder(bool isSource) => table.Stations.Values.Where(station => station.IsSource == isSource)
        .OrderBy(station => station.Site.Station?.Line, StringComparer.Ordinal)
        .ThenBy(station => station.Site.Station?.Point ?? station.Along);
}
