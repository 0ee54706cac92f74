using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Field.Acquisition.Files;

namespace Field.Appliance.Collecting;

/// <summary>A line's newest export at the office.</summary>
/// <param name="Report">From the crew's folder, as a link.</param>
internal sealed record ReceivedReport(string Report, DateTime? MadeAt, int? Shots);

/// <param name="Newest">Null while only alerts have come.</param>
internal sealed record ReceivedLine(string Name, bool IsCurrent, ReceivedReport? Newest);

/// <summary>All that has been filed of one crew, as it is on the disk now.</summary>
/// <param name="Lines">The one being shot first, and then by their newest exports.</param>
internal sealed record CrewFolder(string Name, CrewStatus? Status, DateTime? HeardAt, ImmutableArray<ReceivedLine> Lines)
{
    public static CrewFolder Read(string folder)
    {
        string path = Path.Combine(folder, OfficeFolder.StatusName);
        CrewStatus? status = Read(path, ReceivedJson.Default.CrewStatus);

        // The broker may have kept the status for days, and the box's clock may run ahead of the office's.
        DateTime? heard = status is null ? null : new[] { status.SentAt?.ToUniversalTime(), File.GetLastWriteTimeUtc(path) }.Min();
        string? current = status?.Line is { } name ? OfficeFolder.NameOf(name) : null;
        IEnumerable<ReceivedLine> lines = Directory.GetDirectories(folder)
            .Select(line => (Folder: Path.GetFileName(line), Export: new ReceivedExports(line).Exports.FirstOrDefault()))
            .OrderByDescending(line => line.Folder == current)
            .ThenByDescending(line => Path.GetFileName(line.Export) ?? "", NaturalOrder.Instance)
            .Select(line => Line(line.Folder, line.Export, line.Folder == current ? status!.Line : null));
        return new(Path.GetFileName(folder), status, heard, [.. lines]);
    }

    /// <param name="currentName">Null unless it is the line being shot.</param>
    private static ReceivedLine Line(string folder, string? export, string? currentName)
    {
        if (export is null)
            return new(currentName ?? folder, currentName is not null, null);
        ExportManifest? manifest = Read(Path.Combine(export, Office.Delivery.Manifest.JsonName), ReceivedJson.Default.ExportManifest);
        string link = $"{Uri.EscapeDataString(folder)}/{Path.GetFileName(export)}/report.html";
        ReceivedReport newest = new(link, manifest?.CreatedAt?.ToUniversalTime(), manifest?.Shots);
        return new(currentName ?? manifest?.Line ?? folder, currentName is not null, newest);
    }

    private static T? Read<T>(string path, JsonTypeInfo<T> layout) where T : class
    {
        try
        {
            return File.Exists(path) ? JsonSerializer.Deserialize(File.ReadAllBytes(path), layout) : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    internal sealed record ExportManifest(string? Line, DateTime? CreatedAt, int? Shots);
}
