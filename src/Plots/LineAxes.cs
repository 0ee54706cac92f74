using Field.Realtime.Alerts;
using Field.Realtime.Coverage;
using Field.Realtime.Engine;
using Field.Realtime.Frame;

namespace Field.Plots;

/// <summary>The axes and words that several plots share.</summary>
internal static class LineAxes
{
    public const string NoShot = "Waiting for the first shot.";

    /// <summary>Distance along the line over all its bins, labelled by station where there are stations.</summary>
    public static PlotAxis Along(LineSnapshot line, LineFrame frame)
    {
        IReadOnlyList<FoldBin> bins = line.Coverage.Bins;
        (double first, double last) = bins.Count == 0 ? (0, 0) : (bins[0].Number, bins[^1].Number);
        return Along(line, frame, (first - 0.5) * frame.BinWidth, (last + 0.5) * frame.BinWidth);
    }

    public static PlotAxis Along(LineSnapshot line, LineFrame frame, double from, double to) =>
        new("Along the line", line.Unit.Symbol, line.Unit.FromMetres(from), line.Unit.FromMetres(to))
        {
            Ruler = Stations(line, frame, from, to),
        };

    /// <summary>Shots in order of arrival from 1, labelled by record number.</summary>
    public static PlotAxis Records(LineSnapshot line) =>
        new("Shot", "", 0.5, line.Shots.Count + 0.5) { Ruler = Ruler.Counting("Record", line.Shots.Select(shot => shot.Ffid)) };

    public static string Speed(LineSnapshot line) => $"{line.Unit.Symbol}/s";

    public static string NoGeometry(LineSnapshot line) =>
        line.Shots.IsEmpty ? NoShot : "Waiting for positions: coordinates in the records, an SPS plan or a station table.";

    public static string NoModel(LineSnapshot line) => line.Frame switch
    {
        { IsAreal: true } when line.Image is not null => "This is a 3D patch. Its model and stack are in the Velocity view.",
        _ when line.Shots.IsEmpty => NoShot,
        null => NoGeometry(line),
        _ => "Waiting for enough fold to measure velocity.",
    };

    /// <summary>Those whose cause has not gone away, whatever the operator did with them.</summary>
    public static IEnumerable<Alert> Standing(this LineSnapshot line, AlertKind? kind = null) => line.Alerts
        .Where(alert => (kind is null || alert.Finding.Kind == kind) && alert.State is not (AlertState.Cleared or AlertState.Returned));

    /// <summary>A mark over each standing alert's stretch of line.</summary>
    public static IEnumerable<(Mark Mark, Finding Finding)> Marks(LineSnapshot line, AlertKind kind, string label) =>
        from alert in line.Standing(kind)
        let stretch = alert.Finding.Stretch
        where stretch is not null
        let mark = new Mark(label, ToneOf(alert.Finding), line.Unit.FromMetres(stretch.FromAlong), line.Unit.FromMetres(stretch.ToAlong))
        select (mark with { AlertId = alert.Id }, alert.Finding);

    private static Tone ToneOf(Finding finding) => finding.Severity switch
    {
        Severity.Alarm => Tone.Alarm,
        Severity.Warning => Tone.Warning,
        _ => Tone.Notice,
    };

    /// <summary>The frame's own station numbers, so that the axis agrees with the alerts' words.</summary>
    private static Ruler? Stations(LineSnapshot line, LineFrame frame, double from, double to)
    {
        if (frame.IsAreal || frame.StationAt(from) is null)
            return null;
        double[] corners = [from, .. frame.Stations.Marks.Select(mark => mark.Along).Where(along => along > from && along < to), to];
        return Ruler.Through(char.ToUpperInvariant(frame.StationWord[0]) + frame.StationWord[1..], whole: false,
            [.. corners.Select(along => (line.Unit.FromMetres(along), frame.StationAt(along)!.Value))], tolerance: 0.05);
    }
}
