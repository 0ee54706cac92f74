using System.Globalization;

namespace Field.Office;

/// <summary>How every exported file spells numbers and names.</summary>
internal static class Words
{
    /// <summary>With no trailing zeros, exponent or negative zero; empty where it is not finite.</summary>
    public static string Number(double value, int decimals) =>
        double.IsFinite(value) ? (Math.Round(value, decimals) + 0.0).ToString("0.######", CultureInfo.InvariantCulture) : "";

    public static string Name<T>(T value) where T : struct, Enum => value.ToString().ToLowerInvariant();

    public static IEnumerable<string> Names<T>(T flags) where T : struct, Enum =>
        Enum.GetValues<T>().Where(flag => !flag.Equals(default(T)) && flags.HasFlag(flag)).Select(Name);

    /// <summary>The user's text as one line of printable ASCII, for card images and headers that another program parses.</summary>
    public static string Plain(string text, int most = 60) =>
        string.Concat(text.Take(most).Select(c => char.IsAsciiLetterOrDigit(c) || " .,:_+()/%-".Contains(c) ? c : '_'));

    /// <summary>The user's text as a file name that FAT and NTFS accept too.</summary>
    public static string FileName(string text) =>
        string.Concat(text.Take(60).Select(c => char.IsLetterOrDigit(c) || c is '-' or '_' ? c : '_')).TrimStart('-') is { Length: > 0 } name
            ? name
            : "line";
}
