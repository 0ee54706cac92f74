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

    /// <summary>Empty where it does not float.</summary>
    public ImmutableSortedDictionary<int, double> Nodes { get; init; } = ImmutableSortedDictionary<int, double>.Empty;

    /// <summary>Whether it ever leaves the flat one.</summary>
    public bool Floats => Nodes.Values.Any(elevation => elevation != Flat);

    /// <summary>The floating datum's elevation.</summary>
    public double At(double along)
    {
        int node = (int)Math.Floor(along / Spacing);
        return Nodes.IsEmpty ? Flat ?? 0 : double.Lerp(Node(node), Node(node + 1), (along / Spacing) - node);

        double Node(int number) =>
            Nodes.TryGetValue(number, out double elevation) ? elevation : Nodes.MinBy(other => Math.Abs((long)other.Key - number)).Value;
    }

    /// <summary>Two-way seconds to add to a time on the floating datum, to have it on the flat one.</summary>
    public double ToFlat(double along) => 2 * ((Flat ?? 0) - At(along)) / Velocity;
}
