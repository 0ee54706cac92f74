using Field.Acquisition;
using Field.Realtime.Coverage;
using Field.Realtime.Engine;

namespace Field.Plots;

/// <summary>What colours the map: a value for each bin, source or receiver that has one, and their scale.</summary>
/// <param name="OfBins">The values fill their bins. Otherwise each is a symbol.</param>
/// <param name="Sign">Times this, the worst value is the lowest. It is the one shown where several share a pixel.</param>
internal sealed record MapColour(IEnumerable<(Point At, double Value)> Values, ColourScale Scale, bool OfBins, int Sign)
{
    public static MapColour Of(LineSnapshot line, Query query)
    {
        CoverageMap map = line.Coverage;
        (double unit, string symbol) = (line.Unit.InMetres, line.Unit.Symbol);
        MapColour Ranged(string label, string of, IEnumerable<(Point? At, double Value)> all, bool ofBins, int sign)
        {
            IEnumerable<(Point At, double Value)> values =
                all.Where(one => one.At is not null && double.IsFinite(one.Value)).Select(one => (one.At!.Value, one.Value));
            IEnumerable<double> sample = values.Select(one => one.Value).DefaultIfEmpty();
            double least = sample.Min();
            return new(values, new(label, of, ColourMap.Viridis, least, Math.Max(sample.Max(), least + 0.1)), ofBins, sign);
        }
        MapColour Bins(string label, string of, Func<FoldBin, double> value, int sign) =>
            Ranged(label, of, map.Bins.Select(bin => ((Point?)bin.Centre, value(bin))), ofBins: true, sign);
        ShotAttribute[] ofShots = ShotAttribute.All(line.Unit);
        int highest = map.Bins.Select(bin => Math.Max(bin.Fold, bin.PlannedFold ?? 0)).Append(1).Max();
        string[] names = ["fold", "plan", "near", "far", "gap", "elevation", "statics", .. ofShots.Select(one => one.Name)];
        return query.Choice("colour", names) switch
        {
            "fold" => Bins("", "", bin => bin.Fold, 1) with
            {
                Scale = new("Fold", "", ColourMap.Viridis, 0, highest) { Whole = true },
            },
            "plan" => Bins("", "", bin => (bin.PlannedFold ?? map.NominalFold) is > 0 and int aim ? 100.0 * bin.Fold / aim : 100, 1) with
            {
                Scale = new(map.Bins.Any(bin => bin.PlannedFold is not null) ? "Of plan" : "Of nominal", "%", ColourMap.Viridis, 0, 100),
            },
            "near" => Bins("Nearest offset", symbol, bin => bin.NearOffset / unit, -1),
            "far" => Bins("Farthest offset", symbol, bin => bin.FarOffset / unit, 1),
            "gap" => Bins("Largest offset gap", symbol, bin => bin.OffsetGap / unit, -1),
            var name when Array.Find(ofShots, one => one.Name == name) is { } what => Ranged(what.Label, what.Unit,
                line.Shots.Where(shot => shot.IsPlaced).Select(shot => (shot.Source.Position, what.Of(shot.Attributes))), false, 1),
            "elevation" => Ranged(
                "Receiver elevation", symbol, map.Receivers.Select(site => (site.Position, site.Elevation / unit ?? double.NaN)), false, 1),
            _ => Ranged("Receiver static", "ms", line.Image?.Statics is not { } table ? []
                : table.AlongLine(isSource: false).Select(station => (station.Site.Position, 1000 * table.Own(station))), false, 1),
        };
    }
}
