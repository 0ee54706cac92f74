using System.Globalization;

namespace Field.Office;

/// <summary>How every exported file spells numbers and names.</summary>
internal static class Spelling
{
    /// <summary>Characters that hold any number: the largest has 309 digits.</summary>
    public const int NumberRoom = 320;

    private static ReadOnlySpan<long> PowersOfTen => [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000];

    /// <summary>With no trailing zeros, exponent or negative zero; empty where it is not finite.</summary>
    public static string Number(double value, int decimals) => new(Number(value, decimals, stackalloc char[NumberRoom]));

    /// <summary>The same within <paramref name="room"/>. Tables have millions, and a format string is slow to follow.</summary>
    public static ReadOnlySpan<char> Number(double value, int decimals, Span<char> room)
    {
        const double FifteenDigits = 1e15;
        if (!double.IsFinite(value))
            return [];
        double rounded = Math.Round(value, decimals) + 0.0;
        if (decimals >= PowersOfTen.Length || Math.Abs(rounded) * PowersOfTen[decimals] >= FifteenDigits)
            return rounded.TryFormat(room, out int length, "0.######", CultureInfo.InvariantCulture) ? room[..length] : [];
        long digits = (long)Math.Round(Math.Abs(rounded) * PowersOfTen[decimals]);
        for (; decimals > 0 && digits % 10 == 0; decimals--)
            digits /= 10;
        int start = room.Length;
        for (int place = 0; digits > 0 || place <= decimals; place++)
        {
            if (place == decimals && place > 0)
                room[--start] = '.';
            room[--start] = (char)('0' + (digits % 10));
            digits /= 10;
        }
        if (rounded < 0)
            room[--start] = '-';
        return room[start..];
    }

    public static string Capital(string text) => text.Length == 0 ? text : char.ToUpperInvariant(text[0]) + text[1..];

    /// <summary>Such as "a, b and c", or "a, b and 5 more".</summary>
    public static string List(IEnumerable<string> items, int most = 6)
    {
        string[] all = [.. items], shown = all.Length > most ? [.. all[..(most - 1)], $"{all.Length - most + 1} more"] : all;
        return shown.Length < 2 ? string.Concat(shown) : $"{string.Join(", ", shown[..^1])} and {shown[^1]}";
    }

    /// <summary>Neighbouring numbers as ranges.</summary>
    public static IEnumerable<string> Runs(IEnumerable<int> numbers) => numbers.Distinct().Order().Index()
        .GroupBy(number => (long)number.Item - number.Index, number => number.Item)
        .Select(run => run.Count() == 1 ? $"{run.First()}" : $"{run.First()}–{run.Last()}");

    public static string Name<T>(T value) where T : struct, Enum => value.ToString().ToLowerInvariant();

    /// <summary>The user's text as one line of printable ASCII, for card images and headers that another program parses.</summary>
    public static string Plain(string text, int most = 60) =>
        string.Concat(text.Take(most).Select(c => char.IsAsciiLetterOrDigit(c) || " .,:_+()/%-".Contains(c) ? c : '_'));

    /// <summary>The user's text as a file name that FAT and NTFS accept too.</summary>
    public static string FileName(string text)
    {
        string name = string.Concat(text.Take(60).Select(c => char.IsLetterOrDigit(c) || c is '-' or '_' ? c : '_')).TrimStart('-');
        return name.Length > 0 ? name : "line";
    }
}
