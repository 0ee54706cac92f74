using Field.Realtime;
using Field.Realtime.Alerts;
using Field.Realtime.Coverage;

namespace Field.Display.Web.Plots;

/// <summary>The axes and words that several plots share.</summary>
internal static class LineAxes
{
    public const string NoShot = "Waiting for the first shot.";

    /// <summary>Distance along the line over all its bins, labelled by station where the receivers have stations.</summary>
    public static PlotAxis Along(LineSnapshot line, LineFrame frame)
    {
        IReadOnlyList<FoldBin> bins = line.Coverage.Bins;
        (double first, double last) = bins.Count == 0 ? (0, 0) : (bins[0].Number, bins[^1].Number);
        return Along(line, frame, (first - 0.5) * frame.BinWidth, (last + 0.5) * frame.BinWidth);
    }

    public static PlotAxis Along(LineSnapshot line, LineFrame frame, double from, double to) =>
        new("Along the line", line.Unit.Symbol, line.Unit.FromMetres(from), line.Unit.FromMetres(to)) { Ruler = Stations(line, frame) };

    /// <summary>Shots in order of arrival from 1, labelled by record number.</summary>
    public static PlotAxis Records(LineSnapshot line) =>
        new("Shot", "", 0.5, line.Shots.Count + 0.5) { Ruler = Ruler.Counting("Record", line.Shots.Select(shot => shot.Ffid)) };

    public static string Speed(LineSnapshot line) => $"{line.Unit.Symbol}/s";

    public static string NoGeometry(LineSnapshot line) =>
        line.Shots.IsEmpty ? NoShot : "Waiting for positions: coordinates in the records, an SPS plan or a station table.";

    public static string NoModel(LineSnapshot line) => line.Frame switch
    {
        { IsAreal: true } => "This is a 3D patch. The velocity model and the stack are for 2D lines.",
        _ when line.Shots.IsEmpty => NoShot,
        null => NoGeometry(line),
        _ => "Waiting for enough fold to measure velocity.",
    };

    public static IEnumerable<Finding> Open(LineSnapshot line, AlertKind kind) => line.Alerts
        .Where(alert => alert.Finding.Kind == kind && alert.State is not (AlertState.Cleared or AlertState.Returned))
        .Select(alert => alert.Finding);

    public static Tone ToneOf(Finding finding) => finding.Severity switch
    {
        Severity.Alarm => Tone.Alarm,
        Severity.Warning => Tone.Warning,
        _ => Tone.Notice,
    };

    /// <summary>Null unless station numbers run one way along the line, which those of several receiver lines do not.</summary>
    private static Ruler? Stations(LineSnapshot line, LineFrame frame)
    {
        if (frame.IsAreal)
            return null;
        var stations = new List<(double At, double Value)>();
        var numbered = line.Coverage.Receivers.Where(site => site is { Position: not null, Station: not null }).DistinctBy(site => site.Station!.Value.Point);
        foreach (var site in numbered.OrderBy(site => site.Station!.Value.Point))
            stations.Add((line.Unit.FromMetres(frame.Along(site.Position!.Value)), site.Station!.Value.Point));
        if (stations.Count < 2)
            return null;
        if (stations[0].At > stations[^1].At)
            stations.Reverse();

        // A few stations may be surveyed out of order; they are passed over.
        var ordered = new List<(double At, double Value)> { stations[0] };
        foreach (var station in stations)
        {
            if (station.At > ordered[^1].At)
                ordered.Add(station);
        }
        return ordered.Count >= Math.Max(2, 0.9 * stations.Count) ? Ruler.Through("Station", whole: false, ordered, tolerance: 0.1) : null;
    }
}
