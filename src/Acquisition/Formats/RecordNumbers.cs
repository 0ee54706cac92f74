using System.Globalization;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;

namespace Field.Acquisition.Formats;

/// <summary>Numbers for records that have none. They are the same at every reading, and unlikely to be another record's.</summary>
internal static partial class RecordNumbers
{
    public static int StandIn(string? fileName, string? recordName, int ordinal, IReadOnlyList<ReadOnlyMemory<float>> samples)
    {
        if ((FromName(recordName) ?? (ordinal == 0 ? FromName(fileName) : null)) is { } named)
            return named;
        if (fileName is null)
            return 1_000_000_000 + (int)(Fingerprint(samples) % 1_000_000_000);
        int block = (int)(XxHash3.HashToUInt64(Encoding.UTF8.GetBytes(LastPart(fileName))) % 90_000);
        return (10_000 + block) * 10_000 + ordinal + 1;
    }

    /// <summary>For a shot that is known only by where its source stood.</summary>
    public static int StandIn(Point source) =>
        1_000_000_000 + (int)(XxHash3.HashToUInt64(MemoryMarshal.AsBytes([source.X, source.Y])) % 1_000_000_000);

    public static ulong Fingerprint(IReadOnlyList<ReadOnlyMemory<float>> samples)
    {
        var hash = new XxHash3();
        foreach (ReadOnlyMemory<float> trace in samples)
            hash.Append(MemoryMarshal.AsBytes(trace.Span));
        return hash.GetCurrentHashAsUInt64();
    }

    /// <summary>A short last number may be a version or a counter that restarts, so then all the name's digits are used.</summary>
    private static int? FromName(string? path)
    {
        if (path is null)
            return null;
        MatchCollection runs = Digits().Matches(Extension().Replace(LastPart(path), ""));
        if (runs.Count == 0)
            return null;
        string digits = runs[^1].Length is >= 3 and <= 6 ? runs[^1].Value : string.Concat(runs.Select(run => run.Value));
        return int.Parse(digits.AsSpan(Math.Max(digits.Length - 9, 0)), CultureInfo.InvariantCulture);
    }

    /// <summary>Recorders write Windows paths.</summary>
    private static string LastPart(string path) => path[(path.LastIndexOfAny(['/', '\\']) + 1)..];

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();

    [GeneratedRegex(@"\.[A-Za-z][A-Za-z0-9]*$")]
    private static partial Regex Extension();
}
