using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Frame;
using Field.Realtime.Semblance;

namespace Field.Realtime.Velocity;

/// <summary>Where a finding lies: between two stations of a line, or within an outline about a bin of a patch.</summary>
/// <param name="Words">To follow "at" in a sentence.</param>
internal sealed record Region(Stretch Stretch, Area? Area, string Words)
{
    /// <param name="places">At least one in each supergather that it covers.</param>
    public static Region Of(GatherLayout layout, Bounds bounds, IEnumerable<Point> places, Point centre)
    {
        if (!layout.IsAreal)
            return new(layout.StretchOf(bounds), null, layout.Frame.Describe(bounds.From.X, bounds.To.X));
        Area area = Area.Of(layout.Grid, [.. places.Select(layout.Grid.CellAt).Distinct()], centre);
        double diameter = Math.Round(2 * Math.Sqrt(area.SquareMetres / Math.PI) / layout.Width) * layout.Width;
        string words = $"{PatchGrid.Describe(layout.Grid.BinAt(centre))}, {layout.Frame.Unit.Describe(diameter)} across";
        return new(layout.StretchOf(bounds), area, words);
    }
}
