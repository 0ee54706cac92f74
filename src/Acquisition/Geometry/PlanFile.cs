using Field.Acquisition.Files;
using Field.Acquisition.Text;
using Field.Acquisition.Vibrators;

namespace Field.Acquisition.Geometry;

/// <summary>An SPS file or a station table, as it was saved. The name is for messages, and tells what a table lists.</summary>
internal sealed record PlanFile(string Name, byte[] Content)
{
    /// <summary>For one file and for all together: over a million and a half SPS records.</summary>
    public const int MaxBytes = 128 << 20;

    private const int SniffedBytes = 1 << 16;
    private static readonly string[] SpsExtensions = [".sps", ".rps", ".xps", ".s", ".r", ".x", ".s01", ".r01", ".x01"];
    // Not ".seg", which surveyors use for text too.
    private static readonly string[] RecordExtensions = [".sgy", ".segy", ".su", ".sgd", ".segd", ".sg2", ".seg2"];
    private static readonly string[] TableExtensions = [".geo", ".csv", ".tsv", ".txt", ".dat", ".xyz", ".asc", ".prn", ""];

    /// <summary>
    /// Every file named, and from each folder named those of its files that are SPS or station tables. Vibrator reports are left out.
    /// </summary>
    public static IReadOnlyList<PlanFile> ReadAll(IEnumerable<string> paths)
    {
        var files = new List<PlanFile>();
        long bytes = 0;
        foreach (string path in paths.SelectMany(path => RawNames.IsFolder(path) ? PlansIn(path) : [path]).DistinctBy(Path.GetFullPath)
            .Where(path => !ReportFile.IsOne(path)))
        {
            files.Add(new(path, TextFile.Read(path, MaxBytes)));
            if ((bytes += files[^1].Content.Length) > MaxBytes)
                throw new BadInputException(path, $"with it the plan's files pass their limit of {MaxBytes >> 20} MiB");
        }
        return files;
    }

    internal bool IsSps => HasExtension(Name, SpsExtensions) || StartsAsSps(Content);

    private static string[] PlansIn(string folder)
    {
        string[] found;
        try
        {
            found = [.. RawNames.List(folder).Where(entry => !entry.IsFolder).Select(entry => entry.Path).Where(IsPlan)
                .Order(StringComparer.Ordinal)];
        }
        catch (Exception error) when (error.IsFileFault)
        {
            throw new BadInputException(folder, $"it cannot be read: {error.Message}", error);
        }
        return found.Length > 0 ? found : throw new BadInputException(
            folder, "it holds no SPS files and no station tables (text files with names such as receivers.csv and shots.csv)");
    }

    private static bool IsPlan(string path)
    {
        // Editors and spreadsheets leave locks and backups beside the files that they have open.
        string name = Path.GetFileName(path);
        if (SharedFile.IsTemporary(name) || HasExtension(name, [".bak", ".old", ".orig"]))
            return false;
        if (HasExtension(name, SpsExtensions) || ReportFile.IsOne(path))
            return true;

        // The folder may be the recorder's own, with thousands of records that come and go.
        if (HasExtension(name, RecordExtensions) || SharedFile.Stamp(path).Length == 0)
            return false;
        byte[] start = TextFile.ReadStart(path, SniffedBytes);
        return StartsAsSps(start) || (HasExtension(name, TableExtensions) && StationTable.StartsAsTable(path, start));
    }

    private static bool StartsAsSps(ReadOnlySpan<byte> content) =>
        TextFile.Sniff(content[..Math.Min(content.Length, SniffedBytes)]) is { } lines && SpsReader.Recognises(lines);

    private static bool HasExtension(string name, string[] extensions) =>
        extensions.Contains(Path.GetExtension(name), StringComparer.OrdinalIgnoreCase);
}
