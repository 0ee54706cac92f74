using System.IO.Hashing;
using Field.Acquisition.Files;
using Field.Acquisition.Text;

namespace Field.Acquisition.Vibrators;

/// <summary>How far a report has been read. It is stored in job folders.</summary>
/// <param name="Sum">Of the bytes just before there, which shows whether the file has been written anew.</param>
internal readonly record struct ReportMark(long Bytes, int Lines, ulong Sum);

/// <param name="Fault">A line that could not be read, and why. The others are taken all the same.</param>
internal sealed record ReportPart(ReportMark Mark, ImmutableArray<SweepReport> Rows, string? Fault);

/// <summary>Reads a vibrator report as it grows: only its opening and what is new, so that the cost does not rise with the day.</summary>
internal static class ReportFile
{
    private const int OpeningBytes = 1 << 15, PartBytes = 1 << 18, SummedBytes = 256;

    private static readonly string[] Extensions = [".aps", ".vaps", ".cog", ".pss"];
    private static readonly string[] TextExtensions = [".txt", ".csv", ".tsv", ".asc", ".dat", ".log", ""];

    public static bool IsOne(string path)
    {
        string extension = Path.GetExtension(path).ToLowerInvariant();
        if (SharedFile.IsTemporary(Path.GetFileName(path)))
            return false;
        if (Extensions.Contains(extension))
            return true;
        return TextExtensions.Contains(extension) && SharedFile.Stamp(path).Length > 0
            && TextFile.Sniff(TextFile.ReadStart(path, OpeningBytes)) is { } lines
            && lines.Any(line => PssTable.IsHead(line) || IsSercel(line));
    }

    /// <summary>The next part of the file, whose mark is <paramref name="from"/> once there is no more.</summary>
    /// <param name="isAtRest">Nothing is being written, so a last line with no end is whole. The mark stays before it all the same.</param>
    /// <exception cref="BadInputException">It cannot be read, or is no text.</exception>
    public static ReportPart Read(string path, ReportMark from, bool isAtRest)
    {
        byte[] opening = TextFile.ReadStart(path, OpeningBytes);
        string? head = Array.Find(TextFile.LinesWithDamage(path, opening), PssTable.IsHead);
        if (head is not null && TextFile.IsDamaged(head))
            throw new BadInputException(path, $"the line of its columns' names: {TextFile.Damage}");
        int before = (int)Math.Min(from.Bytes, SummedBytes);
        byte[] bytes = TextFile.ReadStart(path, before + PartBytes, from.Bytes - before);
        if (from != default && (bytes.Length < before || Sum(bytes.AsSpan(0, before)) != from.Sum))
            return Read(path, default, isAtRest);

        int end = Math.Max(before, bytes.AsSpan().LastIndexOfAny((byte)'\n', (byte)'\r') + 1);
        // In little-endian UTF-16 a zero follows the line's end.
        end += end > before && end < bytes.Length && bytes[end] == 0 && opening is [0xFF, 0xFE, ..] or [not 0, 0, ..] ? 1 : 0;
        bool isLast = bytes.Length < before + PartBytes;
        if (end == before && !isLast)
            throw new BadInputException(path, $"line {from.Lines + 1} is too long for a vibrator report");
        string[] whole = TextFile.LinesWithDamage(path, bytes.AsSpan(before..end));
        string[] lines = isAtRest && isLast ? TextFile.LinesWithDamage(path, bytes.AsSpan(before)) : whole;

        List<SweepReport> rows = [];
        int damaged = Array.FindIndex(lines, TextFile.IsDamaged);
        string? fault = damaged < 0 ? null : $"line {from.Lines + damaged + 1}: {TextFile.Damage}";
        lines = [.. lines.Select(line => TextFile.IsDamaged(line) ? "" : line)];
        PssTable? table = head is null ? null : new(
            path, head, lines.Select((line, i) => from == default && i <= Array.IndexOf(lines, head) || line == head ? "" : line));
        foreach (TextRow row in table?.Rows.Select(row => row with { Line = row.Line - 1 })
            ?? lines.Select((line, i) => new TextRow(i + 1, [line], false)))
        {
            try
            {
                if ((table is null ? SercelReports.Read(row.Cells[0].TrimStart()) : table.Read(row)) is { } read)
                    rows.Add(read);
            }
            catch (FormatException wrong)
            {
                fault ??= $"line {from.Lines + row.Line}: {wrong.Message}";
            }
        }
        ReportMark mark = end == before ? from
            : new(from.Bytes + end - before, from.Lines + whole.Length - 1, Sum(bytes.AsSpan(Math.Max(0, end - SummedBytes)..end)));
        return new ReportPart(mark, [.. rows], fault);
    }

    private static ulong Sum(ReadOnlySpan<byte> bytes) => XxHash3.HashToUInt64(bytes);

    private static bool IsSercel(string line)
    {
        try
        {
            return SercelReports.Read(line.TrimStart()) is { Grid: not null };
        }
        catch (FormatException)
        {
            return false;
        }
    }
}
