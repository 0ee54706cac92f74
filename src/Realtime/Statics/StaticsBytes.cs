using Field.Acquisition;

namespace Field.Realtime.Statics;

/// <summary>A table as the imager's checkpoint holds it, so a change here needs a new checkpoint version.</summary>
internal static class StaticsBytes
{
    public static void Write(BinaryWriter writer, StaticsTable table)
    {
        writer.Write(table.Version);
        writer.Write(table.Datum.Flat ?? double.NaN);
        writer.Write(table.Datum.Nodes.Count);
        foreach ((int node, double elevation) in table.Datum.Nodes)
        {
            writer.Write(node);
            writer.Write(elevation);
        }
        writer.Write(table.Stations.Count);
        foreach (StationStatic station in table.Stations.Values)
        {
            Site site = station.Site;
            writer.Write(station.IsSource);
            writer.Write(site.Station?.Line ?? "");
            Station name = site.Station ?? new("", double.NaN);
            foreach (double value in (ReadOnlySpan<double>)[name.Point, name.Index, site.Position!.Value.X, site.Position.Value.Y,
                station.Along])
                writer.Write(value);
            foreach (float? value in (ReadOnlySpan<float?>)[site.Elevation, site.Depth, site.UpholeTime, site.WaterDepth, site.Static,
                station.Residual])
                writer.Write(value ?? float.NaN);
            foreach (StationFit fit in (ReadOnlySpan<StationFit>)[station.Fit, station.Before, station.After])
            {
                foreach (float value in (ReadOnlySpan<float>)[fit.Delay, fit.Weathering, fit.Refractor, fit.Weight])
                    writer.Write(value);
            }
        }
    }

    public static (int Version, Datum Datum, StationStatic[] Stations) Read(BinaryReader reader, Datum datum)
    {
        int version = reader.ReadInt32();
        datum = datum with
        {
            Flat = reader.ReadDouble() is var flat && double.IsNaN(flat) ? null : flat,
            Nodes = Enumerable.Range(0, reader.ReadInt32()).Select(_ => (Node: reader.ReadInt32(), Elevation: reader.ReadDouble())).ToList()
                .ToImmutableSortedDictionary(one => one.Node, one => one.Elevation),
        };
        List<StationStatic> stations = [];
        for (int count = reader.ReadInt32(); stations.Count < count;)
        {
            bool isSource = reader.ReadBoolean();
            Station name = new(reader.ReadString(), reader.ReadDouble(), (int)reader.ReadDouble());
            (Point place, double along) = (new(reader.ReadDouble(), reader.ReadDouble()), reader.ReadDouble());
            Site site = new()
            {
                Station = double.IsNaN(name.Point) ? null : name,
                Position = place,
                Elevation = Given(),
                Depth = Given(),
                UpholeTime = Given(),
                WaterDepth = Given(),
                Static = Given(),
            };
            float residual = reader.ReadSingle();
            stations.Add(new StationStatic(isSource, site, along, Fit()) { Before = Fit(), After = Fit(), Residual = residual });
        }
        return (version, datum, [.. stations]);

        float? Given() => reader.ReadSingle() is var value && float.IsNaN(value) ? null : value;

        StationFit Fit() => new(reader.ReadSingle(), reader.ReadSingle(), reader.ReadSingle(), reader.ReadSingle());
    }
}
