namespace Field.Acquisition.Geometry;

internal static class Sorted
{
    /// <summary>In a list that is sorted by a key, the index of the first item whose key is not below a value; else the count.</summary>
    public static int FirstNotBelow<T>(IReadOnlyList<T> items, Func<T, double> keyOf, double value)
    {
        int low = 0, high = items.Count;
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = keyOf(items[middle]) < value ? (middle + 1, high) : (low, middle);
        }
        return low;
    }
}
