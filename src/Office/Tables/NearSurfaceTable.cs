using Field.Realtime.Frame;
using Field.Realtime.Refraction;
using Field.Realtime.Statics;

namespace Field.Office.Tables;

/// <summary>A line's near-surface section, as a full grid of distance by depth below the surface, under all its stations.</summary>
internal static class NearSurfaceTable
{
    public static void Write(TextWriter writer, StaticsTable table, LineFrame frame)
    {
        var csv = new CsvWriter(writer, frame.Unit, "distance_m,depth_m,x,y,elevation_m,v_mps,rays,rock_mps");
        SectionGrid grid = table.Section.Grid;
        int first = (int)Math.Floor(table.Stations.Values.Min(station => station.Along) / grid.Spacing);
        int last = (int)Math.Ceiling(table.Stations.Values.Max(station => station.Along) / grid.Spacing);
        foreach ((int index, SectionColumn column) in table.Section.Run(first, last).Index())
        {
            double along = (first + index) * grid.Spacing;
            foreach ((int row, double depth) in grid.Depths.Index())
            {
                csv.Number(along, 3).Number(depth, 3).Place(frame.At(along)).Number(column.Elevation - depth, 3)
                    .Number(1 / (column.Rock[row] + column.Weathering[row]), 1).Number(column.Rays[row], 1).Number(1 / column.Rock[row], 1)
                    .EndRow();
            }
        }
    }
}
