using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Nodes;
using Field.Office.Tables;
using Field.Realtime.Engine;

namespace Field.Office.Delivery;

/// <summary>The list of an export's files with their checksums, as JSON and as <c>sha256sum --check</c> reads it.</summary>
internal sealed class Manifest(LineSnapshot line, ExportOptions options, List<Manifest.Entry> entries)
{
    public const string JsonName = "manifest.json", SumsName = "SHA256SUMS";
    private const string Kind = "fieldqc export";

    /// <summary>The two files, which are to be written after all others.</summary>
    public ExportFile[] Files =>
    [
        ExportFile.Text(SumsName, "", writer => entries.ForEach(entry => writer.WriteLine(SumLine(entry.Hash, entry.File.Name)))),
        ExportFile.Text(JsonName, "", writer => LineJson.Write(writer, new JsonObject
        {
            ["kind"] = Kind,
            ["program"] = options.Program,
            ["line"] = line.Name,
            ["createdAt"] = options.CreatedAt,
            ["shots"] = line.Shots.Count,
            ["modelRevision"] = line.Image?.Revision,
            ["files"] = LineJson.List(entries, entry => new JsonObject
            {
                ["name"] = entry.File.Name,
                ["bytes"] = entry.Bytes,
                ["sha256"] = entry.Hash,
                ["about"] = entry.File.About,
            }),
        })),
    ];

    /// <summary>A backslash before the line tells <c>sha256sum</c> that the name's backslashes and line ends are escaped.</summary>
    public static string SumLine(string hash, string name)
    {
        string escaped = name.Replace("\\", @"\\").Replace("\n", @"\n").Replace("\r", @"\r");
        return escaped == name ? $"{hash}  {name}" : $@"\{hash}  {escaped}";
    }

    /// <summary>The first thing in a folder that no export put there or that was changed since; null if it can go with no loss.</summary>
    public static string? ForeignEntry(string folder)
    {
        Dictionary<string, string?> listed = Read(Path.Combine(folder, JsonName));
        return Directory.EnumerateFileSystemEntries(folder).Order(StringComparer.Ordinal).FirstOrDefault(path =>
        {
            if (!File.Exists(path) || !listed.TryGetValue(Path.GetFileName(path), out string? hash))
                return true;
            using FileStream file = File.OpenRead(path);
            return hash is not null && hash != Convert.ToHexStringLower(SHA256.HashData(file));
        });
    }

    private static Dictionary<string, string?> Read(string path)
    {
        try
        {
            using JsonDocument json = JsonDocument.Parse(File.ReadAllBytes(path));
            if (json.RootElement.GetProperty("kind").GetString() != Kind)
                return [];
            Dictionary<string, string?> listed = new() { [JsonName] = null, [SumsName] = null };
            foreach (JsonElement file in json.RootElement.GetProperty("files").EnumerateArray())
                listed[file.GetProperty("name").GetString() ?? ""] = file.GetProperty("sha256").GetString() ?? "";
            return listed;
        }
        catch (Exception fault) when (fault is FileNotFoundException or JsonException or KeyNotFoundException or InvalidOperationException)
        {
            return [];
        }
    }

    internal sealed record Entry(ExportFile File, long Bytes, string Hash)
    {
        public static Entry Of(ExportFile file, Stream written)
        {
            written.Position = 0;
            return new(file, written.Length, Convert.ToHexStringLower(SHA256.HashData(written)));
        }
    }
}
