namespace Field.Realtime.Refinement;

/// <summary>The methods behind <c>refine --method</c>, quickest first.</summary>
internal static class RefineMethods
{
    public static ImmutableArray<IRefineMethod> All { get; } =
    [
        new Dix.DixMethod(),
        new Flatten.FlattenMethod(),
        new Traveltime.TraveltimeMethod(),
        new Dso.DsoMethod(),
        new Migration.MigrationMethod(),
    ];

    public static string Names => string.Join(", ", All.Select(method => method.Name));

    public static IRefineMethod? Find(string name) =>
        All.FirstOrDefault(method => method.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
}
