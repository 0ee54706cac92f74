using Field.Acquisition;
using Field.Acquisition.Files;
using Field.Acquisition.Vibrators;

namespace Field.Appliance.Box;

/// <summary>Tells which of the files that are given as the plan have changed, and which are vibrator reports.</summary>
internal sealed class PlanFolder(IReadOnlyList<string> paths)
{
    private Dictionary<string, Entry> files = [];

    public IEnumerable<(string Path, int Looks)> Reports =>
        files.Where(file => file.Value.IsReport).OrderBy(file => file.Key, NaturalOrder.Instance)
            .Select(file => (file.Key, file.Value.Looks));

    /// <summary>
    /// Looks at the files again. The result changes whenever one that is no report does, and is empty where there is none.
    /// </summary>
    public string Look()
    {
        try
        {
            // Hidden files are left out, such as the one that a Mac puts in every folder of a share.
            static IEnumerable<string> Visible(string folder) => RawNames.List(folder)
                .Where(entry => !entry.IsFolder && !Path.GetFileName(entry.Path).StartsWith('.')).Select(entry => entry.Path);
            files = paths.SelectMany(path => RawNames.IsFolder(path) ? Visible(path) : [path]).Distinct()
                .ToDictionary(file => file, Describe);
            return string.Join('\n', files.Where(file => !file.Value.IsReport).Select(file => $"{file.Key} {file.Value.Stamp}")
                .Order(StringComparer.Ordinal));
        }
        catch (Exception absent) when (absent is IOException or UnauthorizedAccessException or BadInputException)
        {
            return absent.Message;
        }
    }

    private Entry Describe(string path)
    {
        (long, long) stamp = SharedFile.Stamp(path);
        Entry? known = files.GetValueOrDefault(path);
        return known is not null && known.Stamp == stamp ? known with { Looks = known.Looks + 1 }
            : new Entry(stamp, known?.IsReport == true || ReportFile.IsOne(path));
    }

    /// <param name="Looks">Since it last changed.</param>
    private sealed record Entry((long, long) Stamp, bool IsReport, int Looks = 0);
}
