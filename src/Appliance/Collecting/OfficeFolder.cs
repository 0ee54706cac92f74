using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Field.Acquisition;
using Field.Appliance.Link;
using Field.Office;
using Field.Storage.Disks;

namespace Field.Appliance.Collecting;

/// <summary>Files what the crews publish, a folder a crew and line. Nothing that arrives is trusted. One thread at a time.</summary>
internal sealed partial class OfficeFolder(string root)
{
    public const string StatusName = "status.json";

    private const int MostFolders = 1000, MostAlerts = 10_000, MostAlertBytes = 128 << 10;

    public static void Save(string path, byte[] content)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        SystemDisk.Instance.Replace(path, file => file.Write(0, content));
    }

    /// <summary>Gives the crew whose folder changed, or null for a repeat or a topic that is not filed.</summary>
    /// <exception cref="BadInputException">The message is refused, and would be again.</exception>
    public string? Take(string topic, byte[] payload)
    {
        if (topic.Split('/') is not ["fieldqc", var crew, var kind, ..] || payload.Length == 0)
            return null;
        if (!LinkSettings.IsCrewName(crew))
            throw new BadInputException("topic", "that is not a crew's name");
        try
        {
            bool hasChanged = kind switch
            {
                "status" => TakeStatus(crew, payload),
                "alerts" => TakeAlert(crew, payload),
                "export" when ExportPiece.Parse(payload) is var (piece, content) =>
                    new ReceivedExports(Inside(Inside(root, crew), piece.Line)).Take(piece, content),
                _ => false,
            };
            return hasChanged ? Path.GetFileName(Inside(root, crew)) : null;
        }
        catch (Exception fault) when (fault is JsonException or InvalidOperationException or FormatException or ArgumentException)
        {
            throw new BadInputException(kind, "it is not the JSON that a box sends", fault);
        }
    }

    /// <summary>A name that a file system could misread is made plain, with a mark that keeps it apart from others like it.</summary>
    public static string NameOf(string name)
    {
        string plain = Spelling.FileName(name);
        return plain == name && !Device().IsMatch(name) ? name : $"{plain}-{LinePacker.Key(name)[..8]}";
    }

    private static string Inside(string parent, string name)
    {
        string folder = Path.Combine(parent, NameOf(name));
        return Directory.Exists(folder) || !Directory.Exists(parent) || Directory.GetDirectories(parent).Length < MostFolders ? folder
            : throw new BadInputException(parent, $"it has {MostFolders} folders already; move some away");
    }

    private bool TakeStatus(string crew, byte[] payload)
    {
        _ = CrewStatus.Parse(payload);
        string path = Path.Combine(Inside(root, crew), StatusName);
        if (File.Exists(path) && File.ReadAllBytes(path).AsSpan().SequenceEqual(payload))
            return false;
        Save(path, payload);
        return true;
    }

    private bool TakeAlert(string crew, byte[] payload)
    {
        JsonNode? alert = JsonNode.Parse(payload);
        if (payload.Length > MostAlertBytes || (int?)alert?["id"] is not (> 0 and < MostAlerts and var id))
            throw new BadInputException("alerts", $"an alert has an id under {MostAlerts}, and at most {MostAlertBytes >> 10} KiB");
        string path = Path.Combine(Inside(Inside(root, crew), (string?)alert!["line"] ?? ""), "alerts", $"{id:0000}.json");
        long serial = (long?)alert["serial"] ?? 0;
        if (File.Exists(path) && ((long?)JsonNode.Parse(File.ReadAllBytes(path))?["serial"] ?? 0) >= serial)
            return false;
        Save(path, payload);
        return true;
    }

    /// <summary>Windows keeps these names for devices.</summary>
    [GeneratedRegex(@"\A(con|prn|aux|nul|com\d|lpt\d)\z", RegexOptions.IgnoreCase)]
    private static partial Regex Device();
}
