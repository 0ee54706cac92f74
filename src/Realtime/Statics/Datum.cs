using System.Text.Json.Serialization;
using Field.Acquisition;
using Field.Realtime.Frame;

namespace Field.Realtime.Statics;

/// <summary>
/// The elevations of time zero. The cube and the model are on a floating datum, which is level under each midpoint and follows the
/// smoothed surface. Exports are moved to the flat one. A refined model stores this, so its property names are fixed.
/// </summary>
/// <param name="Flat">Null where the records give no elevations, and time zero is the surface.</param>
/// <param name="Velocity">Of the rock that replaces the weathering and the air.</param>
internal sealed record Datum(double? Flat, double Velocity)
{
    /// <summary>Metres between the floating datum's nodes.</summary>
    public double Spacing { get; init; } = 1;

    /// <summary>Elevations by their keys in the <see cref="Grid"/>. Empty where it does not float.</summary>
    public ImmutableSortedDictionary<int, double> Nodes { get; init; } = ImmutableSortedDictionary<int, double>.Empty;

    /// <summary>Whether it ever leaves the flat one.</summary>
    public bool Floats => Nodes.Values.Any(elevation => elevation != Flat);

    /// <summary>Its nodes cover an area. Only lines are refined, so this is never stored.</summary>
    [JsonIgnore]
    public bool IsAreal { get; init; }

    [JsonIgnore]
    public NodeGrid Grid => new(default, new(Spacing, IsAreal ? Spacing : 0));

    /// <summary>The floating datum's elevation, at so many metres along and across.</summary>
    public double At(Point place)
    {
        if (Nodes.IsEmpty)
            return Flat ?? 0;
        Span<(Cell Node, double Weight)> corners = NodeGrid.Corners(Grid.IndexOf(place), stackalloc (Cell, double)[4]);

        // Counted from one corner, so that level nodes give exactly their level.
        double first = ElevationOf(corners[0].Node), rise = 0;
        foreach ((Cell node, double weight) in corners[1..])
            rise += weight * (ElevationOf(node) - first);
        return first + rise;
    }

    /// <summary>On a line.</summary>
    public double At(double along) => At(new Point(along, 0));

    /// <summary>Two-way seconds to add to a time on the floating datum, to have it on the flat one.</summary>
    public double ToFlat(Point place) => 2 * ((Flat ?? 0) - At(place)) / Velocity;

    private double ElevationOf(Cell node) => Nodes.TryGetValue(Grid.KeyOf(node), out double elevation) ? elevation : Nearest(node);

    private double Nearest(Cell node) => Nodes.MinBy(other =>
    {
        Cell known = Grid.NodeOf(other.Key);
        return Math.Abs((long)known.Column - node.Column) + Math.Abs((long)known.Row - node.Row);
    }).Value;
}
