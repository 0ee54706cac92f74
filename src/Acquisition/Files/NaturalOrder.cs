namespace Field.Acquisition.Files;

/// <summary>Numbers in names count as numbers: shot9 comes before shot10.</summary>
internal sealed class NaturalOrder : IComparer<string>
{
    public static NaturalOrder Instance { get; } = new();

    public int Compare(string? left, string? right)
    {
        ReadOnlySpan<char> a = left, b = right;
        while (!a.IsEmpty && !b.IsEmpty)
        {
            int digitsA = CountDigits(a), digitsB = CountDigits(b), order;
            if (digitsA > 0 && digitsB > 0)
            {
                ReadOnlySpan<char> x = a[..digitsA].TrimStart('0'), y = b[..digitsB].TrimStart('0');
                order = x.Length != y.Length ? x.Length - y.Length : x.SequenceCompareTo(y);
            }
            else
            {
                order = char.ToLowerInvariant(a[0]) - char.ToLowerInvariant(b[0]);
                digitsA = 1;
                digitsB = 1;
            }
            if (order != 0)
                return order;
            a = a[digitsA..];
            b = b[digitsB..];
        }
        return a.Length != b.Length ? a.Length - b.Length : string.CompareOrdinal(left, right);
    }

    private static int CountDigits(ReadOnlySpan<char> text) =>
        text.IndexOfAnyExceptInRange('0', '9') is >= 0 and var end ? end : text.Length;
}
