using Field.Office.Sections;
using Field.Office.Tables;
using Field.Realtime;

namespace Field.Office;

/// <summary>Which files an export holds.</summary>
internal static class ExportContents
{
    public static IEnumerable<ExportFile> Full(LineSnapshot line, ExportOptions options)
    {
        ModelGrid? grid = ModelGrid.Of(line);
        yield return ExportFile.Text("summary.json", "Counts, and what was inferred", w => LineJson.Write(w, LineJson.Summary(line, options)));
        yield return ExportFile.Text("alerts.json", "Every alert and its history", w => LineJson.Write(w, LineJson.Alerts(line)));
        yield return ExportFile.Text("fold.csv", "Fold of each bin", w => LineTables.Fold(w, line));
        yield return ExportFile.Text("traces.csv", "Faults of each trace", w => LineTables.Traces(w, line));
        yield return ExportFile.Text("shots.csv", "Attributes and verdict of each shot", w => LineTables.Shots(w, line));
        yield return ExportFile.Text("velocity.csv", "The velocity model", w => LineTables.Velocity(w, line, grid));
    }
}
