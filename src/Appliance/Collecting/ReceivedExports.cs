using System.Globalization;
using System.IO.Compression;
using System.Security.Cryptography;
using System.Text.RegularExpressions;
using Field.Acquisition;
using Field.Appliance.Link;
using Field.Office.Delivery;
using Field.Storage.Disks;

namespace Field.Appliance.Collecting;

/// <summary>One line's exports at the office. Pieces wait in a hidden folder, and an export appears only whole and verified.</summary>
internal sealed partial class ReceivedExports(string line)
{
    private const string Prefix = "export-";
    private const int Kept = 10, MostFiles = 64, MostBytes = 64 << 20;

    /// <summary>Newest first.</summary>
    public string[] Exports => [.. Numbered(Prefix).Select(one => one.Folder)];

    /// <summary>False where it was known, or belongs to an export that a newer one has overtaken.</summary>
    public bool Take(ExportPiece piece, byte[] content)
    {
        string pieces = Path.Combine(line, $".pieces-{piece.Serial}"), path = Path.Combine(pieces, $"{piece.Index}");
        if (Numbered(Prefix).Any(done => done.Serial >= piece.Serial) || Numbered(".pieces-").Any(begun => begun.Serial > piece.Serial))
            return false;
        foreach ((_, string overtaken) in Numbered(".pieces-").Where(begun => begun.Serial < piece.Serial))
            Directory.Delete(overtaken, recursive: true);
        bool isNew = !File.Exists(path);
        if (isNew)
            OfficeFolder.Save(path, content);
        string[] all = [.. Enumerable.Range(0, piece.Count).Select(index => Path.Combine(pieces, $"{index}"))];
        if (!all.Reverse().All(File.Exists))
            return isNew;
        try
        {
            Unpack([.. all.SelectMany(File.ReadAllBytes)], piece, Path.Combine(pieces, "files"));
        }
        catch (Exception fault) when (fault is InvalidDataException or NotSupportedException)
        {
            Directory.Delete(pieces, recursive: true);
            throw new BadInputException("export", $"it is refused: {fault.Message}", fault);
        }
        Directory.Delete(pieces, recursive: true);
        foreach (string old in Exports.Skip(Kept).Where(folder => Manifest.ForeignEntry(folder) is null))
            Directory.Delete(old, recursive: true);
        return true;
    }

    private void Unpack(byte[] bytes, ExportPiece piece, string draft)
    {
        if (Convert.ToHexStringLower(SHA256.HashData(bytes)) != piece.Sha256)
            throw new InvalidDataException("its pieces do not add up to its checksum");
        using ZipArchive zip = new(new MemoryStream(bytes));
        if (zip.Entries.Count is 0 or > MostFiles || zip.Entries.Any(entry => !PlainName().IsMatch(entry.FullName)))
            throw new InvalidDataException($"it must have up to {MostFiles} files, with plain names");
        if (zip.Entries.Any(entry => entry.Length < 0) || zip.Entries.Sum(entry => (double)entry.Length) > MostBytes)
            throw new InvalidDataException($"it unpacks to more than {MostBytes >> 20} MiB");
        foreach (ZipArchiveEntry entry in zip.Entries)
        {
            // Only as much is read as it declares.
            byte[] content = new byte[entry.Length];
            using Stream stream = entry.Open();
            stream.ReadAtLeast(content, content.Length, throwOnEndOfStream: false);
            OfficeFolder.Save(Path.Combine(draft, entry.FullName), content);
        }
        if (Manifest.ForeignEntry(draft) is { } odd)
            throw new InvalidDataException($"{Path.GetFileName(odd)} is not as its manifest says");
        Directory.Move(draft, Path.Combine(line, $"{Prefix}{piece.Serial}"));
        SystemDisk.Instance.FlushFolder(line);
    }

    private IEnumerable<(long Serial, string Folder)> Numbered(string prefix) =>
        from folder in Directory.Exists(line) ? Directory.GetDirectories(line, $"{prefix}*") : []
        let serial = long.TryParse(Path.GetFileName(folder)[prefix.Length..], CultureInfo.InvariantCulture, out long read) ? read : -1
        where serial >= 0
        orderby serial descending
        select (serial, folder);

    [GeneratedRegex(@"\A[A-Za-z0-9][A-Za-z0-9_-]{0,39}(\.[a-z0-9]{1,10})?\z")]
    private static partial Regex PlainName();
}
