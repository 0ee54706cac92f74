namespace Field.Acquisition.Geometry;

internal static class Groups
{
    /// <summary>As <c>ToLookup</c>, in a collection that can be saved with the line.</summary>
    public static Dictionary<TKey, T[]> Grouped<T, TKey>(this IEnumerable<T> items, Func<T, TKey> keyOf) where TKey : notnull =>
        items.GroupBy(keyOf).ToDictionary(group => group.Key, group => group.ToArray());
}
