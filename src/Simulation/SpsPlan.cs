using System.Text;
using Field.Acquisition;

namespace Field.Simulation;

/// <summary>A land line's plan as SPS revision 2.1, skipped shots included.</summary>
internal static class SpsPlan
{
    /// <summary>The source, receiver and relation files, by extension.</summary>
    public static (string Extension, string Text)[] Of(SimulatedLine line)
    {
        if (line.Spread == SpreadKind.Streamer)
            throw new ArgumentException("SPS cannot describe a streamer, whose receivers have no stations.", nameof(line));
        string header = $"{"H00 SPS format version number",-32}{"SPS 2.1;",-48}\n"
            + $"{"H20 Description of grid units",-32}{(line.Unit == SurveyUnit.Metres ? "METRES;" : "FEET;"),-48}\n"
            + $"{"H201Factor to metre",-32}{$"{line.Unit.InMetres,14:0.00000000}",-48}\n";
        StringBuilder sources = new(header), receivers = new(header), relations = new(header);
        Dictionary<Station, Site> stations = [];
        SimulatedLine surveyed = line with { HasCoordinates = true };
        for (int shot = 0; shot < line.ShotCount; shot++)
        {
            ShotHeader planned = surveyed.Header(shot);
            sources.Append(PointRecord('S', line.Fleet is null ? "E1" : "V1", planned.Source, line.Unit));
            Station[] spread = [.. planned.Traces.Select(trace => trace.Receiver.Station!.Value)];
            for (int i = 0, first = 0; i < spread.Length; i++)
            {
                stations[spread[i]] = planned.Traces[i].Receiver;
                if (i + 1 < spread.Length && spread[i + 1] == spread[i] with { Point = spread[i].Point + 1 })
                    continue;
                relations.Append(Relation(planned, first, i));
                first = i + 1;
            }
        }
        foreach (var (_, site) in stations.OrderBy(pair => (pair.Key.Line.Length, pair.Key.Line, pair.Key.Point)))
            receivers.Append(PointRecord('R', "G1", site, line.Unit));
        return [("sps", sources.ToString()), ("rps", receivers.ToString()), ("xps", relations.ToString())];
    }

    private static string Name(Station station) => $"{station.Line + ".00",10}{station.Point,10:0.00}";

    private static string Relation(ShotHeader shot, int first, int last) =>
        $"X{1,6}{shot.Ffid,8}11{Name(shot.Source.Station!.Value)}1{first + 1,5}{last + 1,5}1"
        + $"{Name(shot.Traces[first].Receiver.Station!.Value)}{shot.Traces[last].Receiver.Station!.Value.Point,10:0.00}1\n";

    private static string PointRecord(char kind, string code, Site site, SurveyUnit unit)
    {
        // A value that is too wide for its field gives up its decimal.
        string Length(double? metres, int width) =>
            ($"{metres / unit.InMetres:0.0}" is var text && text.Length <= width ? text : $"{metres / unit.InMetres:0}").PadLeft(width);
        string uphole = site.UpholeTime is < 0.0995f and var time ? $"{time * 1000,2:0}" : "  ";
        return $"{kind}{Name(site.Station!.Value)}  1{code}    {Length(site.Depth, 4)}    {uphole}      "
            + $"{Length(site.Position?.X, 9)}{Length(site.Position?.Y, 10)}{Length(site.Elevation, 6)}         \n";
    }
}
